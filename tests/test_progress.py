"""The bar on a terminal or in a notebook, and the reports that feed it."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from itertools import count

import pytest

from streamsim_core import MODELS
from streamsim_core.progress import part_of, progress_bar, tracked
from tests.support import record_of, seasonal_flows


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.fixture
def slow_work(monkeypatch):
    """A second passes between any two reports."""
    monkeypatch.setattr("streamsim_core.progress.monotonic", count().__next__)


def work():
    with progress_bar("Working") as progress:
        for half in range(2):
            assert list(tracked("ab", part_of(progress, half, 2))) == ["a", "b"]


@pytest.mark.parametrize(
    ("screen", "redirect"), [(Terminal, redirect_stderr), (Notebook, redirect_stdout)]
)
def test_nested_work_fills_one_bar_and_wipes_it(slow_work, screen, redirect):
    with redirect(screen()) as shown:
        work()
    drawn = re.findall(r"(\d+)%, 0:00:0(\d) left", shown.getvalue())
    assert drawn == [("25", "3"), ("50", "2"), ("75", "1")]
    *_, last, wipe, _ = shown.getvalue().split("\r")
    assert wipe == " " * len(last)


def test_a_pipe_and_a_servers_thread_get_nothing(slow_work, capsys):
    work()
    assert capsys.readouterr() == ("", "")
    with redirect_stderr(Terminal()) as shown, ThreadPoolExecutor() as threads:
        threads.submit(work).result()
    assert shown.getvalue() == ""


def test_quick_work_shows_nothing(monkeypatch):
    monkeypatch.setattr("streamsim_core.progress.monotonic", lambda: 0)
    with redirect_stderr(Terminal()) as shown:
        work()
    assert shown.getvalue() == ""


def test_the_library_draws_a_bar_unless_it_is_given_a_callback(slow_work):
    fit, shares = MODELS["par"]().fit(record_of(seasonal_flows())), []
    with redirect_stderr(Terminal()) as shown:
        fit.simulate(2, 4, progress=shares.append)
        assert (shown.getvalue(), shares) == ("", [0.25, 0.5, 0.75, 1])
        fit.simulate(2, 4)
    assert "Simulating [##########----------]  50%" in shown.getvalue()
