"""The water that reaches a reservoir: simulated traces, and the record laid out like them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.arrays import Floats, Ints
from streamsim_core.data.ensemble import Ensemble, seasons_of
from streamsim_core.data.seasons import Seasons, months_before_january
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import volume_weights
from streamsim_core.diagnostics.statistics.storage import sequent_peak
from streamsim_core.errors import StreamSimError
from streamsim_core.futures.response import ClimateChange, ClimateResponse
from streamsim_core.models.frame.basin import stacked
from streamsim_core.models.frame.fit import Fit, continue_from
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.planning.inflow_changes import changed, worst_drought
from streamsim_core.planning.levers import InflowChanges, Scenario
from streamsim_core.planning.reservoir import Reservoir
from streamsim_core.progress import Progress, silent

_BASELINE_YIELD = 0.7
_BASELINE_STORAGE = 0.6  # of what the record needs, so that the baseline sometimes runs short


@dataclass(frozen=True, eq=False)
class RecordedInflows:
    """The record's `volumes` as one trace (year, season, 1), with NaN in every year with a gap."""

    volumes: Floats
    seasons: Seasons
    first_year: int

    @classmethod
    def of(cls, all_series: Sequence[SiteSeries], first_season: int = 0) -> "RecordedInflows":
        """The sites added up, in years that begin in `first_season`."""
        first = all_series[0]
        volumes = stacked(all_series).sum(axis=2) * first.weights
        steps = np.r_[volumes.ravel()[first_season:], np.full(first_season, np.nan)]
        years = steps.reshape(*volumes.shape, 1)
        whole = np.isfinite(years).all(axis=(1, 2))
        years[~whole] = np.nan
        if whole.sum() < 2:
            raise StreamSimError("The inflow has under two whole years. Choose other sites.")
        if np.nansum(years) <= 0:
            raise StreamSimError(
                "The mean inflow is not above zero, so it cannot fill a reservoir."
            )
        seasons = Seasons(first.seasons.count, first.seasons.months[first_season])
        return cls(years, seasons, _year_beginning(first, int(first.steps[0, first_season])))

    @property
    def mean_year(self) -> float:
        return float(np.nanmean(self.volumes.sum(axis=1)))

    @cached_property
    def gapless(self) -> Floats:
        """With a year just above the mean in each gap, so that no drought runs across one."""
        filler = np.nanmean(self.volumes, axis=0) * (1 + 1e-9)
        return np.where(np.isnan(self.volumes), filler, self.volumes)

    @cached_property
    def drought(self) -> range:
        """The rows of the worst drought: none, in a river whose years are all alike."""
        totals = worst_drought(self.gapless).sum(axis=(1, 2))
        if not len(totals) or totals.mean() >= self.mean_year * (1 - 1e-6):
            return range(0)
        spells = sliding_window_view(self.gapless.sum(axis=(1, 2)), len(totals))
        first = int(np.abs(spells - totals).sum(axis=1).argmin())
        return range(first, first + len(totals))

    @cached_property
    def stretches(self) -> list[range]:
        """The rows of each run of years without a gap."""
        known = np.flatnonzero(np.isfinite(self.volumes[:, 0, 0]))
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        return [range(run[0], run[-1] + 1) for run in runs]

    def window_starts(self, years: int) -> Ints:
        rows = [row for run in self.stretches for row in range(run.start, run.stop - years + 1)]
        return np.array(rows, dtype=int)

    def windows(self, years: int) -> Floats | None:
        """Every run of that many years without a gap, as traces; None if there is none."""
        rows = self.window_starts(years) + np.arange(years)[:, None]
        return self.volumes[rows, :, 0].transpose(0, 2, 1).copy() if rows.size else None


@dataclass(frozen=True, eq=False)
class Inflows:
    """Traces of volumes, shaped (year, season, trace). Every answer is computed from one of these.

    A lever on the river acts only through `under`.
    """

    volumes: Floats
    seasons: Seasons
    record: RecordedInflows | None = None
    draws: Floats | None = None
    """With record uncertainty, the inflow's long-run parameters, shaped (trace, parameter)."""
    first_year: int = 1
    climate: ClimateResponse | None = None
    """Under a climate future, what the levers on rain and warming do."""

    @classmethod
    def of(
        cls, ensemble: Ensemble, sites: Sequence[str], all_series: Sequence[SiteSeries] = ()
    ) -> "Inflows":
        """These sites added up. Each one's parameter draws count in proportion to its flow."""
        chosen, seasons = (
            [i for i, s in enumerate(ensemble.sites) if s in sites],
            seasons_of(ensemble),
        )
        flows, draws = ensemble.flows[..., chosen], ensemble.parameter_draws
        if draws is not None:
            sizes = np.abs(flows).mean(axis=(0, 1, 2))
            draws = np.average(draws[:, chosen], axis=1, weights=sizes if sizes.any() else None)
        volumes = flows.sum(axis=3) * volume_weights(ensemble.unit, seasons.days)
        inflows = cls(np.ascontiguousarray(volumes.transpose(1, 2, 0)), seasons, draws=draws)
        if not all_series:
            return inflows
        series = [each for each in all_series if each.site in sites]
        record = RecordedInflows.of(series, series[0].seasons.months.index(seasons.year_start))
        return replace(inflows, record=record, first_year=record.first_year + len(record.volumes))

    @classmethod
    def of_windows(cls, record: RecordedInflows, years: int) -> "Inflows | None":
        windows = record.windows(years)
        return None if windows is None else cls(windows, record.seasons, record)

    @cached_property
    def windows(self) -> "Inflows | None":
        """The record's windows of the traces' length, if it has any."""
        windows = Inflows.of_windows(self.record, len(self.volumes)) if self.record else None
        return windows and replace(windows, climate=self.climate)

    @property
    def years(self) -> Ints:
        return self.first_year + np.arange(len(self.volumes))

    def under(self, changes: InflowChanges) -> Floats:
        """The volumes with the river's levers applied."""
        if changes.worst_drought and not self.record:
            raise StreamSimError("To replay the record's worst drought, give the record too.")
        recorded = self.record.gapless if self.record else self.volumes[:, :, :1]
        if changes.worst_drought:  # its years are recorded ones, and must meet the new climate too
            return self._in_climate(changed(self.volumes, changes, recorded, self.seasons), changes)
        return changed(self._in_climate(self.volumes, changes), changes, recorded, self.seasons)

    def _in_climate(self, volumes: Floats, changes: InflowChanges) -> Floats:
        if not (changes.rain or changes.warming):
            return volumes
        if not (self.climate and self.record):
            raise StreamSimError(
                "Rain and warming need a climate future, from weather or from sensitivities."
            )
        change = ClimateChange(changes.rain, changes.warming, changes.growing)
        return self.climate.applied(volumes, change, self.seasons, self.record.mean_year)


def going_on(
    fit: Fit, like: Ensemble, all_series: Sequence[SiteSeries], progress: Progress = silent
) -> tuple[Ensemble, int]:
    """Traces `like` these that start where the record ends, and the name of their first year."""
    first = all_series[0]
    step = int(first.steps[np.isfinite(stacked(all_series)).any(axis=2)].max()) + 1
    start = InitialConditions({series.site: series for series in all_series}, np.array([step]))
    traces, years, seasons, _ = like.flows.shape
    flows = continue_from(fit, start, traces, years * seasons, like.seed or 0, progress)
    month = first.seasons.months[start.season]
    onward = replace(like, flows=flows.reshape(like.flows.shape), year_start=month)
    return onward, _year_beginning(first, step)


def _year_beginning(series: SiteSeries, step: int) -> int:
    """The calendar year in which the twelve months from this step end."""
    if series.seasons.count == 1:
        return step
    return (step - months_before_january(series.seasons.year_start) + 11) // 12


def baseline_for(all_series: Sequence[SiteSeries]) -> Scenario:
    """A demand and a reservoir in proportion to these sites' flow."""
    record = RecordedInflows.of(all_series)
    mean_year, steps = record.mean_year, record.volumes.reshape(1, -1)
    needed = sequent_peak(steps, np.full(steps.size, _BASELINE_YIELD * np.nanmean(steps)))[0]
    system = Reservoir(
        unit=all_series[0].total_unit,
        capacity=_rounded(max(_BASELINE_STORAGE * needed, 0.02 * mean_year)),
        demand=_rounded(_BASELINE_YIELD * mean_year),
    )
    return Scenario(sites=tuple(series.site for series in all_series), system=system)


def _rounded(volume: float) -> float:
    return float(f"{volume:.2g}")
