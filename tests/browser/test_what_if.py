"""The What-if page in Chromium: pins, studies, ranges and the report."""

import re

from streamsim_core.diagnostics.scoring.verdict import PLANNING
from streamsim_core.examples import example_record
from streamsim_core.models.frame.uncertainty import WITH_UNCERTAINTY, WITHOUT_UNCERTAINTY
from tests.browser.driver import Visitor
from tests.study.support import VERSION_1
from tests.support import record_of, seasonal_flows, write_record
from tests.ui.support import A_RANGE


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

    stranger.switch_to("More")
    stranger.switch_to("Report")
    report = stranger.download("Download the report", tmp_path / "report.html")
    stranger.context.close()
    offline = chromium.new_context(offline=True).new_page()
    requests = []
    offline.on("request", lambda request: requests.append(request.url))
    offline.goto(report.as_uri())
    assert offline.locator(".js-plotly-plot .main-svg:first-child").count() == 2 + 3 * 3
    text = offline.inner_text("body")
    assert all(words in text for words in (name, "U.S. Geological Survey", "in-sample", "seed 1"))
    assert numbers.split("Years with a failure")[1].split()[0] in text
    assert [url for url in requests if url.startswith("http")] == []
    offline.context.close()


def add_future(visitor, kind):
    visitor.press("Add")
    if kind != "Like a period":
        visitor.switch_to(kind)


def test_two_plans_under_three_futures_come_back_from_a_study(visitor, chromium, address, tmp_path):
    visitor.open("what-if")
    for name, demand in (("Cautious", 25_000), ("Bold", 55_000)):
        visitor.type("Demand a year (acre-ft)", demand)
        visitor.field("Scenario's name").fill(name)
        visitor.press("Pin")
    with visitor.acting():
        visitor.page.get_by_role("tab", name="Future").click()
    add_future(visitor, "Like a period")
    visitor.press("The driest 25 years")
    add_future(visitor, "Tree rings")
    monthly = write_record(tmp_path / "monthly.csv", record_of(seasonal_flows()))
    visitor.upload(monthly, key="future-file-TreeRingFuture")
    assert re.search("monthly.csv: .*monthly", visitor.text)
    visitor.switch_to("Climate")
    visitor.press("Try an example")
    visitor.slide("Rain", -2)
    assert "Future: 12 % less rain" in visitor.text
    visitor.switch_to("Futures")
    numbers = visitor.page.get_by_test_id("stTable").inner_text()
    assert "Cautious meets the target in all 3 futures" in visitor.text
    assert len(re.findall(r"[✓✗]\s[\d.]+\sfailed", numbers)) == 3 * 3  # with the baseline
    headline = re.search("Supply fails in .*", visitor.text)[0]
    study = visitor.download("Save study", tmp_path / "futures.streamsim")

    stranger = Visitor(chromium, address).open("what-if")
    open_study(stranger, study)
    stranger.switch_to("Futures")
    assert stranger.page.get_by_test_id("stTable").inner_text() == numbers
    assert headline in stranger.text
    stranger.context.close()


def report_text(visitor, path):
    visitor.switch_to("More")
    visitor.switch_to("Report")
    page = visitor.context.new_page()
    page.goto(visitor.download("Download the report", path).as_uri())
    text = page.inner_text("body")
    page.close()
    return text


def test_an_uploaded_river_gets_its_risk_with_a_range(visitor, tmp_path):
    river = example_record("Delaware basin").select(sites=["Flat Brook 01440000"], first_year=1970)
    visitor.open().upload(write_record(tmp_path / "mine.csv", river))
    assert "mine.csv" in visitor.sidebar
    visitor.go_to("What if")
    headline = re.search(rf"Supply fails in .* years {A_RANGE}", visitor.text)[0]
    assert WITH_UNCERTAINTY in visitor.text
    visitor.switch_to("When?")
    chance = re.search(rf"The chance of .*% {A_RANGE}", visitor.text)[0]
    visitor.switch_to("How much?")
    firm = re.search(rf"You can promise .* {A_RANGE}", visitor.text)[0]
    report = report_text(visitor, tmp_path / "report.html")
    for words in (headline, chance, firm, WITH_UNCERTAINTY, PLANNING):
        assert " ".join(words.split()) in " ".join(report.split())
    assert WITHOUT_UNCERTAINTY not in report


def test_a_study_saved_without_it_stays_so_and_says_so(visitor, tmp_path):
    open_study(visitor.open("what-if"), VERSION_1)
    report = report_text(visitor, tmp_path / "report.html")
    visitor.toggle("Present")
    for text in (visitor.text, report.partition("The scenarios")[0]):
        assert WITHOUT_UNCERTAINTY in text
        assert not re.search(A_RANGE, text)
