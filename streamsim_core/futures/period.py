"""A future like some years of the record."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.arrays import Bools
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import StreamSimError, check_whole, counted
from streamsim_core.formatting import amount
from streamsim_core.futures.future_fit import FutureFit, long_pilot, series_of, volumes_together
from streamsim_core.futures.moment_map import MomentMap
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.random_streams import RandomStreams
from streamsim_core.models.frame.simulator import Simulator
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.frame.uncertainty.rescaled_years import (
    FittedYear,
    NewTotals,
    RescaledYears,
)
from streamsim_core.models.frame.uncertainty.rescaling import Rescaling

LEAST_YEARS = 5
OFFERED_YEARS = 25
_MILDER = (
    "Those years were drier on average, but so much steadier that this future's bad years are "
    "milder than in one like the whole record. A small reservoir may fail less often."
)


def like_period(fit: Fit, first_year: int, last_year: int) -> FutureFit:
    """The fit's traces, with the annual mean and spread of some years of its record.

    Each simulated year's total is raised to a power and scaled, so that over all traces the totals
    have the period's mean and standard deviation. The seasons and the order of wet and dry years
    stay the whole record's.

    Parameters
    ----------
    fit
        Of a monthly or annual record, at any number of sites.
    first_year, last_year
        Both are included, and named as the record names its years.

    Raises
    ------
    StreamSimError
        If the period is not inside the record, or has fewer than 5 years without a gap.
    """
    all_series = series_of(fit)
    totals = volumes_together(all_series).sum(axis=1)
    chosen = _chosen(all_series[0], first_year, last_year)
    own, whole = totals[chosen & np.isfinite(totals)], totals[np.isfinite(totals)]
    if len(own) < LEAST_YEARS:
        raise StreamSimError(
            f"{first_year} to {last_year} has {counted(len(own), 'year')} without a gap, and a "
            f"period needs {LEAST_YEARS}. Choose a longer one."
        )
    unit, spread = all_series[0].total_unit, own.std(ddof=1)
    fact = (
        f"In those years the mean annual flow{' of all sites' * (len(all_series) > 1)} was "
        f"{amount(own.mean(), unit)} and its standard deviation {amount(spread, unit)}, against "
        f"{amount(whole.mean(), unit)} and {amount(whole.std(ddof=1), unit)} in the whole record."
    )
    caution = (
        f"{len(own)} years cannot tell a lasting change from a run of luck: chance alone moves "
        f"their mean by {amount(2 * whole.std(ddof=1) / np.sqrt(len(own)), unit)} or more either "
        "way. Nor can they show rare droughts, so the seasons and the persistence stay the whole "
        "record's. Take this as a stress test, not a forecast."
    )
    future = FutureFit(fit).with_years(
        lambda simulator: _LikePeriod(simulator, first_year, last_year)
    )
    # A dry period that lowers a risk looks like a mistake, unless the room is told why.
    milder = own.mean() < whole.mean() and _bad_year(future) > _bad_year(fit)
    name, cautions = period_name(first_year, last_year), [*[_MILDER] * bool(milder), caution]
    return future.described(name, [fact], cautions, mean=own.mean(), deviation=spread)


def period_name(first_year: int, last_year: int) -> str:
    return f"Like {first_year} to {last_year}"


def offered_periods(all_series: Sequence[SiteSeries]) -> dict[str, tuple[int, int]]:
    """The driest and the latest 25 whole years, by their titles; in a short record, half of it."""
    totals = volumes_together(all_series).sum(axis=1)
    years, totals = all_series[0].years[np.isfinite(totals)], totals[np.isfinite(totals)]
    length = OFFERED_YEARS if len(years) > OFFERED_YEARS else len(years) // 2
    if length < LEAST_YEARS:
        return {}
    driest = int(sliding_window_view(totals, length).mean(axis=1).argmin())
    return {
        f"The {which} {length} years": (int(years[first]), int(years[first + length - 1]))
        for which, first in (("driest", driest), ("latest", len(years) - length))
    }


def _bad_year(fit: Fit) -> float:
    """The driest year in 20, in a small run whose random numbers all futures share."""
    return float(np.quantile(fit.simulate(128, 20).flows.sum(axis=(2, 3)), 0.05))


def _chosen(series: SiteSeries, first: int, last: int) -> Bools:
    check_whole("The period's first year", first, -9999)
    check_whole("The period's last year", last, -9999)
    if first > last:
        raise StreamSimError(f"The period starts in {first}, after its end in {last}.")
    if first < series.years[0] or last > series.years[-1]:
        raise StreamSimError(
            f"The period {first} to {last} reaches outside the record, which covers "
            f"{series.years[0]} to {series.years[-1]}. Choose years within it."
        )
    return (series.years >= first) & (series.years <= last)


class _LikePeriod(RescaledYears):
    def __init__(self, simulator: Simulator, first: int, last: int) -> None:
        super().__init__(simulator, long_pilot(simulator))
        fitted, chosen = self._year_from(None), _chosen(self.all_series[0], first, last)
        self._moments = MomentMap(fitted.simulated, fitted.recorded[chosen])

    def _draw(
        self, fitted: FittedYear, streams: RandomStreams, start: InitialConditions | None
    ) -> tuple[NewTotals, Rescaling]:
        return self._moments, Rescaling(fitted.shape, None, continuing=start is not None)
