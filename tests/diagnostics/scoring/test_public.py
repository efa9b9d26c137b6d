"""`score` and `plots`: the dashboard's judgement, of an ensemble in any form."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from streamsim_core import MODELS, StreamSimError, plots, score, write_ensemble
from tests.support import record_of, run_command, seasonal_flows, write_record

FLOWS = np.c_[seasonal_flows(20), seasonal_flows(20, seed=1)]
BASIN = record_of(FLOWS, start="1950-10", sites=("<b>Up", "Down"), unit="hm3", year_start=10)
RECORD = BASIN.select(sites=["Down"])


@cache
def simulated(record=RECORD, years=20, **settings):
    return MODELS["par"](**settings).fit(record).simulate(30, years)


@cache
def own_measures():
    return score(simulated(), RECORD).measures


def test_the_measures_are_those_of_the_command(tmp_path):
    flags = ["--model", "par", "--traces", "30", "--year-start", "10", "--unit", "hm3", "--json"]
    done = run_command("compare", write_record(tmp_path / "basin.csv", BASIN), *flags)
    card = score(simulated(BASIN), BASIN)
    assert card.measures == pytest.approx(json.loads(done.stdout)["par"], abs=1e-4)
    share = 100 * card.by_site["Down"]["fidelity"]
    assert card.verdict.splitlines()[1].startswith(f"Down: PAR(1) passes {share:.0f} of 100")


def dates_down(ensemble):
    months = pd.period_range("2030-10", periods=240, freq="M")
    return pd.DataFrame(ensemble.flows.reshape(30, -1).T, months)


@pytest.mark.parametrize(
    "form",
    [
        lambda e: e.flows,
        lambda e: e.flows[..., 0],
        lambda e: e.flows.reshape(30, -1, 1),
        lambda e: e.flows.reshape(15, -1).tolist(),
        lambda e: e.to_frame(),
        lambda e: e.to_frame().set_index(["trace", "year", "month"]),
        lambda e: e.to_xarray().T,
        lambda e: replace(e, flows=1000 * e.flows, unit="ML").to_frame(),
        dates_down,
    ],
)
def test_the_same_traces_score_the_same_in_any_form(form):
    assert score(form(simulated()), RECORD).measures == pytest.approx(own_measures())


def test_a_file_brings_its_own_site_and_start_of_the_year(tmp_path):
    write_ensemble(simulated(), tmp_path / "theirs.csv")
    card = score(tmp_path / "theirs.csv", BASIN.select(year_start=1))
    assert card.measures == pytest.approx(own_measures())
    assert card.verdict.startswith("theirs.csv passes")
    assert "state no unit" in card.notes[0]


@pytest.mark.parametrize("run", [{"years": 5}, {"record_uncertainty": True}])
def test_a_models_own_traces_are_judged_at_full_length_without_uncertainty(run):
    card = score(simulated(**run), RECORD)
    assert card.measures == own_measures()
    assert card.notes[0].startswith("Simulated again")
    assert plots.scatters(simulated(**run), RECORD).layout.title.subtitle.text == card.notes[0]


def test_traces_are_never_refitted_to_another_record():
    wetter, traces = replace(RECORD, values=3 * RECORD.values), simulated(record_uncertainty=True)
    card = score(traces, wetter)
    assert "too low" in card.verdict
    assert "wider bands" in card.notes[0]
    with pytest.raises(StreamSimError, match="have 5 years, and the record 20"):
        score(simulated(years=5), wetter)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda e: score(RECORD, e), "record must be what read_record gives"),
        (lambda e: score(RECORD, RECORD), 'not "Record"'),
        (lambda e: score(e.flows[:3], RECORD), "3 traces cannot be scored"),
        (lambda e: score(e.flows * np.nan, RECORD), "cannot have gaps"),
        (lambda e: score(e.flows[:, :, :11], RECORD), "does not suit"),
        (lambda e: score(e.flows.reshape(30, -1).T, RECORD), "does not suit"),
        (lambda e: score(dates_down(e), BASIN), "Say which it is"),
        (lambda e: score(e.to_xarray().isel(site=0), RECORD), "with the dimensions"),
        (lambda e: plots.boxplots(e, RECORD, "avg"), 'There are "mean"'),
        (lambda e: plots.scatters(e, RECORD, 13), "not a month"),
        (lambda e: plots.scatters(e, RECORD, site="Up"), "no site"),
        (lambda e: plots.scatters({"a": simulated(BASIN), "b": e}, BASIN), '"b" has no site'),
        (lambda e: plots.density_bands(e, RECORD, bandwidth=0), "from 0.1 to 1"),
    ],
)
def test_what_cannot_be_judged_is_refused_by_its_cause(call, message):
    with pytest.raises(StreamSimError, match=message):
        call(simulated())


def test_boxes_are_the_traces_quartiles_at_the_chosen_site():
    ensemble = simulated(BASIN)
    both = {"ours": ensemble, "<i>": 2 * ensemble.flows}
    ours, theirs, record = plots.boxplots(both, BASIN, "Minimum", site="Down").data[:3]
    assert (ours.x[0], theirs.name) == ("Oct", "&lt;i&gt;")
    assert_allclose(ours.q1, np.quantile(ensemble.flows[..., 1].min(axis=1), 0.25, axis=0))
    assert_allclose(theirs.q1, 2 * ours.q1)
    assert_allclose(record.y, FLOWS[:, 1].reshape(20, 12).min(axis=0))


def test_scatters_and_densities_are_of_the_calendar_month_named():
    figure = plots.scatters(simulated(BASIN), BASIN, "Jan")
    assert figure.layout.title.text == "&lt;b&gt;Up"
    assert_allclose([figure.data[1].x, figure.data[1].y], [FLOWS[14::12, 0], FLOWS[15::12, 0]])
    curve = plots.density_bands(simulated(), RECORD, 1).data[-1]
    mean = np.trapezoid(curve.x * curve.y, curve.x)
    assert mean == pytest.approx(FLOWS[3::12, 1].mean(), rel=0.01)
