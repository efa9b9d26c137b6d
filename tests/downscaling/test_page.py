"""The Downscale page."""

import pytest

from tests.support import run_command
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


def test_the_page_from_the_example_to_a_download_that_matches_the_command(visitor, files, tmp_path):
    rain, air, later = files
    visitor.open("downscale")
    assert "Synthetic example" in visitor.text
    assert {"Median", "Record"} <= set(visitor.charts[0])
    for view in ("Weights", "Errors", "Wet or dry", "Spells", "Correlation"):
        visitor.switch_to(view)
        assert visitor.charts
    visitor.switch_to("Rain")
    visitor.choose("Distance", "Mahalanobis")

    visitor.page.get_by_role("button", name="Your tables").click()
    visitor.upload(air, "downscale-rain")
    assert "Rain cannot be negative" in visitor.text
    for path, role in ((rain, "rain"), (air, "predictors"), (later, "other-period")):
        visitor.upload(path, f"downscale-{role}")
    visitor.page.keyboard.press("Escape")
    visitor.page.get_by_role("button", name="Settings").click()
    visitor.type("Neighbours (k)", 7)
    visitor.page.keyboard.press("Escape")
    visitor.go_to("Data")
    visitor.go_to("Downscale")
    assert "Synthetic" not in visitor.text

    got = visitor.download("Download the realisations", tmp_path / "page.csv")
    flags = ["--distance", "mahalanobis", "--k", 7, "--future", later]
    run_command("downscale", rain, air, *flags, "--out", tmp_path / "command.csv")
    assert got.read_bytes() == (tmp_path / "command.csv").read_bytes()
