"""The reservoir that a demand needs: sequent-peak storage against yield."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.diagnostics.statistics.comparison import Comparison, QuantileBands
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.moments import undefined_as_nan

YIELDS = (0.5, 0.6, 0.7, 0.8, 0.9)
FLAT = (1.0,) * 12
_LABELS = [f"{share:.0%}" for share in YIELDS]


def sequent_peak(inflows: Floats, demands: Floats) -> Floats:
    """Smallest storage, starting full, that meets every step's demand without fail.

    The sequent-peak algorithm (Thomas and Burden 1963), in one pass: the largest deficit K(t) =
    max(0, K(t - 1) + demand(t) - inflow(t)), from K(0) = 0. Nothing is known of a gap, so the
    reservoir starts full again after it.

    Parameters
    ----------
    inflows
        Volumes shaped (trace, step), with NaN in gaps, which every trace shares.
    demands
        Volumes shaped (step,), in the unit of `inflows`.

    Returns
    -------
    One storage for each trace, in the same unit.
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
    """Sequent-peak storage for a yield, in the unit of annual volumes.

    Parameters
    ----------
    share
        The yield, as a share of the record's mean annual volume.
    pattern
        Each season's relative rate of demand, shaped (season,); by default steady.
    """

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
    """The storage-yield curve at `YIELDS`, for twelve relative demands from January."""
    return comparison.across(_storages(comparison, pattern), _LABELS, "Yield, of the mean flow")


def storage_errors(comparison: Comparison, pattern: Sequence[float]) -> pd.DataFrame:
    """Bias and RMSE of the traces' storages S, over the record's storage Sh, for each yield.

    Sharma, Tarboton and Lall (1997), eqs. 26 and 27: bias is mean(Sh - S) / Sh, and RMSE is
    sqrt(mean((Sh - S)^2)) / Sh. A positive bias means that the traces need less storage than the
    record. Both are NaN where the record needs none.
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
