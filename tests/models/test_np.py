"""The kernel model."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core import MODELS, StreamSimError
from streamsim_core.estimators.kernels.order import leave_one_out_errors, simplest_adequate
from streamsim_core.models.frame.fit import fit_summaries
from streamsim_core.models.np import _above_zero
from tests.models.support import (
    annual_flows,
    flashy_river,
    regulated_river,
    short_river,
    summary,
)
from tests.support import ar1, record_of, seasonal_flows


@pytest.mark.parametrize(("corrected", "inflation"), [(False, 1.36), (True, 1)])
def test_np_inflates_the_variance_as_appendix_b_says(corrected, inflation):
    values = ar1(400)
    flows = annual_flows(MODELS["np"](bandwidth=0.6, variance_correction=corrected), values)
    assert flows.var() / values.var() == pytest.approx(inflation, rel=0.04)


def test_np_of_order_two_keeps_a_link_that_skips_a_year():
    values = np.c_[ar1(200, 0.8, seed=1), ar1(200, 0.8, seed=2)].ravel()
    runs = [annual_flows(MODELS["np"](order=order), values, 16) for order in (1, 2)]
    first, second = (np.corrcoef(f[:, 2:].ravel(), f[:, :-2].ravel())[0, 1] for f in runs)
    assert abs(first) < 0.1
    assert second == pytest.approx(np.corrcoef(values[2:], values[:-2])[0, 1], abs=0.05)


def test_np_counts_its_redraws_which_are_truncated_normal():
    skewed = record_of(np.random.default_rng(0).exponential(size=100), "annual")
    ensemble = MODELS["np"]().fit(skewed).simulate(40)
    assert ensemble.flows.min() > 0
    assert 0 < sum(ensemble.corrections.values()) < 0.3 * ensemble.flows.size
    chance, centres = np.array([0.1, 0.5, 0.9]), np.array([1.0, -3.0, -80.0])
    truth = stats.truncnorm(-centres / 2, np.inf, centres, 2).isf(chance)
    np.testing.assert_allclose(_above_zero(centres, 2.0, chance), truth, rtol=1e-6)


def test_an_order_too_high_for_the_record_is_refused_with_the_way_out():
    with pytest.raises(StreamSimError, match=r"too short.*lower order"):
        MODELS["np"](order=8).fit(record_of(seasonal_flows(12)))


def conditional_mean(features, targets, bandwidth, query):
    """Eq. 21, as the paper writes it."""
    covariance = np.cov(np.c_[features, targets].T)
    slopes = np.linalg.solve(covariance[:-1, :-1], covariance[:-1, -1])
    weights = stats.multivariate_normal(query, bandwidth**2 * covariance[:-1, :-1]).pdf(features)
    return np.average(targets + (query - features) @ slopes, weights=weights)


@pytest.mark.parametrize("order", [1, 3])
def test_leave_one_out_errors_are_those_of_refitting_without_each_point(order):
    points = np.exp(0.5 * ar1(40 * (order + 1))).reshape(40, -1) * 10.0 ** np.arange(order + 1)
    features, targets = points[:, :-1], points[:, -1]
    expected = [
        conditional_mean(np.delete(features, i, 0), np.delete(targets, i), 0.6, features[i])
        for i in range(40)
    ]
    np.testing.assert_allclose(leave_one_out_errors(features, targets, 0.6), targets - expected)


def test_a_higher_order_must_gain_more_than_a_standard_error():
    steady, one_flood = np.array([0.8, 0.9, 0.8, 0.9]), np.array([1.1, 1.0, 1.0, 0.3])
    assert simplest_adequate(np.array([np.ones(4), steady])) == 1
    assert simplest_adequate(np.array([np.ones(4), one_flood])) == 0


@pytest.mark.parametrize("order", [1, 2, 3])
def test_cross_validation_usually_finds_the_true_order(order):
    def chosen(seed):
        values = np.column_stack([ar1(120 // order, 0.8, 3 * seed + i) for i in range(order)])
        return summary(MODELS["np"](order="cv"), record_of(values.ravel(), "annual"))["Order"]

    assert [chosen(seed) for seed in range(10)].count(order) >= 7


def test_the_chosen_order_is_the_one_simulated():
    values = np.c_[ar1(100, 0.8, seed=1), ar1(100, 0.8, seed=2)].ravel()
    flows = annual_flows(MODELS["np"](order="cv"), values, 16)
    simulated = np.corrcoef(flows[:, 2:].ravel(), flows[:, :-2].ravel())[0, 1]
    assert simulated == pytest.approx(np.corrcoef(values[2:], values[:-2])[0, 1], abs=0.07)


@pytest.mark.parametrize("river", [flashy_river, regulated_river, short_river])
def test_the_order_is_chosen_on_hard_rivers(river):
    fit = MODELS["np"](order="cv").fit(record := river())
    assert fit.simulate(32).flows.mean() == pytest.approx(np.nanmean(record.values), rel=0.2)
    assert fit_summaries(fit)[0].plots(3)[-1].title == "Error against order"
