"""Studies: saving, repeating and refusing them; and the workshop in a browser."""

import json
from pathlib import Path

import numpy as np
import pytest

from streamsim_core import StreamSimError, read_record
from streamsim_core.study import read_study, study_bytes
from tests.browser.driver import Visitor
from tests.support import record_of, seasonal_flows, streamsim, write_record

# Saved by the first release. It must open in every later one, and must never be saved again.
VERSION_1 = Path(__file__).parents[1] / "fixtures" / "version-1.streamsim"


def test_version_1_opens_whole():
    study = read_study(VERSION_1.read_bytes())
    record = study.chosen().record
    assert (record.sites, record.unit, record.year_start) == (("Upper", "Lower"), "hm3", 10)
    assert (np.isnan(record.values).sum(), record.predictors[0].lag) == (1, 2)
    assert study.model("k-NN").lags == (1, 2)
    assert study.what_if.pins["Drier"].river.mean_flow == -10
    stored, saved_again = json.loads(VERSION_1.read_text()), json.loads(study_bytes(study))
    assert all(saved_again[key] == stored[key] for key in stored.keys() - {"saved_by"})


def test_run_repeats_simulate_to_the_byte_without_the_source(tmp_path):
    flows = seasonal_flows(20) / 7
    flows[30] = np.nan
    source = write_record(tmp_path / "r.csv", record_of(np.c_[flows, flows[::-1]]))
    flags = [
        "--model",
        "mknn",
        "--set",
        "k=5",
        "--site",
        "A",
        "--year-start",
        "Oct",
        "--from",
        1952,
    ]
    flags += ["--unit", "m3/s", "--out-unit", "hm3", "--predictor", f"{source}:B:1", "--traces", 5]
    streamsim("simulate", source, *flags, "--out", "a.csv", "--save-study", "s", cwd=tmp_path)
    source.unlink()
    assert streamsim("run", "s", "--out", "b.csv", cwd=tmp_path).returncode == 0
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()


def edited(path, value):
    body = place = json.loads(VERSION_1.read_text())
    del body["checksum"]
    *parents, last = path
    for key in parents:
        place = place[key]
    place[last] = value
    return json.dumps(body).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x80\x04pickle", "not a StreamSim study"),
        (b"[" * 100_000, "not a StreamSim study"),
        (VERSION_1.read_bytes()[:900], "cut short"),
        (VERSION_1.read_bytes().replace(b'"seed": 7', b'"seed": 8'), "changed since"),
        (edited(["version"], 2), "newer StreamSim"),
        (edited(["record", "values", 0], [1.0]), "equal column"),
        (edited(["record", "unit"], "furlongs"), 'damaged at "record.unit"'),
        (edited(["selection", "sites"], ["Nowhere"]), 'no site "Nowhere"'),
        (edited(["models", 0, "name"], "magic"), 'no model "magic"'),
        (edited(["models", 0, "settings", "k"], -1), "setting k"),
        (edited(["what_if", "current", "system", "capacity"], -5), "capacity"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_study_is_refused(content, message):
    with pytest.raises(StreamSimError, match=message):
        read_study(content)


def test_a_study_is_not_taken_for_a_record():
    with pytest.raises(StreamSimError, match="a study, not a record"):
        read_record(VERSION_1)


def open_study(visitor, path):
    visitor.page.get_by_test_id("stSidebar").get_by_role("button", name="Open").last.click()
    visitor.upload(path, key="study")
    visitor.page.keyboard.press("Escape")


def compared(visitor):
    visitor.switch_to("Scenarios")
    return visitor.page.get_by_test_id("stTable").inner_text()


def test_the_workshop_from_pins_to_a_report(visitor, chromium, address, tmp_path):
    name = "<b>Drier</b> [a](b) </script>"
    visitor.open("what-if").slide("Mean flow", -10)
    assert "up from" in visitor.text
    visitor.field("Scenario's name").fill(name)
    visitor.press("Pin")
    visitor.type("Capacity (acre-ft)", 80_000)
    visitor.press("Pin")
    numbers = compared(visitor)
    assert name in numbers
    assert "Scenario 1" in numbers

    visitor.reload()
    assert compared(visitor) == numbers
    study = visitor.download("Save study", tmp_path / "work.streamsim")

    stranger = Visitor(chromium, address).open(visitor.page.url.rpartition("/")[2])
    assert "Scenario 1" not in compared(stranger)
    open_study(stranger, study)
    assert stranger.page.get_by_test_id("stTable").inner_text() == numbers
    assert stranger.field("Capacity (acre-ft)").input_value() == "80000"
    (broken := tmp_path / "broken.streamsim").write_bytes(study.read_bytes()[:5000])
    open_study(stranger, broken)
    assert "cut short" in stranger.sidebar
    assert stranger.page.get_by_test_id("stTable").inner_text() == numbers
    stranger.press("Restore")
    assert stranger.field("Capacity (acre-ft)").input_value() != "80000"

    stranger.switch_to("Report")
    report = stranger.download("Download the report", tmp_path / "report.html")
    stranger.context.close()
    offline = chromium.new_context(offline=True).new_page()
    requests = []
    offline.on("request", lambda request: requests.append(request.url))
    offline.goto(report.as_uri())
    assert offline.locator(".js-plotly-plot .main-svg:first-child").count() == 5
    text = offline.inner_text("body")
    assert all(words in text for words in (name, "U.S. Geological Survey", "in-sample", "seed 1"))
    assert numbers.split("Reliability by year")[1].split()[0] in text
    assert [url for url in requests if url.startswith("http")] == []
    offline.context.close()
