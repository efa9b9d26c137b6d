"""Reporting how far a long computation has come."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float], None]
"""Called now and then with the share of the work that is done, from 0 to 1."""


def silent(_share: float) -> None:
    """Report to nobody."""


def part_of(progress: Progress, index: int, parts: int) -> Progress:
    """The progress of one of several equal parts of a job."""
    return lambda share: progress((index + share) / parts)
