"""What a format declares, and what its writer is given."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.units import convertible_units
from streamsim_core.errors import StreamSimError
from streamsim_core.exports.timeline import Timeline


@dataclass(frozen=True, eq=False)
class ExportLayout:
    """The size, dates and unit of what will be written: all known before any flow is."""

    timeline: Timeline
    traces: int
    sites: tuple[str, ...]
    unit: str
    source_years: bool = False
    """Whether each site's source years follow all the sites' flows, on the blocks' last axis."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.traces, len(self.timeline), len(self.sites)


@dataclass(frozen=True, eq=False)
class Export:
    """What a format's writer is given."""

    layout: ExportLayout
    about: Mapping[str, object]
    """How the flows were made, and their unit. Fit for JSON."""
    blocks: Iterable[Floats]
    """Runs of whole traces, in order, each (trace, step, site). They can be read only once."""

    def traces(self) -> Iterable[tuple[int, Floats]]:
        """Each trace's number, from 1, and its (step, site) flows."""
        return enumerate((trace for block in self.blocks for trace in block), start=1)

    def whole(self) -> Floats:
        """All the flows at once, for a format that is not laid out trace by trace."""
        return np.concatenate(list(self.blocks))


@dataclass(frozen=True)
class Format:
    """One export format: its writer, and the sizes, units and dates that it can hold."""

    name: str
    label: str
    summary: str
    suffix: str | None
    """None if it is a folder of files."""
    write: Callable[[Export, Path], None]
    max_values: int | None = None
    check: Callable[[ExportLayout], None] = lambda _layout: None
    """Refuses whatever else the format cannot hold."""
    units: Callable[[str], list[str]] = convertible_units
    """The units it can hold flows of this unit in. The default is their own, or else the first."""
    per_day: bool = False
    """Whether each step's volume is divided by its days."""
    calendar: tuple[int, int] | None = None
    """The earliest and latest year that its readers understand; None if it needs no dates."""
    on_negatives: str = ""
    """A warning for flows below zero."""
    takes_source_years: bool = False


def check_limit(label: str, count: int, limit: int, things: str) -> None:
    """Refuse more `things` than the format named `label` can hold."""
    if count > limit:
        raise StreamSimError(
            f"{label} is limited to {limit:,} {things}, and this run has {count:,}. "
            "Ask for a smaller run, or choose CSV or Parquet."
        )
