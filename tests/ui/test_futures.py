"""Futures on the pages, without a browser."""

import json

import pytest

from streamsim_core.locations import APP_ROOT
from streamsim_core.models.frame.fit import Fit
from streamsim_core.study import write_study
from streamsim_core.ui.shell.studies import study_of
from tests.support import record_of, run_command, seasonal_flows
from tests.ui.support import assert_draws, open_page

pytestmark = pytest.mark.slow


@pytest.fixture
def app():
    app = open_page("models", record_of(seasonal_flows()))
    work = app.session_state.workspace
    work.models, work.traces = [m for m in work.models if m.name == "par"], 50
    return app.switch_page(str(APP_ROOT / "pages" / "what_if.py")).run()


def labelled(widgets, label):
    return next(each for each in widgets if each.label.startswith(label))


def in_future_tab(app):
    """Run again with the tab open, which the test harness does not remember."""
    app.session_state["lever-tabs"] = "Future"
    return app.run()


def add(app, kind, button=None):
    in_future_tab(app)
    labelled(app.button, "Add").click()
    in_future_tab(app)
    app.segmented_control(key="future-kind").set_value(kind).run()
    return labelled(app.button, button).click().run() if button else app


def test_each_future_is_one_click_away_and_the_command_gives_the_pages_table(app, tmp_path):
    work = app.session_state.workspace
    for kind, button in {
        "Like a period": "The driest",
        "Tree rings": "Try an example",
        "Imported": "Try an example",
        "Climate": "Try an example",
        "Climate, assumed": "Use this future",
    }.items():
        assert_draws(add(app, kind, button))
        said = " ".join(each.value for each in app.markdown).replace("\\", "")
        assert f"Future: {work.futures.name}." in said
    table = app.segmented_control(key="what-if-view").set_value("Futures").run().table[0].value
    write_study(study_of(work, None), tmp_path / "s.streamsim")
    printed = json.loads(run_command("plan", tmp_path / "s.streamsim", "--json").stdout)
    assert len(table) == 6
    for cell, row in zip(table["Baseline"], printed["futures"].values(), strict=True):
        assert 0 <= float(cell.split()[1]) - 100 * row["Baseline"]["years_failed"] + 1e-9 < 0.1
    simulate = app.switch_page(str(APP_ROOT / "pages" / "simulate.py")).run()
    assert work.futures.name in simulate.info[0].value.replace("\\", "")


def test_a_climate_lever_simulates_nothing_and_maps_with_projections(app, monkeypatch):
    labelled(app.number_input, "Capacity").set_value(400.0).run()
    before = add(app, "Climate, assumed", "Use this future").header[0].value
    monkeypatch.delattr(Fit, "_fill")
    labelled(app.slider, "Rain").set_value(-30.0)
    assert_draws(in_future_tab(app))
    assert app.header[0].value != before
    assert labelled(app.selectbox, "Future").value.startswith("30 % less rain")
    app.segmented_control(key="what-if-view").set_value("More").run()
    app.segmented_control(key="what-if-more").set_value("Stress map").run()
    assert_draws(app.text_area[0].set_value("Wet, 40, 0\nDry, -40, 4").run())
    assert "under 1 of your 2 projections" in " ".join(each.value for each in app.markdown)
    assert "Row 1" in app.text_area[0].set_value("Wet, 40").run().error[0].value
    assert len(app.session_state.workspace.workshop.projections) == 2


def test_a_period_that_is_too_short_says_so_and_changes_nothing(app):
    before = app.header[0].value
    add(app, "Like a period").slider[0].set_range(1960, 1961).run()
    assert "needs 5" in app.error[0].value
    assert labelled(app.button, "Back").click().run().header[0].value == before
    assert app.session_state.workspace.futures.added == ()
