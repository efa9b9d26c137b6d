"""Several visitors on one server: each sees only their own work, or nothing before signing in."""

import sys

from tests.browser.driver import Visitor, server
from tests.support import record_of, seasonal_flows, write_record


def test_two_visitors_see_only_their_own_work(chromium, address, tmp_path):
    people = {name: Visitor(chromium, address).open() for name in ("Alder", "Birch")}
    for seed, (name, person) in enumerate(people.items()):
        record = record_of(seasonal_flows(30 + seed, seed), sites=(name,))
        person.upload(write_record(tmp_path / "river.csv", record))
    alder, birch = people.values()
    alder.go_to("Simulate")
    birch.go_to("Simulate")
    assert "30-year record" in alder.text and "Birch" not in alder.sidebar
    assert "31-year record" in birch.text and "Alder" not in birch.sidebar
    birch.open(alder.page.url.removeprefix(f"{address}/"))
    assert "Example" in birch.sidebar
    alder.reload()
    assert "Alder" in alder.sidebar
    for person in people.values():
        person.context.close()


def test_with_sign_in_set_up_a_stranger_sees_only_its_button(chromium, tmp_path):
    (secrets := tmp_path / "secrets.toml").write_text('[auth]\ncookie_secret = "for this test"\n')
    command = [sys.executable, "-m", "streamlit", "run", "app.py", f"--secrets.files={secrets}"]
    with server(command) as address:
        stranger = Visitor(chromium, address)
        stranger.page.goto(f"{address}/what-if")
        stranger.page.get_by_role("button", name="Sign in").wait_for()
        stranger.page.locator("[data-test-script-state=notRunning]").wait_for()
        assert stranger.text.split() == ["StreamSim", "Sign", "in"]
        stranger.context.close()
