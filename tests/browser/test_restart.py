"""A server that is killed and started again gives each visitor their work back."""

import time
from urllib.parse import urlsplit

from tests.browser.driver import Visitor, server
from tests.support import record_of, seasonal_flows, write_record


def scenarios(visitor):
    visitor.switch_to("Scenarios")
    return visitor.page.get_by_test_id("stTable").first.inner_text()


def wait_until_kept(folder, text):
    deadline = time.monotonic() + 30
    while not any(text in path.read_text() for path in folder.glob("*.settings")):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_pinned_scenarios_survive_a_killed_server(chromium, tmp_path):
    environment = {"STREAMSIM_WORK_FOLDER": str(folder := tmp_path / "work")}
    with server(env=environment) as address:
        owner = Visitor(chromium, address).open()
        owner.upload(write_record(tmp_path / "alder.csv", record_of(seasonal_flows(30))))
        owner.go_to("What if")
        owner.slide("Mean flow", -1)
        owner.field("Scenario's name").fill("A little drier")
        owner.press("Pin")
        owner.slide("Mean flow", -1)  # a fragment's run, with no whole page after it
        lever = owner.page.get_by_role("slider", name="Mean flow")
        position = lever.input_value()
        wait_until_kept(folder, f'"mean_flow": {position}')
        link = owner.page.url.removeprefix(f"{address}/")

    with server(env=environment, port=urlsplit(address).port):
        owner.open(link)
        assert lever.input_value() == position
        assert "A little drier" in (table := scenarios(owner))

        stranger = Visitor(chromium, address).open(f"?{urlsplit(link).query}")
        assert "alder.csv" not in stranger.sidebar
        assert "Earlier work" not in stranger.sidebar
        stranger.context.close()

        owner.open()
        assert "Example" in owner.sidebar
        owner.page.get_by_role("button", name="Earlier work").click()
        owner.press("alder.csv, 1 pinned scenario")
        owner.go_to("What if")
        assert scenarios(owner) == table
        owner.context.close()
