"""The note on a run's mean: when it is written, what it says, and where it shows."""

import numpy as np
import pytest

from streamsim_core import MODELS
from streamsim_core.data.site_series import site_series
from streamsim_core.locations import APP_ROOT
from streamsim_core.models.frame import fit as fit_module
from streamsim_core.models.frame.checks.mean import MeanCheck, mean_notes
from tests.models.support import shared_fit
from tests.support import ar1, record_of, run_command, write_record
from tests.ui.support import open_page

TOTALS = np.resize([80.0, 120], 20)
# NP's kernels, cut off at zero, add water to such a river.
FLASHY = record_of(np.exp(1.5 * ar1(144, 0.5)))


def notes_on(means, recorded=TOTALS, traces=100, **settings):
    """For traces of 10 years that stand at `means`, one for each site."""
    settings = {"basin": "auto", "record_uncertainty": False} | settings
    check = MeanCheck(site_series(record_of(recorded, "annual")), "np", settings, 10)
    check.add(np.broadcast_to(means, (traces, 10, 1, np.size(means))))
    return " ".join(check.notes())


def test_only_a_departure_beyond_a_tenth_and_sampling_error_is_noted():
    assert notes_on(109.0) == notes_on(85.0, traces=1) == ""
    assert "the mean is 15 % below the record's. That is this model's bias" in notes_on(85.0)


def test_record_uncertainty_widens_the_sampling_error_and_is_named_as_a_cause():
    assert notes_on(111.0, traces=3)
    assert not notes_on(111.0, traces=3, record_uncertainty=True)
    assert "Record uncertainty can" in notes_on(123.0, record_uncertainty=True)


def test_a_basin_has_one_note_with_the_worst_site_first():
    said = notes_on([112.0, 100, 70], np.c_[TOTALS, TOTALS, TOTALS], basin="index")
    assert """30 % below the record's at "C" and 12 % above the record's at "A".""" in said
    assert "basin set to auto" in said


def test_a_mean_near_zero_is_judged_by_the_size_of_the_flows():
    assert notes_on(1.0, TOTALS - 99.9) == ""
    assert "the mean is 5 a year above" in notes_on(5.1, TOTALS - 99.9)


def test_given_predictors_are_named_as_a_cause():
    rain = np.random.default_rng(0).normal(size=40)
    drought = record_of(np.r_[rain, np.full(10, -1.5)], "annual", sites=("rain",))
    record = record_of(100 + 20 * rain, "annual").with_predictor(drought, lag=0)
    ensemble = MODELS["knn"](predictors="given", given_from=1990).fit(record).simulate(100)
    assert "below the record's. The given predictors may" in mean_notes(ensemble.notes)[0]


def test_a_run_in_parts_says_what_the_whole_run_would(tmp_path, monkeypatch):
    record = FLASHY
    (note,) = mean_notes(shared_fit("np", record).simulate(400, seed=1).notes)
    monkeypatch.setattr(fit_module, "_PART_VALUES", 30_000)
    source, out = write_record(tmp_path / "river.csv", record), tmp_path / "out.parquet"
    run = ["--model", "np", "--traces", 400, "--seed", 1]
    assert note in run_command("simulate", source, *run, "--out", out).stderr
    assert b"Over 208 traces the mean is" in out.read_bytes()
    assert note in run_command("compare", source, *run).stderr


def test_plan_and_its_report_carry_the_note(tmp_path):
    source, report = write_record(tmp_path / "river.csv", FLASHY), tmp_path / "r.html"
    run = ["--model", "np", "--set", "record_uncertainty=false", "--traces", 100, "--years", 20]
    done = run_command("plan", source, *run, "--capacity", 900, "--demand", 900, "--report", report)
    assert "100 traces the mean is" in done.stderr
    assert "100 traces the mean is" in report.read_text()


@pytest.mark.slow
def test_what_if_shows_it_even_when_presenting():
    app = open_page("data", FLASHY)
    (choice, *_) = app.session_state.workspace.models
    choice.name, choice.settings = "np", {"record_uncertainty": False}
    app.session_state["presenting"] = True
    app.switch_page(str(APP_ROOT / "pages" / "what_if.py")).run()
    assert any("the mean is" in warning.value for warning in app.warning)
