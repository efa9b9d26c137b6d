"""Calibrating the water balance on a record, and its skill on years that it did not see."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamsim_core.arrays import Bools, Floats, Ints, first_minimum
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.errors import StreamSimError, counted
from streamsim_core.estimators.evolution import minimise_together
from streamsim_core.futures.water_balance import PARAMETERS, Catchment, water_balance
from streamsim_core.futures.weather import Weather
from streamsim_core.progress import Progress

_MOST_YEARS = 60
_WARM_UP_MONTHS = 36
_LOG_OFFSET = 0.01  # of the mean, so that a year without flow has a logarithm
_ANNUAL_WEIGHT = 0.5
_ELASTICITY_WEIGHT = 3.0
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Overlap:
    """The latest whole years that have both flow and weather."""

    weather: Weather
    """Up to the last of them, with some months before the first if there are any."""
    months: Ints
    """Each one's places in the weather, shaped (year, 12)."""
    years: Ints
    flows: Floats
    """Volumes (year, season) over their mean annual total, so that no unit or area is needed."""

    @classmethod
    def of(cls, series: SiteSeries, volumes: Floats, weather: Weather) -> "Overlap":
        """`volumes` are laid out like the flows of `series`."""
        starts = series.start.astype(int) + 12 * np.arange(len(volumes)) - weather.months[0]
        covered = (starts >= 0) & (starts + 12 <= len(weather.months))
        rows = np.flatnonzero(covered & np.isfinite(volumes).all(axis=1))[-_MOST_YEARS:]
        if len(rows) < MIN_YEARS:
            first, last = weather.months[[0, -1]] // 12 + 1970
            shared = f"overlap in only {counted(len(rows), 'whole year')}"
            raise StreamSimError(
                f"The weather covers {first} to {last}, and the flows {series.years[0]} to "
                f"{series.years[-1]}: they {shared if len(rows) else 'do not overlap'}, and "
                f"calibration needs {MIN_YEARS}."
            )
        if (mean := volumes[rows].sum(axis=1).mean()) <= 0:
            raise StreamSimError("The mean flow is not above zero, so no rain can explain it.")
        begin = max(starts[rows[0]] - _WARM_UP_MONTHS, 0)
        months = starts[rows, None] + np.arange(12) - begin
        # Rounded, so that a record in another unit leads the search the same way.
        flows = (volumes[rows] / mean).clip(0).round(9)
        return cls(
            weather.part(slice(begin, starts[rows[-1]] + 12)), months, series.years[rows], flows
        )

    def modelled(self, catchment: Catchment, rain: Floats, warming: Floats) -> Floats:
        """Flows in mm (year, season, run), with each run's change of `rain` (%) and `warming`."""
        weather = self.weather
        # The stores fill on the first years, which then run again.
        order = np.r_[:_WARM_UP_MONTHS, : len(weather.months)]
        flow = water_balance(
            catchment,
            weather.rain[order, None] * (1 + rain / 100),
            weather.temperature[order, None] + warming,
            weather.pet(warming)[order],
        ).flow[_WARM_UP_MONTHS + self.months]
        return flow if self.flows.shape[1] == 12 else flow.sum(axis=1, keepdims=True)

    def elasticity(self, flows: Floats, rows: Bools) -> Floats:
        """The slope of log annual flow on log annual rain, in these `rows` of relative flows."""
        rain, totals = self._log_years(flows, rows, self._water_year_start)
        return rain @ totals / (rain @ rain + _TINY)

    @cached_property
    def _water_year_start(self) -> int:
        """The season from which a year's rain best explains its flow: before the snow, if any."""
        rows = np.ones(len(self.flows), bool)
        years = [self._log_years(self.flows, rows, s) for s in range(self.flows.shape[1])]
        return first_minimum([-r @ q / (r.std() * q.std() + _TINY) for r, q in years])

    def _log_years(self, flows: Floats, rows: Bools, season: int) -> tuple[Floats, Floats]:
        """Of the rain, less its mean, and of the flows, in years that begin in `season`."""
        rain, totals = (
            each[:, season:].sum(axis=1) + np.roll(each[:, :season].sum(axis=1), -1, axis=0)
            for each in (self.weather.rain[self.months[rows]], flows[rows])
        )
        return np.log1p(rain) - np.log1p(rain).mean(), np.log(totals + _LOG_OFFSET)


@dataclass(frozen=True, eq=False)
class Calibration:
    """The catchment that fits all the years, and the skill of the two that each fit half."""

    catchment: Catchment
    skill: float
    """The share of the error of each season's usual flow that is removed, in square roots."""
    efficiency: float
    """Nash and Sutcliffe's, of the flows themselves."""
    annual_efficiency: float


def calibrate(overlap: Overlap, progress: Progress) -> Calibration:
    """Fit all the years, the earlier half and the later half; each half predicts the other."""
    observed, none = overlap.flows[..., None], np.zeros(1)
    early = np.arange(len(observed)) < len(observed) / 2
    samples = (early | ~early, early, ~early)

    def losses(places: Floats) -> Floats:
        flows = overlap.modelled(Catchment.at(places.reshape(PARAMETERS, -1)), none, none)
        own = np.split(flows, len(samples), axis=2)
        return np.array([_loss(overlap, *each) for each in zip(own, samples, strict=True)])

    best = minimise_together(losses, PARAMETERS, len(samples), progress)
    flows = overlap.modelled(Catchment.at(best), none, none)
    from_early, from_late = (_to_scale(flows[..., [i]], observed, samples[i]) for i in (1, 2))
    unseen = np.where(early[:, None, None], from_late, from_early)
    missed, usually_missed = (
        _unseen_error(*pair, observed, early) for pair in ((from_early, from_late), (none, none))
    )
    return Calibration(
        Catchment.at(best[:, :1]),
        skill=1 - missed / (usually_missed + _TINY),
        efficiency=1 - _error(unseen, observed).item(),
        annual_efficiency=1 - _error(_annual(unseen), _annual(observed)).item(),
    )


def _unseen_error(from_early: Floats, from_late: Floats, observed: Floats, early: Bools) -> float:
    """The squared error in square roots of flow, less each season's bias in the calibration years.

    That bias cancels in a future too. With no flows at all, what is left is the usual flow.
    """
    total = 0.0
    for flows, seen in ((from_early, early), (from_late, ~early)):
        errors = np.sqrt(flows) - np.sqrt(observed)
        total += np.square(errors[~seen] - errors[seen].mean(axis=0)).sum()
    return float(total)


def _loss(overlap: Overlap, flows: Floats, rows: Bools) -> Floats:
    """Months alone would let a model fit well and still answer a change of rain wrongly."""
    observed = overlap.flows[..., None]
    flows = _to_scale(flows, observed, rows)
    wanted = overlap.elasticity(observed, rows)
    missed = (overlap.elasticity(flows, rows) - wanted) / np.maximum(wanted, 1)
    flows, observed = flows[rows], observed[rows]
    return (
        _error(np.sqrt(flows), np.sqrt(observed))
        + _ANNUAL_WEIGHT * _error(_annual(flows), _annual(observed))
        + _ELASTICITY_WEIGHT * missed**2
    )


def _to_scale(flows: Floats, observed: Floats, rows: Bools) -> Floats:
    """Times the area that gives these rows the observed mean."""
    return flows * (observed[rows].sum() / (flows[rows].sum(axis=(0, 1)) + _TINY))


def _annual(flows: Floats) -> Floats:
    return flows.sum(axis=1, keepdims=True)


def _error(flows: Floats, observed: Floats) -> Floats:
    """Each run's mean squared error over the observed variance."""
    return np.square(flows - observed).mean(axis=(0, 1)) / (observed.var() + _TINY)
