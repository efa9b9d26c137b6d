"""The multiscale model and its targets."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from streamsim_core import MODELS
from streamsim_core.models.frame.fit import continue_from
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.multiscale.memory import Memory, RecentSums
from tests.support import RIVERS, ar1, judge, record_of, river, series_of


def mean_scores(records, seeds):
    rows = []
    for recorded in records:
        fit = MODELS["multiscale"]().fit(record_of(recorded.ravel()))
        rows += [judge().score(fit.simulate(250, seed=s).flows[..., 0], recorded) for s in seeds]
    return pd.DataFrame(rows).mean()


@pytest.mark.parametrize(("seasons", "sites", "years"), [(12, 1, 40), (12, 5, 9), (1, 3, 30)])
def test_the_regression_on_recent_sums_is_that_on_the_features(seasons, sites, years):
    rng = np.random.default_rng(0)
    memory = Memory.of(rng.normal(size=(years, seasons, sites)), years)
    anomalies, median = rng.normal(size=(150, sites, 4)), rng.normal(size=(sites, 1))
    rows = memory.rows(memory.depth + np.arange(3, 150))
    features = memory.features(memory.running_sums(anomalies), rows, median)
    coefficients = rng.normal(size=(len(features), sites))
    recent = RecentSums(memory, anomalies[:3])
    for step, anomaly in enumerate(anomalies[3:]):
        values, after_high = recent.regression(memory.edge_weights(coefficients), median)
        expected = (coefficients[..., None] * features[:, step]).sum(axis=0)
        np.testing.assert_allclose(values, expected, atol=1e-10)
        np.testing.assert_array_equal(after_high, features[memory.step_feature, step])
        recent.append(anomaly)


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


@pytest.mark.slow
def test_an_annual_autoregression_is_recovered():
    values = ar1(400, 0.5)
    flows = MODELS["multiscale"]().fit(record_of(values, "annual")).simulate(50).flows[:, :, 0, 0]
    lag_1 = np.corrcoef(flows[:, 1:].ravel(), flows[:, :-1].ravel())[0, 1]
    assert lag_1 == pytest.approx(np.corrcoef(values[1:], values[:-1])[0, 1], abs=0.03)
    assert stats.ks_2samp(flows.ravel(), values).statistic < 0.03


def test_an_intermittent_river_goes_on_with_its_usual_volume():
    record = river("mount_pleasant")
    series = series_of(record)
    start = InitialConditions({series.site: series}, series.steps[3:-1, 4])
    flows = continue_from(MODELS["multiscale"]().fit(record), start, 1000, 12, seed=1)
    assert flows.mean() == pytest.approx(np.nanmean(series.flows), rel=0.1)
