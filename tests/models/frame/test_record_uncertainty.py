"""Record uncertainty: the ranges come true, and the traces are still the same river."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.stats import pearsonr

from streamsim_core import MODELS, StreamSimError
from streamsim_core.estimators.time_series.fractional_noise import (
    autocorrelation,
)
from streamsim_core.models.frame.fit import continue_from
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.frame.uncertainty import (
    WITH_UNCERTAINTY,
    WITHOUT_UNCERTAINTY,
    other_notes,
)
from streamsim_core.models.frame.uncertainty.annual_scores import Damping
from tests.models.support import basin, for_models, seasonal_fit, shared_fit
from tests.support import ar1, record_of, river, seasonal_flows, series_of

RANDOM = [name for name, model in MODELS.items() if model.is_random]


def fitted(record, name="multiscale", **settings):
    return shared_fit(name, record, record_uncertainty=True, **settings)


def lag_1(flows):
    """Each month's correlation with the one before, in the median trace."""
    series = flows.reshape(len(flows), -1)
    now, before = (x.reshape(len(flows), -1, 12) for x in (series[:, 12:], series[:, 11:-1]))
    return np.median(pearsonr(now, before, axis=1).statistic, axis=0)


@pytest.mark.parametrize(("on", "low", "high"), [(True, 0.85, 0.95), (False, 0.5, 0.8)])
@pytest.mark.slow
def test_ranges_hold_the_future_of_a_known_persistent_river(on, low, high):
    rng, held = np.random.default_rng(0), []
    factor = np.linalg.cholesky(toeplitz(autocorrelation(0.72, np.arange(80))))

    def statistics(flows):
        spells = np.lib.stride_tricks.sliding_window_view(flows, 5, axis=-1).mean(axis=-1)
        return np.stack([flows.mean(axis=-1), flows.min(axis=-1), spells.min(axis=-1)], axis=-1)

    for _ in range(120):
        seen, unseen = np.split(np.exp(0.3 * factor @ rng.standard_normal(80)), 2)
        fit = MODELS["par"](record_uncertainty=on).fit(record_of(seen, "annual"))
        ends = np.quantile(statistics(fit.simulate(200).flows[:, :, 0, 0]), [0.05, 0.95], axis=0)
        held.append((ends[0] <= statistics(unseen)) & (statistics(unseen) <= ends[1]))
    assert low <= np.mean(held) <= high


@for_models(RANDOM)
def test_every_random_model_carries_it_and_stays_the_same_river(name):
    recorded = seasonal_flows().reshape(1, -1, 12)
    fit = fitted(record_of(recorded.ravel()), name)
    ensemble, plain = (
        fit.simulate(200),
        seasonal_fit(name).simulate(200),
    )
    flows = ensemble.flows[..., 0]
    assert np.median(flows.mean(axis=(1, 2))) == pytest.approx(recorded.mean(), rel=0.03)
    assert np.abs(lag_1(flows) - lag_1(plain.flows[..., 0])).mean() < 0.06
    assert flows.mean(axis=(1, 2)).std() > 1.5 * plain.flows.mean(axis=(1, 2, 3)).std()
    np.testing.assert_array_equal(fit.simulate(7, 3).flows, ensemble.flows[:7, :3])
    assert WITH_UNCERTAINTY in ensemble.notes
    assert WITHOUT_UNCERTAINTY in plain.notes
    assert other_notes(ensemble.notes) == list(ensemble.notes[:-1])
    assert other_notes(plain.notes) == list(plain.notes[:-1])


@pytest.mark.slow
def test_each_months_correlation_is_kept_on_average_over_rivers():
    records = [seasonal_flows(seed=seed).reshape(1, -1, 12) for seed in range(4)]
    runs = [fitted(record_of(flows.ravel())).simulate(100).flows[..., 0] for flows in records]
    errors = [abs(lag_1(run) - lag_1(flows)) for run, flows in zip(runs, records, strict=True)]
    assert np.mean(errors, axis=0).max() < 0.12


def test_damped_innovations_are_white_and_keep_a_share_of_what_lasts():
    steps = 60
    units = np.eye(2 * steps + 1)
    damping = Damping(np.array(0.3), units[-1])
    weights = np.array([damping(units[step], units[steps + step]) for step in range(steps)])
    np.testing.assert_allclose(weights @ weights.T, np.eye(steps), atol=1e-12)
    assert weights[-1, :steps].sum() == pytest.approx(0.3, abs=1e-3)


def test_a_model_that_only_replays_refuses_it():
    with pytest.raises(StreamSimError, match="only replays"):
        fitted(record_of(seasonal_flows()), "ism")


@pytest.mark.parametrize("name", ["sycamore", "cooper", "cotter", "lees_ferry"])
def test_the_median_trace_keeps_a_real_rivers_mean(name):
    flows, recorded = fitted(river(name)).simulate(2000).flows, series_of(river(name)).flows
    median = np.median(flows.mean(axis=(1, 2, 3)))
    assert median == pytest.approx(np.nanmean(recorded), rel=0.03)


@pytest.mark.slow
def test_traces_depend_on_neither_the_batch_nor_the_unit():
    large = seasonal_fit("multiscale", record_uncertainty=True).simulate(1100, 3)
    small = seasonal_fit("multiscale", record_uncertainty=True).simulate(530, 2)
    np.testing.assert_array_equal(small.flows, large.flows[:530, :2])
    np.testing.assert_array_equal(small.parameter_draws, large.parameter_draws[:530])
    scaled = fitted(record_of(seasonal_flows() * 35.3)).simulate(16, 3).flows / 35.3
    np.testing.assert_allclose(scaled, large.flows[:16], rtol=1e-5)


@pytest.mark.slow
def test_gaps_dry_months_and_constant_months():
    flows = seasonal_flows().reshape(-1, 12)
    flows[:, 7], flows[:, 2], flows[10:, 8], flows[20:23, 4] = 0, 42, 0, np.nan
    simulated = fitted(record_of(flows.ravel())).simulate(100).flows[..., 0]
    assert simulated.min() == simulated[:, :, 7].max() == 0
    np.testing.assert_allclose(simulated[:, :, 2], 42)
    assert np.mean(simulated[:, :, 8] > 0) == pytest.approx(0.25, abs=0.06)


@pytest.mark.parametrize("step", ["annual", "monthly"])
@pytest.mark.slow
def test_real_negatives_stay_as_common(step):
    record = record_of(ar1(120 if step == "annual" else 480) + 0.5, step)
    flows = fitted(record).simulate(2000, 40).flows
    # In the median trace: pooled over wetter and drier rivers, the share is rightly nearer a half.
    share = np.median(np.mean(flows < 0, axis=(1, 2, 3)))
    assert share == pytest.approx(np.mean(record.values < 0), abs=0.06)
    # The mean is near zero, so its error is measured in the record's deviations.
    error = np.median(flows.mean(axis=(1, 2, 3))) - record.values.mean()
    assert abs(error) < 0.1 * record.values.std()


@for_models(["multiscale", "knn", "par", "kirsch"])
def test_sites_stay_correlated_and_sums_hold(name):
    parts = basin()
    record = record_of(np.c_[parts, parts.sum(axis=1)])
    flows = fitted(record, name).simulate(100).flows
    for month in (0, 6):
        simulated = np.mean([np.corrcoef(trace[:, month].T) for trace in flows], axis=0)
        assert np.abs(simulated - np.corrcoef(record.values[month::12].T)).mean() < 0.06
    if name == "knn":
        np.testing.assert_allclose(flows[..., :3].sum(axis=3), flows[..., 3])


@pytest.mark.slow
def test_shared_out_sites_still_add_up():
    parts = basin()
    record = record_of(np.c_[parts, parts.sum(axis=1)])
    flows = fitted(record, "mknn", basin="total").simulate(32).flows
    np.testing.assert_allclose(flows[..., :3].sum(axis=3), flows[..., 3])


def test_a_predictor_still_orders_the_years():
    index = ar1(80, slope=0, seed=4)
    flows = record_of(np.exp(0.3 * index[:60] + 0.05 * ar1(60, seed=5)), "annual")
    record = flows.with_predictor(record_of(index, "annual", sites=("index",)), lag=0)
    given = fitted(record, "knn", predictors="given").simulate(100, 20).flows.mean(axis=0).ravel()
    assert max(np.corrcoef(given, index[i : i + 20])[0, 1] for i in (0, 60)) > 0.8


@pytest.mark.slow
def test_a_start_from_the_records_end_follows_its_last_months():
    flows = seasonal_flows()[:-4]
    flows[-3:] *= 0.5
    record = record_of(flows)
    start = InitialConditions({"A": series_of(record)}, np.array([1989 * 12 + 8]))
    plain, wide = (
        np.median(continue_from(fit, start, 600, 12, 1), axis=0)[:, 0]
        for fit in (MODELS["multiscale"]().fit(record), fitted(record))
    )
    assert wide[0] < 0.85 * np.median(flows[8::12])
    assert wide[0] == pytest.approx(plain[0], rel=0.1)
    # A persistent river remembers its dry year for longer than the model alone does.
    assert 0.8 < wide[6:].sum() / plain[6:].sum() < 1


@pytest.mark.slow
def test_a_long_trace_does_not_drift():
    record = record_of(np.exp(0.3 * ar1(60, 0.3)), "annual")
    flows = fitted(record, "par").simulate(16, 3000).flows[:, :, 0, 0]
    early, late = flows[:, :1000], flows[:, -1000:]
    assert late.mean() == pytest.approx(early.mean(), rel=0.03)
    assert late.std() == pytest.approx(early.std(), rel=0.1)
