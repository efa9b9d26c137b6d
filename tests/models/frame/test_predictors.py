"""Predictors: lining them up with the flows, and conditioning on them."""

import numpy as np
import pandas as pd
import pytest

from streamsim_core import MODELS, StreamSimError, read_record
from streamsim_core.models.frame.fit import fit_summaries
from streamsim_core.planning.outlooks.hindcast import hindcast
from tests.models.support import for_models
from tests.support import ar1, record_of, run_command, series_of, shared, write_record

INDEX = ar1(12 * 70, 0.3, seed=5)
TAKERS = [name for name, model in MODELS.items() if model.takes_predictors]


def index(values=INDEX, step="monthly", start="1940-01"):
    return record_of(values, step, start, sites=("index",))


def driven(lag):
    """Fifty years of flow from 1950 that follow the index `lag` months before."""
    noise = np.random.default_rng(1).normal(0, 0.3, 600)
    return record_of(10 + INDEX[120 - lag : 720 - lag] + noise)


def test_no_value_comes_from_after_the_step_it_predicts():
    months = index(np.arange(840.0))  # 120 is January 1950
    years = index(np.arange(1940.0, 2010), "annual")
    monthly = driven(0).select(year_start=10)
    annual = record_of(np.arange(50.0), "annual").select(year_start=10)

    def in_1951(record, predictor, lag):
        lined_up = series_of(record.with_predictor(predictor, lag=lag)).predictors
        return lined_up.in_years(np.array([1951])).ravel().tolist()

    assert in_1951(monthly, months, 0) == list(range(129, 141))  # from October 1950
    assert in_1951(monthly, months, 2)[0] == 127
    assert in_1951(monthly, years, 0) == [1949] * 2 + [1950] * 10
    assert in_1951(annual, months, 0) == [134.5]
    assert in_1951(annual, years, 1) == [1950]


@for_models(TAKERS)
def test_given_predictors_steer_the_traces_beyond_the_record(name):
    record = driven(2).with_predictor(index(), lag=2)
    fit = MODELS[name](predictors="given", given_from=2000).fit(record)
    ensemble = fit.simulate(40)
    assert ensemble.flows.shape[1] == 10
    assert np.corrcoef(ensemble.flows.mean(axis=0).ravel(), INDEX[718:-2])[0, 1] > 0.85
    assert "from 2000 to at most 2009" in " ".join(ensemble.notes)
    with pytest.raises(StreamSimError, match="last 10 years"):
        fit.simulate(1, 11)


@for_models(TAKERS)
@pytest.mark.slow
def test_resampled_predictors_keep_the_flows_statistics(name):
    record = driven(0).with_predictor(index(), lag=0)
    fit = MODELS[name]().fit(record)
    flows = fit.simulate(40).flows
    assert flows.mean() == pytest.approx(record.values.mean(), abs=0.15)
    assert flows.std() == pytest.approx(record.values.std(), rel=0.2)
    np.testing.assert_array_equal(fit.simulate(3).flows, flows[:3])


@for_models(TAKERS)
@pytest.mark.slow
def test_resampled_predictors_keep_a_flashy_rivers_mean(name):
    totals = np.exp(1.3 * ar1(40, 0.3, seed=2))
    record = record_of(totals, "annual")
    for lag in range(3):
        record = record.with_predictor(index(step="annual"), lag=lag)
    ensemble = MODELS[name]().fit(record).simulate(500)
    assert ensemble.flows.mean() == pytest.approx(totals.mean(), rel=0.05)
    assert "only ranks each flow" in " ".join(ensemble.notes)
    if name == "knn":
        np.testing.assert_array_equal(ensemble.flows, totals[ensemble.source_years - 1950])


@pytest.mark.slow
def test_a_hindcast_uses_a_predictor_only_while_it_was_known():
    model = MODELS["knn"](predictors="given", distance="regression")
    early = hindcast(model, driven(2).with_predictor(index(), lag=2), seed=1).overall
    assert list(early.skilful[:4]) == [True, True, False, False]
    same_month = hindcast(model, driven(0).with_predictor(index(), lag=0), seed=1).overall
    assert same_month.scores[0] < 0.15


@pytest.mark.slow
def test_influence_weights_find_the_predictor_that_matters():
    record = record_of(10 + INDEX[:80], "annual", "1940-01").with_predictor(
        index(step="annual"), lag=0
    )
    report = fit_summaries(MODELS["knn"](distance="influence").fit(record))[0].distances(0)
    assert report.names[1] == "index, lag 0"
    assert report.metrics["influence"].weights[1] > 0.85
    assert report.errors["influence"] < report.errors["plain"]


@pytest.mark.parametrize(
    ("predictors", "message"),
    [
        ([(index(), -1)], "cannot come after"),
        ([(index(start="1800-01"), 1)], "do not overlap"),
        ([(index(INDEX[:200]), 1)], "overlap in only 6 years"),
        ([(index(np.ones(840)), 1)], "constant"),
        ([(index(), 1), (index(), 1)], "already a predictor"),
        ([(index(), 1), (record_of(2 * INDEX, start="1940-01", sites=("b",)), 1)], "same series"),
        ([(driven(0), 0)], "cannot predict itself"),
        ([(index(), lag) for lag in range(4)], "at most 3"),
    ],
)
def test_bad_predictors(predictors, message):
    with pytest.raises(StreamSimError, match=message):
        record = driven(0)
        for series, lag in predictors:
            record = record.with_predictor(series, lag=lag)
        MODELS["mknn"]().fit(record)


def test_a_model_without_predictors_says_so():
    assert "does not use" in MODELS["par"]().fit(driven(0).with_predictor(index())).notes[0]


def test_tree_rings_carry_an_annual_record_back_a_thousand_years(tmp_path):
    rings = shared("data", "climate", "lees_ferry_tree_rings.csv")
    gauged = series_of(
        read_record(shared("data", "rivers", "lees_ferry.csv")).select(year_start=10)
    )
    source = write_record(tmp_path / "r.csv", record_of(gauged.annual, "annual", "1906-01"))
    run = ["--model", "mknn", "--set", "predictors=given", "--years", 1244, "--traces", 20]
    run_command("simulate", source, *run, "--predictor", f"{rings}::0", "--out", tmp_path / "o.csv")
    means = pd.read_csv(tmp_path / "o.csv").groupby("year")["A"].mean()
    assert np.corrcoef(means, read_record(rings).values[:, 0])[0, 1] > 0.9
