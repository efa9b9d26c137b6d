"""The pages without a browser: every model's form, and what the cache spares."""

import numpy as np
import pytest

from streamsim_core import MODELS
from streamsim_core.locations import APP_ROOT
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.model import Model
from streamsim_core.ui.shell import results
from tests.support import ar1, record_of, seasonal_flows
from tests.ui.support import assert_draws, open_page

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", MODELS)
def test_an_untouched_form_gives_the_models_defaults(name):
    app = open_page("models")
    assert_draws(app.selectbox(key="add-model").set_value(name).run())
    expected = MODELS[name](record_uncertainty=name != "ism")
    assert app.session_state.workspace.models[-1].build() == expected


def test_changing_a_view_fits_and_simulates_nothing(monkeypatch):
    app = open_page("simulate")  # with record uncertainty; Diagnostics runs without it
    app.switch_page(str(APP_ROOT / "pages" / "diagnostics.py")).run()
    monkeypatch.delattr(Model, "fit")
    monkeypatch.delattr(Fit, "simulate")
    assert_draws(app.segmented_control(key="view").set_value("Densities").run())
    for page in ("simulate", "models"):
        assert_draws(app.switch_page(str(APP_ROOT / "pages" / f"{page}.py")).run())


@pytest.mark.parametrize("kind", ["annual with negatives", "gaps and a dry month"])
def test_every_diagnostics_view_draws(kind):
    flows = seasonal_flows(30)
    flows[7::12], flows[100:130] = 0, np.nan
    app = open_page(
        "diagnostics", record_of(ar1(40), "annual") if "annual" in kind else record_of(flows)
    )
    for view in app.segmented_control(key="view").options:
        assert_draws(app.segmented_control(key="view").set_value(view).run())
        for control in [*app.selectbox, *app.segmented_control]:
            if control.key in ("dependence", "density-kind", "droughts-view", "years-view"):
                for option in control.options:
                    app.session_state[control.key] = option
                    assert_draws(app.run())


def test_one_models_failure_leaves_the_others_on_screen():
    app = open_page("diagnostics")
    app.session_state.workspace.models[0].settings["nonsense"] = 1
    app.run()
    assert "no setting" in app.error[0].value
    assert app.get("plotly_chart")


def test_an_oversized_request_is_refused():
    app = open_page("simulate")
    app.number_input[0].set_value(10**7).run()
    assert "memory" in app.error[0].value
    assert not app.get("plotly_chart")


def test_small_but_slow_requests_are_refused(monkeypatch):
    app = open_page("simulate")
    app.number_input[0].set_value(1)
    assert "years a trace" in app.number_input[1].set_value(100_000).run().error[0].value
    monkeypatch.setattr(results, "MAX_SITES", 1)
    basin = record_of(np.c_[seasonal_flows(), seasonal_flows(seed=1)])
    assert "at most 1 sites" in open_page("models", basin).error[0].value
