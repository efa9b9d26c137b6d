"""The one way in which a long computation reports how far it has come.

Whatever is slow takes a `Progress` and calls it. Only the front ends draw one, each with its
`progress_bar`: `cli/progress_bar.py` on a terminal and `ui/widgets/common.py` on a page. The
callback may raise to end the work, so a computation must let its exceptions through.
"""

from collections.abc import Callable, Collection, Iterator
from typing import TypeAlias, TypeVar

_T = TypeVar("_T")

Progress: TypeAlias = Callable[[float], None]
"""Called now and then with the share of the work that is done, from 0 to 1."""


def silent(_share: float) -> None:
    """Report to nobody."""


def part_of(progress: Progress, index: int, parts: int) -> Progress:
    """The progress of one of several equal parts of a job."""
    return lambda share: progress((index + share) / parts)


def tracked(items: Collection[_T], progress: Progress) -> Iterator[_T]:
    """The items of a loop, each reported as done when the loop asks for the next."""
    for done, item in enumerate(items, 1):
        yield item
        progress(done / len(items))
