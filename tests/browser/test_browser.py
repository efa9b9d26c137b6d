"""The dashboard in real Chromium."""

import numpy as np
import pandas as pd
import pytest

from streamsim_core import MODELS, read_record, write_ensemble
from streamsim_core.examples import example_record
from tests.browser.driver import Visitor, server
from tests.support import record_of, seasonal_flows, write_record

PAGES = {
    "": "Data",
    "models": "Models",
    "simulate": "Simulate",
    "diagnostics": "Diagnostics",
    "what-if": "What if",
    "downscale": "Downscale",
}


def assert_opens(visitor, path):
    requested = []
    visitor.page.on("request", lambda request: requested.append(request.url))
    visitor.open(path)
    assert [url for url in requested if url.startswith("http") and visitor.address not in url] == []
    assert visitor.text.startswith(PAGES[path])
    assert visitor.charts
    assert "Example" in visitor.sidebar


@pytest.mark.parametrize("path", PAGES)
def test_every_page_opens_by_its_address(visitor, path):
    assert_opens(visitor, path)


def test_a_deep_link_opens_on_a_cold_server(chromium):
    with server() as address:
        visitor = Visitor(chromium, address)
        assert_opens(visitor, "models")
        visitor.context.close()


def test_upload_set_up_simulate_and_download(visitor, tmp_path):
    source = write_record(tmp_path / "mine.csv", record_of(seasonal_flows()))
    visitor.open().upload(source)
    visitor.choose("Year starts in", "October")
    visitor.go_to("Models")
    visitor.choose("Add a model", "MKNN")
    visitor.unfold("Settings")
    visitor.choose("Neighbours (k)", "by hand")
    visitor.type("Neighbours (k): value", 4)
    visitor.go_to("Simulate")
    visitor.type("Traces", 12)
    visitor.type("Seed", 9)
    assert {"Median", "Trace 1", "Record"} <= set(visitor.charts[0])

    table = pd.read_csv(visitor.download("Download the flows", tmp_path / "flows.csv"))
    fit = MODELS["mknn"](k=4, record_uncertainty=True).fit(
        read_record(source).select(year_start=10)
    )
    np.testing.assert_allclose(table["A"], fit.simulate(12, seed=9).flows.ravel())
    numbers = pd.read_csv(visitor.download("Chart data", tmp_path / "chart.csv"))
    assert (numbers["series"] == "Median").sum() == 39

    visitor.go_to("Data")
    assert visitor.field("Year starts in").input_value() == "October"
    visitor.go_to("Models")
    visitor.unfold("Settings")
    assert visitor.field("Neighbours (k): value").input_value() == "4"
    visitor.go_to("Simulate")
    assert visitor.field("Traces").input_value() == "12"


def test_bad_uploads_leave_the_record_in_use(visitor, tmp_path):
    broken = tmp_path / "broken.csv"
    broken.write_text("date,A\n2000-01-01,1\n2000-02-01,1o2\n")
    visitor.open().upload(broken)
    assert 'Line 3, column "A": "1o2"' in visitor.text
    visitor.upload(write_record(tmp_path / "short.csv", record_of(seasonal_flows(4))))
    assert "4 usable years" in visitor.text
    assert visitor.charts == [["A"]]
    assert "Flat Brook" in visitor.sidebar
    visitor.press("Back to the record in use")
    assert "Flat Brook 01440000 has 80 whole years" in visitor.text


def test_warnings_about_regulation_and_a_shift(visitor):
    visitor.open().choose("Sites", "Trenton")
    assert "Below reservoirs" in visitor.text
    visitor.choose("Or an example", "Nile")
    assert "around 1899" in visitor.text


def test_an_uploads_unit_and_warnings_are_on_the_first_screen(visitor, tmp_path):
    flows = seasonal_flows(20)
    source = tmp_path / "bare.csv"
    dates = pd.date_range("1990-01-01", periods=flows.size, freq="MS", name="date")
    pd.DataFrame({"Flow": flows.ravel()}, dates).to_csv(source)
    visitor.open().upload(source)
    assert "no unit stated" in visitor.text
    badge, plot = visitor.page.get_by_text("Short record").first, visitor.page.locator(".nsewdrag")
    for part in (visitor.field("Unit in the file"), badge, plot):
        box = part.bounding_box()
        assert box["y"] + box["height"] < visitor.page.viewport_size["height"]


def test_a_site_name_stays_text(visitor, tmp_path):
    name = "<b>x</b> [a](b) :red[c] $d$ www.example.org :smile: a@example.org"
    visitor.open().upload(
        write_record(tmp_path / "r.csv", record_of(seasonal_flows(), sites=(name,)))
    )
    assert name in visitor.sidebar.replace("\u2060", "")
    assert visitor.page.locator(".legendtext").text_content() == name
    assert visitor.page.locator("a[href*='example.org']").count() == 0


def test_a_scorecard_cell_opens_its_chart_and_an_outside_ensemble_is_scored(visitor, tmp_path):
    record = example_record("Delaware basin").select(sites=["Flat Brook 01440000"])
    write_ensemble(MODELS["ism"]().fit(record).simulate(), tmp_path / "theirs.csv")
    visitor.open("diagnostics").unfold("Score another program's ensemble")
    visitor.upload(tmp_path / "theirs.csv", key="outside-upload")
    assert "theirs.csv replays the record" in visitor.text
    with visitor.acting():
        visitor.page.locator(".scatterlayer .point").nth(8).hover(force=True)
        visitor.page.locator(".hovertext").wait_for()
        visitor.page.locator(".scatterlayer .point").nth(8).click(force=True)
    assert "need for storage" in visitor.text


def test_a_pasted_table_without_dates_asks_for_its_start(visitor):
    visitor.open().page.get_by_role("button", name="Paste").click()
    with visitor.acting():
        visitor.page.locator("textarea").fill(
            "\n".join(["Flow (cfs)", *map(str, seasonal_flows())])
        )
        visitor.page.locator("textarea").blur()
    visitor.press("Read the table")
    visitor.page.keyboard.press("Escape")
    assert "The file has no dates" in visitor.text
    assert "Flat Brook" in visitor.sidebar
    visitor.type("Start", "1950-01")
    assert "monthly, ft³/s, 1950-01-01 to 1989-12-01, 1 site" in visitor.text
    assert "Pasted table" in visitor.sidebar


def test_a_predictor_reaches_the_outlook(visitor, tmp_path):
    snow = record_of(seasonal_flows(90), start="1940-01", sites=("Snow",))
    visitor.open().switch_to("Predictors")
    visitor.upload(write_record(tmp_path / "snow.csv", snow), key="predictor-upload")
    visitor.press("Add the predictor")
    assert visitor.charts == [["Snow, lag 1"]]
    visitor.go_to("Simulate")
    visitor.switch_to("MKNN")
    visitor.switch_to("Outlook")
    assert "k-NN forecast" in visitor.charts[0]
    assert all(words in visitor.text for words in ("skill", "resampled with the flows"))
    assert "should hold 90 of 100, and held" in visitor.text
