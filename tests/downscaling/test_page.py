"""The Downscale page."""

import pytest

from tests.ui.support import assert_draws, open_page


@pytest.mark.slow
def test_every_view_draws_the_example():
    app = open_page("downscale")
    assert_draws(app)
    next(n for n in app.number_input if n.label == "Realisations").set_value(5)
    next(n for n in app.number_input if n.label == "Sampler iterations").set_value(100)
    for view in ("Weights", "Errors", "Wet or dry", "Spells", "Correlation"):
        before = app.get("plotly_chart")[0].proto.spec
        app.session_state["downscale-view"] = view
        assert_draws(app.run())
        assert app.get("plotly_chart")[0].proto.spec != before
