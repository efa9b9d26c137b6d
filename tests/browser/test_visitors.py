"""Several visitors on one server: what they share, what they do not, and what is kept."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from uuid import uuid4

import numpy as np
import pytest

from streamsim_core import StreamSimError
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.model import Model
from streamsim_core.progress import silent
from streamsim_core.ui.shell import cache, results, session_store, throttle
from streamsim_core.ui.shell.memory_size import size_of
from streamsim_core.ui.shell.state import Upload
from tests.browser.driver import Visitor, server
from tests.support import record_of, seasonal_flows, write_record
from tests.ui.test_pages import assert_draws, open_page

PATIENCE = 30


class Rerun(BaseException):
    """What Streamlit raises from a progress bar when its visitor has clicked on something."""


def click(_share):
    raise Rerun


class Work:
    """A computation that reports progress until it is told to finish."""

    def __init__(self):
        self.key, self.starts, self.finish, self.ended = uuid4(), 0, Event(), Event()

    def __call__(self, progress):
        self.starts += 1
        try:
            while not self.finish.wait(0.01):
                progress(0.5)
            return object()
        finally:
            self.ended.set()

    def ask(self, watch):
        return cache.cached_slowly(self.key, self, watch)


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


def test_a_request_is_computed_once_though_its_first_asker_is_interrupted(monkeypatch):
    monkeypatch.setattr(cache, "UNWANTED_SECONDS", PATIENCE)
    work, seen = Work(), [Event() for _ in range(3)]
    with pytest.raises(Rerun):
        work.ask(click)
    with ThreadPoolExecutor() as pool:
        asked = [pool.submit(work.ask, lambda share, e=e: share == 0.5 and e.set()) for e in seen]
        all_saw_progress = all(event.wait(PATIENCE) for event in seen)
        work.finish.set()
    assert all_saw_progress
    assert {each.result() for each in asked} == {work.ask(click)}
    assert work.starts == 1


def test_work_that_nobody_waits_for_stops_and_can_be_asked_for_again(monkeypatch):
    monkeypatch.setattr(cache, "UNWANTED_SECONDS", 0)
    work = Work()
    with pytest.raises(Rerun):
        work.ask(click)
    assert work.ended.wait(PATIENCE)
    work.finish.set()
    assert work.ask(silent) is work.ask(click)
    assert work.starts == 2


def test_a_refusal_reaches_the_asker_and_is_not_kept():
    def refuse():
        raise StreamSimError("No.")

    with pytest.raises(StreamSimError, match="No"):
        cache.cached(key := uuid4(), refuse)
    assert cache.cached(key, lambda: 1) == 1


def test_long_work_rests_until_a_page_is_drawn(monkeypatch):
    monkeypatch.setattr(throttle, "LONG_SECONDS", 0)
    monkeypatch.setattr(throttle, "_REST_SECONDS", PATIENCE)
    with ThreadPoolExecutor() as pool:
        with throttle.as_quick():
            step = pool.submit(lambda: throttle.Throttle()(0.5))
            with pytest.raises(TimeoutError):
                step.result(0.2)
        step.result(PATIENCE / 2)


def test_a_size_counts_what_a_view_keeps_alive_and_shared_arrays_once():
    flows = np.empty(1_000_000)
    assert size_of({"few": flows[:3], "all": flows.T}) == pytest.approx(8e6, abs=2000)


def test_a_cached_value_that_grows_is_counted_again():
    tables = cache.cached(key := uuid4(), list)
    tables.append(np.empty(cache.CACHE_BYTES // 8))  # never touched
    cache.weigh_again(key)
    assert cache.cached(key, list) == []


def test_kept_work_is_bounded_and_expires():
    apps = [open_page("data") for _ in range(3)]

    def upload(app, share):
        content = bytes(int(share * session_store.KEPT_BYTES))  # never touched
        app.session_state.workspace.upload = Upload("large.csv", content)
        app.run()
        return [each.session_state.visitor in session_store._kept for each in apps]

    assert [upload(app, 0.4) for app in apps][-1] == [False, True, True]
    assert upload(apps[2], 1.1) == [False, True, False]
    session_store._kept.expire(time.monotonic() + session_store.KEPT_SECONDS - 600)
    assert len(session_store._kept) > 0
    session_store._kept.expire(time.monotonic() + session_store.KEPT_SECONDS + 1)
    assert len(session_store._kept) == 0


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
    assert_draws(app.segmented_control(key="what-if-view").set_value("Stress map").run())


def test_a_lever_keeps_its_place_while_another_tab_is_open():
    app = open_page("what_if")
    app.slider[0].set_value(-20.0)
    for tab in ("Lake", "Rules", "Main"):
        app.session_state["lever-tabs"] = tab
        assert_draws(app.run())
        assert app.session_state.workspace.workshop.current.river.mean_flow == -20
    assert app.slider[0].value == -20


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


def test_small_but_slow_requests_are_refused(monkeypatch):
    app = open_page("simulate")
    app.number_input[0].set_value(1)
    assert "years a trace" in app.number_input[1].set_value(100_000).run().error[0].value
    monkeypatch.setattr(results, "MAX_SITES", 1)
    basin = record_of(np.c_[seasonal_flows(), seasonal_flows(seed=1)])
    assert "at most 1 sites" in open_page("models", basin).error[0].value
