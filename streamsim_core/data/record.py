"""A flow record: a regular series at one or more sites, with NaN in its gaps."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from streamsim_core.arrays import Dates, Floats, Ints, is_constant, read_only, shifted
from streamsim_core.data.seasons import MONTH_NAMES, months_before_january
from streamsim_core.data.summary import Summarised, Summary, four_figures
from streamsim_core.data.units import UNITS, UNKNOWN, conversion_factors, unit_named
from streamsim_core.errors import StreamSimError, counted, listed, quoted

if TYPE_CHECKING:
    import pandas as pd

Step: TypeAlias = Literal["daily", "monthly", "annual"]
MIN_SHARE_OF_DAYS = 0.9
MAX_LAG = 120


@dataclass(frozen=True)
class Predictor:
    """A monthly or annual series at one site, taken `lag` steps before the flow it predicts."""

    record: "Record"
    lag: int


@dataclass(frozen=True, eq=False, repr=False)
class Record(Summarised):
    """Recorded flows at one or more sites, at a regular step. `read_record` makes one.

    A record is immutable: its methods return new records.

    Attributes
    ----------
    values
        Read-only flows in `unit`, shaped (step, site), with NaN in gaps.
    start
        The first day of the first step; `dates` has that of every step.
    step
        "daily", "monthly" or "annual".
    sites
        The name of each column of `values`.
    unit
        A rate, volume or depth, such as "m3/s", "hm3" or "mm"; or "unknown". Any other
        spelling that is understood, such as "cfs", becomes ours, and the rest are refused.
    year_start
        The month in which years begin, 1 to 12.
    notes
        Sentences on what the reader left out or merged.
    predictors
        The series added by `with_predictor`.
    """

    values: Floats
    start: np.datetime64
    step: Step
    sites: tuple[str, ...]
    unit: str = UNKNOWN
    year_start: int = 1
    notes: tuple[str, ...] = ()
    predictors: tuple[Predictor, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", read_only(np.array(self.values, dtype=float)))
        object.__setattr__(self, "start", self.start.astype("M8[D]"))
        object.__setattr__(self, "unit", unit_named(str(self.unit)))

    @property
    def dates(self) -> Dates:
        """The first day of every step, as datetime64[D]."""
        return _step_edges(self)[:-1]

    def select(
        self,
        *,
        sites: Sequence[str] | None = None,
        first_year: int | None = None,
        last_year: int | None = None,
        year_start: int | None = None,
        unit: str | None = None,
    ) -> "Record":
        """A new record of some sites and years, in another unit. What is not given stays.

        Parameters
        ----------
        sites
            Their names, or the gauge numbers in their names, in the order wanted.
        first_year, last_year
            The period, with both ends included. A year that starts after January is named for
            the year in which it ends: with `year_start=10`, 1951 begins in October 1950.
        year_start
            The month in which years begin, 1 to 12. Annual values are not regrouped.
        unit
            The unit to convert to. Rates and volumes convert by the days in each step.

        Raises
        ------
        StreamSimError
            If a site is unknown, the period misses the record, or the unit cannot be converted.
        """
        record = self if sites is None else _at_sites(self, sites)
        if year_start is not None:
            record = _starting_in(record, year_start)
        if first_year is not None or last_year is not None:
            record = _in_years(record, first_year, last_year)
        return record if unit is None else _converted(record, unit_named(unit))

    def with_predictor(self, series: "Record", *, lag: int = 1) -> "Record":
        """A new record with outside series for `knn`, `mknn` and `mrs` to condition on.

        Parameters
        ----------
        series
            A record in any unit, such as a climate index. Each of its sites becomes a predictor.
        lag
            How long a value comes before the flow that it predicts, from 0 (the same step) to
            120: in years if this record is annual, and otherwise in months.

        Raises
        ------
        StreamSimError
            If a series is constant, does not overlap the flows, or is already there at that lag.
        """
        if not isinstance(lag, Integral) or not 0 <= lag <= MAX_LAG:
            raise StreamSimError(
                f"The lag must be a whole number from 0 to {MAX_LAG}, not {lag}: a predictor "
                "cannot come after the flow that it predicts."
            )
        added = [_predictor(self, series.select(sites=[site]), lag) for site in series.sites]
        return replace(self, predictors=(*self.predictors, *added))

    def to_frame(self) -> "pd.DataFrame":
        """A copy of the flows, with the unit in `attrs["unit"]`.

        Returns
        -------
        A row for each step, indexed by its first day, and a column for each site. Gaps are NaN.
        """
        import pandas as pd

        dates = pd.DatetimeIndex(self.dates.astype("M8[us]"), name="date")
        frame = pd.DataFrame(self.values, dates, list(self.sites), copy=True)
        frame.attrs["unit"] = self.unit
        return frame

    def _summary(self) -> Summary:
        unit = "an unknown unit" if self.unit == UNKNOWN else self.unit
        title = f"Record of {self.step} flows at {counted(len(self.sites), 'site')}, in {unit}"
        if self.year_start != 1:
            title += f", with years from {MONTH_NAMES[self.year_start - 1]}"
        dates = self.dates.astype("M8[D]" if self.step == "daily" else "M8[M]")
        labels = year_names(self) if self.step == "annual" else dates
        rows = [("Site", "From", "To", "Missing", "Mean")]
        for site, flows in zip(self.sites, self.values.T, strict=True):
            if len(known := np.flatnonzero(np.isfinite(flows))):
                first, last = map(str, labels[known[[0, -1]]])
                missing = np.ptp(known) + 1 - len(known)
                rows.append((site, first, last, f"{missing:,}", four_figures(flows[known].mean())))
            else:
                rows.append((site, "", "", "all", ""))
        given = [f"Predictor: {quoted(p.record.sites[0])} at lag {p.lag}." for p in self.predictors]
        return Summary(title, rows, [*self.notes, *given])

    @cached_property
    def _digest(self) -> str:
        facts = (str(self.start), self.step, self.sites, self.unit, self.year_start, self.notes)
        given = [(digest(predictor.record), predictor.lag) for predictor in self.predictors]
        return hashlib.sha256(repr((facts, given)).encode() + self.values.tobytes()).hexdigest()


def digest(record: Record) -> str:
    """A key that changes whenever anything in the record does."""
    return record._digest


def year_names(record: Record) -> Ints:
    """The year that each step belongs to."""
    months = record.dates.astype("M8[M]").astype(np.int64)
    return (months + months_before_january(record.year_start)) // 12 + 1970


def without_days(record: Record) -> Record:
    """A daily record as a monthly one; any other, as it is."""
    if record.step != "daily":
        return record
    months, firsts = np.unique(record.dates.astype("M8[M]"), return_index=True)
    lengths = (shifted(months, 1).astype("M8[D]") - months.astype("M8[D]")).astype(float)[:, None]
    present = np.add.reduceat(np.isfinite(record.values).astype(int), firsts)
    means = np.add.reduceat(np.nan_to_num(record.values), firsts) / np.maximum(present, 1)
    enough = present >= MIN_SHARE_OF_DAYS * lengths
    values = np.where(enough, means * lengths if UNITS[record.unit].accumulates else means, np.nan)
    notes = record.notes
    if dropped := int((~enough & (present > 0))[1:-1].sum()):
        too_few = f"under {MIN_SHARE_OF_DAYS:.0%} of the days"
        notes += (f"Left as gaps: {counted(dropped, 'month')} with {too_few}.",)
    return replace(record, values=values, start=months[0], step="monthly", notes=notes)


def _predictor(record: Record, series: Record, lag: int) -> Predictor:
    name, theirs, ours = series.sites[0], year_names(series), year_names(record)
    if any((other.record.sites[0], other.lag) == (name, lag) for other in record.predictors):
        raise StreamSimError(f"{quoted(name)} is already a predictor at lag {lag}.")
    if lag == 0 and name in record.sites:
        raise StreamSimError(
            f"{quoted(name)} is being simulated, so it cannot predict itself at lag 0."
        )
    if theirs[0] > ours[-1] or theirs[-1] < ours[0]:
        raise StreamSimError(
            f"{quoted(name)} covers {theirs[0]} to {theirs[-1]}, and the flows {ours[0]} to "
            f"{ours[-1]}: they do not overlap."
        )
    if is_constant(series.values[np.isfinite(series.values)]):
        raise StreamSimError(f"{quoted(name)} is constant, so it can predict nothing.")
    return Predictor(replace(without_days(series), notes=(), predictors=()), int(lag))


def _step_edges(record: Record) -> Dates:
    offsets = np.arange(len(record.values) + 1)
    if record.step == "daily":
        return shifted(record.start, offsets)
    months = offsets * (12 if record.step == "annual" else 1)
    return shifted(record.start.astype("M8[M]"), months).astype("M8[D]")


def _at_sites(record: Record, sites: Sequence[str]) -> Record:
    wanted = [sites] if isinstance(sites, str) else sites
    names = tuple(dict.fromkeys(_site_named(record, name) for name in wanted))
    if not names:
        raise StreamSimError("Choose at least one site.")
    columns = [record.sites.index(name) for name in names]
    return replace(record, values=record.values[:, columns], sites=names)


def _site_named(record: Record, name: str) -> str:
    """The site of this name or, failing that, the only one with this gauge number in its name."""
    if name in record.sites:
        return name
    numbered = [site for site in record.sites if str(name)[:1].isdigit() and name in site.split()]
    if len(numbered) != 1:
        known = listed(map(quoted, record.sites))
        raise StreamSimError(f"There is no site {quoted(name)}. The record has {known}.")
    return numbered[0]


def _starting_in(record: Record, month: int) -> Record:
    if not isinstance(month, Integral) or not 1 <= month <= 12:
        raise StreamSimError(f"The year start must be a month from 1 to 12, not {month}.")
    if record.step != "annual":
        return replace(record, year_start=month)
    # Annual values cannot be regrouped: they keep their names, and only their dates move.
    first_year = int(year_names(record)[0]) - (month > 1)
    return replace(record, year_start=month, start=np.datetime64(f"{first_year:04}-{month:02}"))


def _in_years(record: Record, first: int | None, last: int | None) -> Record:
    if first is not None and last is not None and first > last:
        raise StreamSimError(f"The period starts in {first}, after its end in {last}.")
    years = year_names(record)
    keep = (years >= (years[0] if first is None else first)) & (
        years <= (years[-1] if last is None else last)
    )
    if not keep.any():
        raise StreamSimError(f"The record covers {years[0]} to {years[-1]}, outside that period.")
    return replace(record, values=record.values[keep], start=record.dates[keep][0])


def _converted(record: Record, unit: str) -> Record:
    days = np.diff(_step_edges(record)).astype(float)
    factors = conversion_factors(record.unit, unit, days)
    return replace(record, values=record.values * factors[:, None], unit=unit)
