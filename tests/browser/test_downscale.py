"""The Downscale page in Chromium."""

from tests.downscaling.support import write_tables
from tests.support import run_command


def test_the_page_from_the_example_to_a_download_that_matches_the_command(visitor, tmp_path):
    rain, air, later = write_tables(tmp_path)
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
