"""Settling an export's dates and unit, and refusing an impossible one, before there are flows."""

from dataclasses import dataclass, replace
from math import prod
from numbers import Integral

from streamsim_core.arrays import Floats
from streamsim_core.daily.disaggregation import check_daily_size
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.units import UNKNOWN, conversion_factors, unit_named
from streamsim_core.errors import StreamSimError, counted, listed
from streamsim_core.exports.base import ExportLayout, Format, check_limit
from streamsim_core.exports.source_years import check_room_for_source_years
from streamsim_core.exports.timeline import Timeline, daily_timeline, seasonal_timeline

DEFAULT_FIRST_YEAR = 2001
MAX_FIRST_YEAR = 9999


@dataclass(frozen=True, eq=False)
class ExportPlan:
    """An export that has passed its checks, and lacks only the flows."""

    format: Format
    layout: ExportLayout
    factors: Floats
    """What to multiply each step's flows by."""

    @property
    def unit(self) -> str:
        """The unit of the numbers in the file."""
        return self.layout.unit + ("/day" if self.format.per_day else "")


@dataclass(frozen=True)
class ExportSize:
    """How much is to be written, and whether by the day."""

    traces: int
    years: int
    seasons: Seasons
    sites: tuple[str, ...]
    daily: bool = False
    source_years: bool = False

    def layout(self, format: Format, unit: str, first_year: int | None) -> ExportLayout:
        if self.daily:
            check_daily_size(self.traces, self.years, len(self.sites))
        if self.source_years:
            check_room_for_source_years(format, daily=self.daily)
        first_year = first_year_for(format, self.years, first_year)
        steps = daily_timeline if self.daily else seasonal_timeline
        timeline = steps(self.seasons, self.years, first_year)
        return ExportLayout(timeline, self.traces, self.sites, unit, self.source_years)


def first_year_for(format: Format, years: int, requested: int | None) -> int | None:
    """The year asked for or, if the format needs dates, a default early enough to fit in."""
    if requested is not None:
        if not isinstance(requested, Integral) or not 1 <= requested <= MAX_FIRST_YEAR:
            raise StreamSimError(
                f"The first year must be a whole number from 1 to {MAX_FIRST_YEAR}, "
                f"not {requested!r}."
            )
        return int(requested)
    if format.calendar is None:
        return None
    earliest, latest = format.calendar
    return max(earliest, min(DEFAULT_FIRST_YEAR, latest - years + 1))


def default_unit(format: Format, source: str) -> str:
    """The flows' own unit if the format takes it, or else the first that it does take."""
    possible = format.units(source)
    if not possible and source == UNKNOWN:
        raise StreamSimError(f"{format.label} needs the flows' unit. Give the file's unit first.")
    if not possible:
        raise StreamSimError(
            f"{format.label} cannot take flows in {source}. Choose another format."
        )
    return source if source in possible else possible[0]


def plan_export(format: Format, flows: ExportLayout, unit: str | None) -> ExportPlan:
    """How to write flows of this layout, in `unit` or else the nearest to their own."""
    timeline = flows.timeline
    target = _target_unit(format, flows.unit, unit)
    factors = conversion_factors(flows.unit, target, timeline.days)
    if target not in (possible := format.units(flows.unit)):
        a_day = ", each as a volume a day" if format.per_day else ""
        raise StreamSimError(
            f"{format.label} cannot take {target}, only {listed(possible)}{a_day}."
        )
    layout = replace(flows, unit=target)
    _check_calendar(format, timeline)
    format.check(layout)
    if format.max_values:
        check_limit(format.label, prod(layout.shape), format.max_values, "values")
    return ExportPlan(format, layout, factors / timeline.days if format.per_day else factors)


def _target_unit(format: Format, source: str, requested: str | None) -> str:
    default = default_unit(format, source)
    if requested is None:
        return default
    return unit_named(requested.lower().removesuffix("/day") if format.per_day else requested)


def _check_calendar(format: Format, timeline: Timeline) -> None:
    if format.calendar is None:
        return
    (earliest, latest), (first, last) = format.calendar, timeline.calendar_years
    if earliest <= first and last <= latest:
        return
    named = int(timeline.labels["year"][0])
    low, high = named + earliest - first, named + latest - last
    cause = f"{format.label} takes dates from {earliest} to {latest}"
    if low > high:
        most = counted(last - named + 1 - (low - high), "year")
        raise StreamSimError(f"{cause}. Ask for at most {most}, or choose another format.")
    raise StreamSimError(
        f"{cause}, and these traces would run from {first} to {last}. "
        f"Choose a first year from {low} to {min(high, MAX_FIRST_YEAR)}."
    )
