"""The scorecard against the independent judge, and the verdict on broken ensembles."""

import json
import subprocess
import sys
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError, write_ensemble
from streamsim_core.diagnostics.scoring.scorecard import scorecard
from streamsim_core.diagnostics.scoring.split_sample import halves
from streamsim_core.diagnostics.scoring.verdict import verdict
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.diagnostics.statistics.external import flows_like
from streamsim_core.readers.ensembles import read_ensemble
from tests import support
from tests.support import record_of, run_command, seasonal_flows, series_of, write_record

RECORD = record_of(seasonal_flows(80))


def assert_agrees(ours, theirs):
    assert set(theirs) <= set(ours)
    for name, number in theirs.items():
        tolerance = 0.06 if name == "novelty" else 0.02
        assert ours[name] == pytest.approx(number, abs=tolerance, nan_ok=True), name


@pytest.mark.parametrize("name", ["ism", "par", "knn", "mknn"])
@pytest.mark.parametrize("source", ["lees_ferry", "sycamore", "nile", "cooper"])
def test_scores_are_the_judges(source, name):
    series = series_of(support.river(source)).trimmed()
    flows = MODELS[name]().fit(support.river(source)).simulate(120).flows[..., 0]
    ours = scorecard(Comparison(series, {name: flows}))[name].numbers
    assert_agrees(ours, support.judge().score(flows, series.flows))


def test_compare_agrees_with_the_judge_on_simulates_output(tmp_path):
    river, out = support.river_path("weber"), tmp_path / "out.csv"
    run = ["--model", "npl", "--seed", 4, "--year-start", "Oct"]
    run_command("simulate", river, "--out", out, *run)
    judge = [sys.executable, support.shared("judge.py"), river, out]
    theirs = json.loads(subprocess.check_output(judge))
    ours = json.loads(run_command("compare", river, "--json", "--ensemble", out, *run).stdout)
    assert_agrees(ours["npl"], theirs)
    assert_agrees(ours[str(out)], theirs)


@cache
def sound(seed=1):
    return MODELS["par"]().fit(RECORD).simulate(250, seed=seed).flows[..., 0]


def judged_beside_a_sound_model(flows):
    scores = scorecard(Comparison(series_of(RECORD), {"Sound": sound(), "Broken": flows}))
    said = verdict(scores)
    return scores["Broken"].numbers, said, next(c for c in said.cautions if c.startswith("Broken"))


def test_shuffled_months_are_caught():
    shuffled = np.random.default_rng(0).permuted(sound(), axis=1)
    numbers, said, caution = judged_beside_a_sound_model(shuffled)
    assert numbers["lag1"] == 0
    assert numbers["moments"] > 0.8
    assert "links from one step to the next are too weak" in caution
    assert said.headline.startswith("Sound is closest")


def test_halved_variance_is_caught():
    means = sound().mean(axis=(0, 1))
    numbers, _, caution = judged_beside_a_sound_model(means + (sound() - means) / np.sqrt(2))
    assert numbers["moments"] <= 2 / 3
    assert numbers["lag1"] > 0.5
    percent = int(caution.partition("variations in flow are ")[2].partition("% too small")[0])
    assert percent == pytest.approx(100 * (1 - 0.5**0.5), abs=2)


def test_a_repeated_record_is_marked_and_never_recommended():
    numbers, said, caution = judged_beside_a_sound_model(
        np.tile(series_of(RECORD).flows, (50, 1, 1))
    )
    assert (numbers["fidelity"], numbers["novelty"], numbers["spread"]) == (1, 0, 0)
    assert "replays the record" in caution
    assert "Broken" not in said.headline + str(said.best_for)


@pytest.mark.slow
def test_a_model_seldom_beats_itself_with_another_seed():
    scores = scorecard(Comparison(series_of(RECORD), {str(s): sound(s) for s in range(1, 11)}))
    verdicts = [verdict(dict(pair)) for pair in combinations(scores.items(), 2)]
    calls = [text for said in verdicts for text in (said.headline, *said.best_for.values())]
    assert np.mean(["tie" in text for text in calls]) >= 0.95


def test_compare_prints_the_verdict_for_a_short_annual_record_with_gaps(tmp_path):
    flows = seasonal_flows(2)[:16]
    flows[[3, 7, 12]] = np.nan
    source = write_record(tmp_path / "r.csv", record_of(flows, "annual"))
    printed = run_command("compare", source, "--model", "par", "--model", "ism").stdout
    assert all(words in printed for words in ("For droughts", "Fidelity", "in-sample"))
    assert json.loads(run_command("compare", source, "--json").stdout)["par"]["drier"] is None


def test_one_models_failure_leaves_the_others_scored(tmp_path):
    source = write_record(tmp_path / "r.csv", record_of(support.ar1(60), "annual"))
    result = run_command("compare", source, "--model", "mrs", "--model", "par", "--json")
    assert (result.returncode, list(json.loads(result.stdout))) == (2, ["par"])
    assert "negative" in result.stderr


def test_long_outside_traces_are_cut_and_short_ones_refused(tmp_path):
    def outside(years):
        ensemble = MODELS["par"]().fit(RECORD).simulate(2, years)
        write_ensemble(ensemble, tmp_path / "e.csv")
        return ensemble.flows, read_ensemble((tmp_path / "e.csv").read_bytes(), "e.csv")

    flows, read = outside(170)
    np.testing.assert_allclose(flows_like(read, series_of(RECORD))[3], flows[1, 80:160, :, 0])
    with pytest.raises(StreamSimError, match="start in January, and the record's in October"):
        flows_like(read, series_of(RECORD.select(year_start=10)))
    with pytest.raises(StreamSimError, match="have 79 years, and the record 80"):
        flows_like(outside(79)[1], series_of(RECORD))


def test_halves_share_no_year_and_need_twenty():
    early, late = (series_of(half).years for half in halves(RECORD, series_of(RECORD)))
    assert (early[0], early[-1], late[0], late[-1]) == (1950, 1989, 1990, 2029)
    short = record_of(seasonal_flows(19))
    with pytest.raises(StreamSimError, match="needs 20 usable years"):
        halves(short, series_of(short))
