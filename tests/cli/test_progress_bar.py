"""The bar on a terminal, and the reports that feed it."""

import io
import re
from contextlib import redirect_stderr

import pytest

from streamsim_core.cli.progress_bar import progress_bar
from streamsim_core.progress import part_of, tracked


@pytest.mark.parametrize(
    ("terminal", "shown", "percents"),
    [(True, True, [0, 25, 50, 75, 100]), (True, False, []), (False, True, [])],
)
def test_nested_work_fills_one_bar_and_only_on_a_terminal(terminal, shown, percents):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    with redirect_stderr(screen), progress_bar("Working", shown=shown) as progress:
        for half in range(2):
            assert list(tracked("ab", part_of(progress, half, 2))) == ["a", "b"]
    assert [int(each) for each in re.findall(r"(\d+)%", screen.getvalue())] == percents
    assert bool(screen.getvalue()) == bool(percents)
