"""The reservoir that a demand needs: sequent-peak storage against yield."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.diagnostics.scoring.comparison import Comparison, QuantileBands
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.moments import undefined_as_nan

YIELDS = (0.5, 0.6, 0.7, 0.8, 0.9)
FLAT = (1.0,) * 12
_LABELS = [f"{share:.0%}" for share in YIELDS]


def sequent_peak(inflows: Floats, demands: Floats) -> Floats:
    """The least storage, starting full, that meets every step's demand in each row of inflows.

    Nothing is known of a gap, so the reservoir starts full again after it.
    """
    known = np.flatnonzero(np.isfinite(inflows[0]))
    needed = np.zeros(len(inflows))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        steps = slice(run[0], run[-1] + 1)
        drawn = np.cumsum(demands[steps] - inflows[:, steps], axis=1)
        drawn -= np.minimum(np.minimum.accumulate(drawn, axis=1), 0)
        needed = np.maximum(needed, drawn.max(axis=1))
    return needed


def by_season(pattern: Sequence[float], seasons: Seasons) -> Floats:
    """Twelve relative demands from January, in the order of the seasons."""
    return np.ones(1) if seasons.count == 1 else np.array(pattern)[np.array(seasons.months) - 1]


def storage_needed(share: float, pattern: Floats | float = 1.0) -> Statistic:
    """For a demand of `share` times the record's mean flow, with each season's relative rate."""

    def compute(traces: Traces) -> Floats:
        volumes = pattern * traces.weights
        demands = np.tile(share * traces.mean_year * volumes / volumes.sum(), traces.flows.shape[1])
        return sequent_peak(traces.volumes.reshape(len(traces.flows), -1), demands)[:, None]

    return Statistic(
        "Storage needed",
        "volume",
        f"The smallest reservoir that always supplies {share:.0%} of the mean flow.",
        compute,
        (f"reservoirs for a yield of {share:.0%}", "small", "large"),
        yearly=True,
    )


def storage_yield(comparison: Comparison, pattern: Sequence[float]) -> QuantileBands:
    return comparison.across(_storages(comparison, pattern), _LABELS, "Yield, of the mean flow")


def storage_errors(comparison: Comparison, pattern: Sequence[float]) -> pd.DataFrame:
    """Sharma et al.'s (1997) bias and RMSE, as shares of the record's storage, by yield.

    A positive bias means that the traces need less storage than the record.
    """
    storages, rows = _storages(comparison, pattern), {}
    recorded = np.hstack([storage.compute(comparison.record) for storage in storages])
    recorded[recorded == 0] = np.nan
    for name, traces in comparison.models.items():
        errors = 1 - np.hstack([storage.compute(traces) for storage in storages]) / recorded
        with undefined_as_nan():
            rows[f"{name}: bias"] = errors.mean(axis=0)
            rows[f"{name}: RMSE"] = np.sqrt(np.square(errors).mean(axis=0))
    return pd.DataFrame(rows, index=_LABELS).T


def _storages(comparison: Comparison, pattern: Sequence[float]) -> list[Statistic]:
    rates = by_season(pattern, comparison.series.seasons)
    return [storage_needed(share, rates) for share in YIELDS]
