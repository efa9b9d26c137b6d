"""The What-if page without a browser."""

import json
import re

import pytest

from streamsim_core import assess
from streamsim_core.formatting import amount, in_100
from streamsim_core.locations import APP_ROOT
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.model import Model
from streamsim_core.study import write_study
from streamsim_core.study.schema import StoredModel, StoredRun, Study
from tests.support import run_command
from tests.ui.support import A_RANGE, assert_draws, open_page

pytestmark = pytest.mark.slow


def test_a_lever_fits_and_simulates_nothing(monkeypatch):
    app = open_page("what_if")
    monkeypatch.delattr(Model, "fit")
    monkeypatch.delattr(Fit, "_fill")
    before = app.header[0].value
    for slider in app.slider:
        slider.set_value(
            slider.value + (-1 if slider.value == slider.max else 1) * int(slider.step)
        )
    assert_draws(app.run())
    assert app.header[0].value != before
    app.segmented_control(key="what-if-view").set_value("More").run()
    assert_draws(app.segmented_control(key="what-if-more").set_value("Stress map").run())


def test_a_lever_keeps_its_place_while_another_tab_is_open():
    app = open_page("what_if")
    app.slider[0].set_value(-20.0)
    for tab in ("Lake", "Drought plan", "Main"):
        app.session_state["lever-tabs"] = tab
        assert_draws(app.run())
        assert app.session_state.workspace.workshop.current.river.mean_flow == -20
    assert app.slider[0].value == -20


def test_a_users_reservoir_is_never_compared_with_the_made_up_one():
    app = open_page("what_if")
    capacity = next(box for box in app.number_input if box.label.startswith("Capacity"))
    capacity.set_value(own := 2 * capacity.value).run()
    app.slider[0].set_value(-20.0).run()
    assert " from " not in app.header[0].value
    next(b for b in app.button if b.label == "Make this reservoir the baseline").click().run()
    assert " up from " in app.header[0].value
    next(button for button in app.button if button.label == "Reset").click().run()
    now = app.session_state.workspace.workshop.current
    assert (now.system.capacity, now.river.mean_flow) == (own, 0)


def test_the_switch_is_on_at_first_and_the_same_on_every_page():
    def switch(page):
        app.switch_page(str(APP_ROOT / "pages" / f"{page}.py")).run()
        return next(t for t in app.toggle if t.key.endswith("record_uncertainty"))

    app = open_page("what_if")
    assert re.search(A_RANGE, app.header[0].value)
    assert not app.warning
    switch("what_if").set_value(False).run()
    assert "range" not in app.header[0].value
    assert "too low" in app.warning[0].value
    assert not switch("models").value
    assert not switch("simulate").value
    assert "too low" in app.warning[0].value
    switch("simulate").set_value(True).run()
    assert switch("what_if").value
    assert not app.warning


def test_pinned_scenarios_are_compared_and_every_view_runs():
    app = open_page("what_if")
    app.slider[0].set_value(-20.0).run()
    next(button for button in app.button if button.label == "Pin").click().run()
    assert list(app.session_state.workspace.workshop.pins) == ["Scenario 1"]
    shop = app.session_state.workspace.workshop
    shop.current = shop.current.moved(restrictions=[(50, 15)], thresholds={"Ramp": 60})
    for key in ("what-if-view", "what-if-more"):
        for view in app.segmented_control(key=key).options:
            app.segmented_control(key=key).set_value(view).run()
            assert [e.value for e in (*app.exception, *app.error)] == []
            if view == "Scenarios":
                table = app.table[0].value.to_string()
                assert "Scenario 1" in table
                assert "Years with a restriction" in table


def test_the_page_python_and_the_command_agree_on_a_study(tmp_path):
    app = open_page("what_if")
    work = app.session_state.workspace
    shop, model = work.workshop, work.models[0].build()
    shop.current = shop.current.moved(restrictions=[(50, 15), (25, 30)], mean_flow=-10)
    work.levers_key = "anew"
    app.segmented_control(key="what-if-view").set_value("How much?").run()
    run = StoredRun(model="m", traces=work.traces, years=None, seed=work.seed)
    write_study(Study.of(work.in_use, [StoredModel.of(model, "m")], run, shop), tmp_path / "s")
    printed = json.loads(run_command("plan", tmp_path / "s", "--json").stdout)
    ensemble = model.fit(work.in_use.record).simulate(work.traces, shop.horizon, work.seed)
    risk = assess(shop.current.system, ensemble, {"mean_flow": -10})
    for name in ("chance_of_failure", "years_failed", "years_restricted"):
        assert printed[name] == getattr(risk, name)
        assert tuple(printed["ranges"][name]) == risk.ranges[name]
    page = " ".join(each.value for each in (*app.header, *app.markdown)).replace("\\", "")
    assert f"fails in {in_100(risk.years_failed)}" in page
    assert f"Restrictions in {in_100(risk.years_restricted)}" in page
    assert f"promise {amount(printed['promise'])} " in page


def test_a_pasted_table_is_used_and_a_bad_one_names_its_row():
    def paste(box, text):
        for value in (None, text):
            app.session_state["lever-tabs"], app.session_state["lake-tables"] = "Lake", True
            (app.text_area[box].set_value(value) if value else app).run()
        return app.session_state.workspace.workshop.current.system

    app = open_page("what_if")
    assert paste(0, "Boat ramp, 60").thresholds == (("Boat ramp", 60),)
    assert paste(2, "50 " * 12).evaporation == 600
    assert paste(1, "1, 1, 1\n2, 2, 0").level_table == ()
    assert "Row 2" in app.error[0].value
