"""A first look at a record: its extent, gaps, seasons and flow-duration curve."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Dates, Floats
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.diagnostics.statistics.comparison import LEVELS
from streamsim_core.estimators.moments import quantiles

EXCEEDANCE = np.r_[0.1, 0.2, 0.5, 1:100, 99.5, 99.8, 99.9]
"""Percent of the time, closer together towards the ends."""


@dataclass(frozen=True)
class SiteOverview:
    """At the record's own step; `missing` counts the gaps between `first` and `last`."""

    name: str
    first: str | None
    last: str | None
    valid: int
    missing: int
    mean: float | None


def site_overviews(record: Record) -> list[SiteOverview]:
    """Each site's period, count of values and gaps, and mean in the record's unit."""
    dates = record.dates
    return [_overview(*site, dates) for site in zip(record.sites, record.values.T, strict=True)]


def _overview(name: str, values: Floats, dates: Dates) -> SiteOverview:
    rows = np.flatnonzero(np.isfinite(values))
    if not len(rows):
        return SiteOverview(name, None, None, 0, 0, None)
    first, last = str(dates[rows[0]]), str(dates[rows[-1]])
    missing = int(rows[-1] - rows[0] + 1 - len(rows))
    return SiteOverview(name, first, last, len(rows), missing, float(values[rows].mean()))


def gaps(record: Record, site: int) -> list[dict[str, str | int]]:
    """Each run of missing steps between the site's first and last value."""
    rows, dates = np.flatnonzero(np.isfinite(record.values[:, site])), record.dates
    return [
        {
            "From": str(dates[rows[at] + 1]),
            "To": str(dates[rows[at + 1] - 1]),
            "Steps missing": int(rows[at + 1] - rows[at] - 1),
        }
        for at in np.flatnonzero(np.diff(rows) > 1)
    ]


def seasonal_levels(series: SiteSeries) -> Floats:
    """Quantiles (level, season) of the recorded flows, at `LEVELS`."""
    return quantiles(series.flows, LEVELS, axis=0)


def flow_duration(values: Floats) -> Floats:
    """The flow that is exceeded for each percentage in `EXCEEDANCE`, along the last axis."""
    return np.moveaxis(quantiles(values, 1 - EXCEEDANCE / 100, axis=-1), 0, -1)
