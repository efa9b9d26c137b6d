"""The split sample's planning statistics, and in-sample scores that wide bands cannot raise."""

import json

import numpy as np
import pytest

from benchmarks.validation.reference import reference_module
from streamsim_core import MODELS
from streamsim_core.batch import job
from streamsim_core.diagnostics.scoring.split_sample import in_a_sentence
from streamsim_core.diagnostics.scoring.unseen_years import (
    coverage,
    fair_crps,
    score_unseen,
    years_short,
)
from streamsim_core.diagnostics.scoring.verdict import AS_FITTED, PLANNING
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.models.frame.uncertainty import WITH_UNCERTAINTY, WITHOUT_UNCERTAINTY
from streamsim_core.readers.options import ReadOptions
from tests import support
from tests.support import record_of, run_command, seasonal_flows, series_of, write_record
from tests.ui.support import open_page


def annual(values):
    return series_of(record_of(values, "annual"))


def monthly(flows, **more):
    return series_of(record_of(np.ravel(flows), **more))


def test_coverage_counts_ranks_and_spreads_ties():
    simulated = np.tile(np.arange(100.0)[:, None], 5)
    real = np.array([-1, 9.5, 49.5, 97.5, np.nan])  # ranks 0, 0.1, 0.5 and 0.98
    assert coverage(simulated, real, 0.05, 0.95) == 2 / 4
    assert coverage(simulated, real, 0.25, 0.75) == 1 / 4
    assert coverage(simulated, real, 0.95, 1) == 1 / 4
    dry = np.array([[0.0], [0], [1], [2]])  # zero takes ranks 0 to 0.5
    assert coverage(dry, np.zeros(1), 0.05, 0.95) == pytest.approx(0.45 / 0.5)


def test_fair_crps_by_hand():
    # The mean error is (4 + 3 + 1) / 3, less half the mean of the distances 1, 5 and 4.
    assert fair_crps(np.array([[0.0], [1], [5]]), np.array([4.0])) == pytest.approx([1])


def test_short_years_by_hand():
    def short(inflows):
        traces = Traces(np.array(inflows, float)[None, :, None], np.ones(1), 1)
        return years_short(traces, np.array([1.0, 3.0]), np.ones(2)).tolist()

    assert short([0, 0, 5, 0, 0.5]) == [2 / 5, 0]  # the small one spills what it would need
    assert short([0, np.nan, 0, 0]) == [1 / 3, 0]  # full again after the gap, which is not counted


def test_a_drier_river_than_any_trace_by_hand():
    scores = score_unseen(np.full((20, 10, 1), 100.0), annual([90, 110] * 5), annual([40] * 10))
    # Ten years of the mean flow supply it and a tenth of the capacity: 1.025 and 1.1.
    assert scores["yield"] == pytest.approx((1.025 + 1.1) / 2, abs=0.002)
    # At 0.4 of the mean, only the larger reservoir lasts its first year.
    assert scores["short"] == pytest.approx((1 + 0.9) / 2)
    assert (scores["held"], scores["box"], scores["worse"]) == (0, 0, 1)
    storages = np.log((np.array([1, 3, 5]) + 0.05) / 0.05)
    assert scores["crps"] == pytest.approx((5 * 60 / 10 + storages.sum()) / 8)
    assert np.isnan(scores["seasons"])


@pytest.mark.slow
def test_a_true_model_scores_what_is_right():
    rng = np.random.default_rng(0)
    flows = rng.gamma(0.5, 1, (260, 20, 12))
    scores = [
        score_unseen(flows[:200], monthly(flows[0]), monthly(real)) for real in flows[200:230]
    ]
    for name, right, error in [("held", 0.9, 0.1), ("box", 0.5, 0.15), ("seasons", 0.9, 0.04)]:
        assert np.mean([each[name] for each in scores]) == pytest.approx(right, abs=error)
    assert np.mean([each["short"] for each in scores]) == pytest.approx(0.02, abs=0.015)


def test_traces_are_given_the_gaps_of_the_unseen_years():
    flows = seasonal_flows(21 * 15).reshape(21, 15, 12).copy()
    flows[:, :, 7] = 0
    seen, unseen = monthly(flows[0]), flows[1].copy()
    unseen[6, 2:5] = np.nan  # leaves no run of ten years
    before = score_unseen(flows[2:], seen, monthly(unseen))
    flows[:, 6, 2:5] = -1e6
    assert score_unseen(flows[2:], seen, monthly(unseen)) == before
    assert np.isfinite(list(before.values())).all()


def test_a_record_with_a_negative_mean_has_ranges_but_no_yield():
    flows = np.random.default_rng(0).normal(-5, 1, (50, 12, 1))
    scores = score_unseen(flows, annual(flows[0]), annual(flows[1] - 10))
    assert (scores["held"], scores["worse"]) == (0, 1)
    assert np.isnan([scores["short"], scores["yield"]]).all()
    assert "demand" not in in_a_sentence({("PAR", True): scores})


@pytest.mark.parametrize("river", ["lees_ferry", "sycamore", "cooper"])
def test_scores_are_the_independent_scorers(river):
    path = support.river_path(river)
    theirs = reference_module("unseen")
    seen, unseen = theirs.trials(theirs.whole_years(path))[0]
    fit = MODELS["par"]().fit(record_of(seen.ravel()))
    flows = np.asarray(fit.simulate(100, len(unseen)).flows[..., 0], float)
    ours = score_unseen(flows, monthly(seen), monthly(unseen))
    assert ours == pytest.approx(theirs.score(flows, seen, unseen), abs=1e-6)


def test_the_sentence_is_about_the_first_model_not_the_best():
    means = {
        ("A", True): {"held": 0.8, "short": 0.031},
        ("A", False): {"held": 0.5, "short": 0.07},
        ("B", True): {"held": 0.9, "short": 0.02},
    }
    said = in_a_sentence(means)
    assert "A's 90% ranges held 80% with record uncertainty and 50% without." in said
    assert "did so in 3 and 7" in said


def test_compare_and_batch_score_without_record_uncertainty(tmp_path):
    source = write_record(tmp_path / "r.csv", record_of(seasonal_flows(20)))

    def compare(*flags):
        return run_command("compare", source, "--model", "par", "--traces", 20, *flags)

    def batch(on):
        options = job.BatchOptions(ReadOptions(), traces=20, seed=1)
        model = MODELS["par"](record_uncertainty=on)
        return job.run_job(job.Job(source.read_bytes(), model, options, job.installed_versions()))

    plain, wide = compare("--json"), compare("--json", "--set", "record_uncertainty=true")
    assert plain.stdout == wide.stdout
    assert AS_FITTED in wide.stderr
    text = " ".join(compare().stdout.split())
    assert text.count(AS_FITTED) == text.count(PLANNING) == 1
    off, on = batch(False), batch(True)
    assert off.card.scores == on.card.scores == [("A", json.loads(plain.stdout)["par"])]
    assert off.ensemble != on.ensemble
    assert [" ".join(run.card.notes).count("too low") for run in (off, on)] == [1, 0]


@pytest.mark.slow
def test_the_page_judges_without_record_uncertainty_and_says_so_once():
    app = open_page("diagnostics", record_of(seasonal_flows(24)))
    work = app.session_state.workspace
    work.models, work.traces = work.models[-1:], 50

    def chart(view, on):
        work.models[0].settings["record_uncertainty"] = on
        app.segmented_control(key="view").set_value(view).run()
        return app.get("plotly_chart")[0].proto.spec

    for view in ("Scorecard", "Storage"):
        assert chart(view, True) == chart(view, False)
        text = " ".join(each.value for each in [*app.caption, *app.info]).replace("\\", "")
        assert text.count(AS_FITTED) == 1
        assert WITH_UNCERTAINTY not in text
        assert WITHOUT_UNCERTAINTY not in text
    table = json.loads(chart("Split sample", False))["data"][0]
    assert [row.split(", ")[1].split()[0] for row in table["y"]] == ["with", "without"]
    assert table["text"][0] != table["text"][1]
    assert len(app.toggle(key="split-all").set_value(True).run().get("plotly_chart")) == 2
