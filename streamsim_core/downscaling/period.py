"""The days to be downscaled: the record's own, or those of another table of predictors."""

from dataclasses import dataclass, field

import numpy as np

from streamsim_core.arrays import Dates, Floats
from streamsim_core.data.record import Record
from streamsim_core.data.seasons import MONTH_NAMES
from streamsim_core.downscaling.calendar import months_of
from streamsim_core.downscaling.library import MAX_DAYS, AnalogueLibrary, term_values
from streamsim_core.downscaling.tables import days_with_values
from streamsim_core.errors import StreamSimError, counted, listed, quoted

_OFTEN_OUTSIDE = 0.05


@dataclass(frozen=True, eq=False)
class Period:
    """`values` is (day, term). In the record's own period, no day may be drawn for itself."""

    dates: Dates = field(repr=False)
    values: Floats = field(repr=False)
    is_own: bool
    notes: tuple[str, ...] = ()


def recorded_period(library: AnalogueLibrary) -> Period:
    """The library's own days."""
    return Period(library.dates, library.features[:, :-1], is_own=True)


def period_in(predictors: Record, library: AnalogueLibrary, *, is_own: bool) -> Period:
    """Every day of the table that has its predictors, in a season that the library covers."""
    dates = days_with_values(predictors)
    values = term_values(predictors, library.terms, dates)
    months = np.unique(months_of(library.dates))
    in_season = np.isin(months_of(dates), months) & (library.days_in_window(dates) > library.ks[-1])
    kept = in_season & np.isfinite(values).all(axis=1)
    if not kept.any():
        raise StreamSimError(
            "No day has all the chosen predictors and is in a month that the rain covers "
            f"({listed(MONTH_NAMES[month - 1] for month in months)}). Give predictors for those."
        )
    if kept.sum() > MAX_DAYS:
        raise StreamSimError(
            f"There are {kept.sum():,} days to downscale; the limit is {MAX_DAYS:,}. "
            "Split the table of predictors."
        )
    skipped = {
        "outside the season in use": int((~in_season).sum()),
        "with a predictor missing": int((in_season & ~kept).sum()),
    }
    notes = [f"Not downscaled: {counted(n, 'day')} {why}." for why, n in skipped.items() if n]
    notes += _range_notes(library, values[kept])
    return Period(dates[kept], values[kept], is_own, tuple(notes))


def _range_notes(library: AnalogueLibrary, values: Floats) -> list[str]:
    known = library.features[:, :-1]
    outside = ((values < known.min(axis=0)) | (values > known.max(axis=0))).mean(axis=0)
    return [
        f"{quoted(term.name)} is outside its recorded range on {share:.0%} of the days to be "
        "downscaled. Check its unit and bias: such days can only take the nearest recorded rain."
        for term, share in zip(library.terms, outside, strict=True)
        if share > _OFTEN_OUTSIDE
    ]
