"""The kernel model."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core import MODELS, StreamSimError
from streamsim_core.models.np import _above_zero
from tests.models.support import (
    annual_flows,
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
