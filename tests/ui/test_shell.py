"""The shared cache, the throttle and the store of sessions."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from uuid import uuid4

import numpy as np
import pytest

from streamsim_core import StreamSimError
from streamsim_core.progress import silent
from streamsim_core.ui.shell import cache, session_store, throttle
from streamsim_core.ui.shell.memory_size import size_of
from streamsim_core.ui.shell.state import Upload
from tests.ui.support import open_page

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


@pytest.mark.slow
def test_kept_work_is_bounded_and_expires():
    apps = [open_page("data") for _ in range(3)]

    def upload(app, share):
        content = bytes(int(share * session_store.STORE_BYTES))  # never touched
        app.session_state.workspace.upload = Upload("large.csv", content)
        app.run()
        return [each.session_state.visitor in session_store._workspaces for each in apps]

    assert [upload(app, 0.4) for app in apps][-1] == [False, True, True]
    assert upload(apps[2], 1.1) == [False, True, False]
    session_store._workspaces.expire(time.monotonic() + session_store.EXPIRY_SECONDS - 600)
    assert len(session_store._workspaces) > 0
    session_store._workspaces.expire(time.monotonic() + session_store.EXPIRY_SECONDS + 1)
    assert len(session_store._workspaces) == 0


def test_the_cache_forgets_the_oldest_past_its_bound():
    made = []

    def big(number):
        made.append(number)
        return np.empty(cache.CACHE_BYTES // 20)  # 40 % of the bound, never touched

    for number in (0, 1, 0, 2, 0, 1):
        cache.cached(("big", number), lambda number=number: big(number))
    assert made == [0, 1, 2, 1]
