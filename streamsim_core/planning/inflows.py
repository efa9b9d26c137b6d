"""The water that reaches a reservoir: simulated traces, and the record laid out like them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.diagnostics.statistics.storage import sequent_peak
from streamsim_core.errors import StreamSimError
from streamsim_core.models.frame.basin import stacked
from streamsim_core.planning.levers import Reservoir, Scenario

_BASELINE_YIELD = 0.7
_BASELINE_STORAGE = 0.6  # of what the record needs, so that the baseline sometimes runs short


@dataclass(frozen=True, eq=False)
class Inflows:
    """Volumes shaped (year, season, trace). The record is one trace, of its years without a gap."""

    simulated: Floats
    recorded: Floats
    seasons: Seasons
    draws: Floats | None = None
    """With record uncertainty, the inflow's long-run parameters, shaped (trace, parameter)."""

    @classmethod
    def of(
        cls,
        flows: Floats,
        all_series: Sequence[SiteSeries],
        sites: Sequence[str],
        first_season: int = 0,
        draws: Floats | None = None,
    ) -> "Inflows":
        """From flows (trace, step, site) that begin in `first_season`.

        `draws` are their ensemble's `parameter_draws`. Each site's count in proportion to its flow.
        """
        first, chosen = all_series[0], [i for i, s in enumerate(all_series) if s.site in sites]
        weights = np.roll(first.weights, -first_season)
        steps = flows[:, :, chosen].sum(axis=2).T.reshape(-1, len(weights), len(flows))
        seasons = Seasons(len(weights), first.seasons.months[first_season])
        recorded = recorded_volumes([all_series[i] for i in chosen], first_season)
        if draws is not None:
            sizes = [np.nanmean(np.abs(all_series[i].flows)) for i in chosen]
            draws = np.average(draws[:, chosen], axis=1, weights=sizes)
        return cls(np.ascontiguousarray(steps * weights[:, None]), recorded, seasons, draws)


def recorded_volumes(all_series: Sequence[SiteSeries], first_season: int = 0) -> Floats:
    volumes = stacked(all_series).sum(axis=2) * all_series[0].weights
    steps = np.r_[volumes.ravel()[first_season:], np.full(first_season, np.nan)]
    years = steps.reshape(volumes.shape)
    whole = years[np.isfinite(years).all(axis=1)]
    if len(whole) < 2:
        raise StreamSimError("The inflow sites have too few whole years in common. Choose others.")
    if whole.sum() <= 0:
        raise StreamSimError("The mean inflow is not above zero, so it cannot fill a reservoir.")
    return whole[:, :, None]


def baseline_for(all_series: Sequence[SiteSeries]) -> Scenario:
    """A demand and a reservoir in proportion to these sites' flow."""
    recorded = recorded_volumes(all_series)
    mean_year, steps = recorded.sum(axis=1).mean(), recorded.reshape(1, -1)
    needed = sequent_peak(steps, np.full(steps.size, _BASELINE_YIELD * steps.mean()))[0]
    system = Reservoir(
        unit=all_series[0].total_unit,
        capacity=_rounded(max(_BASELINE_STORAGE * needed, 0.02 * mean_year)),
        demand=_rounded(_BASELINE_YIELD * mean_year),
    )
    return Scenario(sites=tuple(series.site for series in all_series), system=system)


def _rounded(volume: float) -> float:
    return float(f"{volume:.2g}")
