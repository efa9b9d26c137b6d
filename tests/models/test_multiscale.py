"""The multiscale model's targets, its quantile map, and the Kirsch baseline."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from streamsim_core import MODELS
from streamsim_core.estimators.distributions.quantile_map import QuantileMap, smooth_quantiles
from streamsim_core.models.frame.fit import continue_from
from streamsim_core.models.frame.start import InitialConditions
from tests.support import RIVERS, ar1, judge, record_of, river, seasonal_flows, series_of


def mean_scores(records, seeds):
    rows = []
    for recorded in records:
        fit = MODELS["multiscale"]().fit(record_of(recorded.ravel()))
        rows += [judge().score(fit.simulate(250, seed=s).flows[..., 0], recorded) for s in seeds]
    return pd.DataFrame(rows).mean()


def whole_years():
    return [series_of(river(name)).trimmed().flows for name in RIVERS]


def test_the_targets_on_the_reference_rivers():
    scores = mean_scores(whole_years(), seeds=(1, 2, 3))
    assert scores["fidelity"] >= 0.88
    assert scores[["state", "drought", "storage"]].min() >= 0.75
    assert scores["novelty"] >= 0.85
    assert 0.6 <= scores["records"] <= 1.4
    assert 0.8 <= scores["spread"] <= 1.4
    assert 0.3 <= scores["drier"] <= 0.7


def test_the_target_on_records_of_45_years():
    assert mean_scores([flows[-45:] for flows in whole_years()], seeds=(1,))["fidelity"] >= 0.83


def test_an_annual_autoregression_is_recovered():
    values = ar1(400, 0.5)
    flows = MODELS["multiscale"]().fit(record_of(values, "annual")).simulate(50).flows[:, :, 0, 0]
    lag_1 = np.corrcoef(flows[:, 1:].ravel(), flows[:, :-1].ravel())[0, 1]
    assert lag_1 == pytest.approx(np.corrcoef(values[1:], values[:-1])[0, 1], abs=0.03)
    assert stats.ks_2samp(flows.ravel(), values).statistic < 0.03


def test_the_quantile_map_gives_the_target_distribution():
    source = np.random.default_rng(0).normal(size=20_000)
    target = stats.gamma(2).ppf((np.arange(100) + 0.7) / 100.4)
    to_gamma = QuantileMap(source, target, signed=False)
    assert stats.kstest(to_gamma(source), stats.gamma(2).cdf).statistic < 0.01
    assert np.mean(to_gamma(source) > target.max()) == pytest.approx(0.7 / 100.4, rel=0.05)


def test_an_intermittent_river_goes_on_with_its_usual_volume():
    record = river("mount_pleasant")
    series = series_of(record)
    start = InitialConditions({series.site: series}, series.steps[3:-1, 4])
    flows = continue_from(MODELS["multiscale"]().fit(record), start, 1000, 12, seed=1)
    assert flows.mean() == pytest.approx(np.nanmean(series.flows), rel=0.1)


def test_zeros_stay_a_mass():
    quantiles = smooth_quantiles(np.r_[np.zeros(10), 1.0:11], np.array([1e-4, 0.47, 0.53]), False)
    assert list(quantiles > 0) == [False, False, True]


def test_kirsch_keeps_the_log_moments_and_the_link_across_new_year():
    logs = np.log(seasonal_flows(200))
    flows = np.log(MODELS["kirsch"]().fit(record_of(np.exp(logs))).simulate(60).flows[..., 0])
    recorded = logs.reshape(-1, 12)
    np.testing.assert_allclose(flows.mean(axis=(0, 1)), recorded.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(flows.std(axis=(0, 1)), recorded.std(axis=0), rtol=0.04)
    for month in (0, 3, 6):
        steps = flows.reshape(60, -1)
        ours = np.corrcoef(
            steps[:, 12 + month :: 12].ravel(), steps[:, 11 + month : -1 : 12].ravel()
        )
        theirs = np.corrcoef(logs[12 + month :: 12], logs[11 + month : -1 : 12])
        assert ours[0, 1] == pytest.approx(theirs[0, 1], abs=0.07)
