"""Given the river up to some month, what do the next ones look like?"""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.diagnostics.statistics.comparison import LEVELS
from streamsim_core.errors import StreamSimError
from streamsim_core.estimators.moments import quantiles
from streamsim_core.estimators.neighbours.ranking import Ranking
from streamsim_core.estimators.neighbours.resampling import rank_weights, square_root_rule
from streamsim_core.estimators.scaling import Scaling
from streamsim_core.models.frame.fit import Fit, continue_from
from streamsim_core.models.frame.start import InitialConditions

_TRACES = 1000
_STEPS_BEFORE = 6


@dataclass(frozen=True)
class Outlook:
    """Arrays run over the steps ahead; levels are shaped (level, step), at `LEVELS`."""

    labels: list[str]
    levels: Floats
    usual: Floats
    point_forecast: Floats
    odds: dict[str, float]
    """Of the total ahead being in the record's driest, middle or wettest third."""
    recorded_labels: list[str]
    recorded: Floats
    """The record's last steps and, for a start in the past, what came after."""


def outlook(fit: Fit, series: SiteSeries, last_step: int, leads: int, seed: int) -> Outlook:
    """`fit` is to this series' site alone; `last_step` is the last one taken as known."""
    if np.isnan(series.at(np.array(last_step))):
        raise StreamSimError(f"The record has no flow for {series.label(last_step)}.")
    start = InitialConditions({series.site: series}, np.array([last_step + 1]))
    flows = continue_from(fit, start, _TRACES, leads, seed)[..., 0]
    ahead = last_step + 1 + np.arange(leads)
    recorded = series.at(like_steps(series, last_step)[:, None] + 1 + np.arange(leads))
    weights = series.weights[ahead % series.seasons.count]
    shown = np.arange(last_step + 1 - _STEPS_BEFORE, ahead[-1] + 1)
    return Outlook(
        labels=[series.label(step) for step in ahead.tolist()],
        levels=quantiles(flows, LEVELS, axis=0),
        usual=quantiles(recorded, LEVELS, axis=0),
        point_forecast=point_forecast(series, last_step, leads),
        odds=tercile_odds(flows @ weights, recorded @ weights),
        recorded_labels=[series.label(step) for step in shown],
        recorded=series.at(shown),
    )


def longest_lead(series: SiteSeries) -> int:
    return 24 if series.seasons.count > 1 else 3


def like_steps(series: SiteSeries, step: int) -> Ints:
    """The same season in every year of the record."""
    return series.steps[:, step % series.seasons.count]


def point_forecast(series: SiteSeries, last_step: int, leads: int) -> Floats:
    """Lall and Sharma's (1996) eq. 5: the weighted mean of what followed the k nearest years."""
    origins = like_steps(series, last_step)
    origins = origins[origins != last_step]
    forecasts = np.empty(leads)
    for lead in range(leads):
        before, after = series.at(origins)[:, None], series.at(origins + lead + 1)
        known = np.isfinite(before[:, 0] + after)
        if known.sum() < 2:
            raise StreamSimError("The record has too many gaps to look this far ahead.")
        scaling, k = Scaling.of(before[known]), square_root_rule(int(known.sum()))
        now = scaling(series.at(np.array([[last_step]])))
        nearest = Ranking(now, scaling(before[known])).nearest(k)[0]
        forecasts[lead] = rank_weights(k) @ after[known][nearest]
    return forecasts


def tercile_odds(totals: Floats, recorded: Floats) -> dict[str, float]:
    """A total equal to a limit, as in a river that is usually dry, counts as normal."""
    if np.isfinite(recorded).sum() < 3:
        raise StreamSimError("The record has too many gaps to look this far ahead.")
    low, high = np.nanquantile(recorded, [1 / 3, 2 / 3])
    dry, wet = float(np.mean(totals < low)), float(np.mean(totals > high))
    return {"dry": dry, "normal": 1 - dry - wet, "wet": wet}
