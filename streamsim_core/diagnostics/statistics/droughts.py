"""Droughts and surpluses: runs of years below or above a threshold, and the driest spells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.statistics.comparison import Comparison, QuantileBands
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.errors import counted
from streamsim_core.estimators.moments import undefined_as_nan

SPELLS = (1, 2, 3, 5, 10, 20)
_THRESHOLDS_SHOWN = 4


def worst_runs(excess: Floats) -> tuple[Floats, Floats]:
    """The longest and the largest run of positive values in each row. A gap ends a run."""
    length, volume, longest, largest = np.zeros((4, len(excess)))
    for step in excess.T:
        running = step > 0
        length, volume = np.where(running, length + 1, 0), np.where(running, volume + step, 0)
        longest, largest = np.maximum(longest, length), np.maximum(largest, volume)
    return longest, largest


def run_statistics(threshold: float, *, surplus: bool = False) -> tuple[Statistic, Statistic]:
    """The length of the longest drought, in years, and the deficit of the largest, as a volume.

    A drought is a run of years whose volumes are below a level, and its deficit is the sum of their
    shortfalls from that level. The longest and the largest need not be the same run.

    Parameters
    ----------
    threshold
        The level, as a share of the record's mean annual volume.
    surplus
        Measure the runs above the level instead.
    """
    kind, side, sign = ("surplus", "above", 1) if surplus else ("drought", "below", -1)
    runs = "wet spells" if surplus else "droughts"
    where = f"{side} {threshold:.0%} of the mean"

    def worst(traces: Traces, part: int) -> Floats:
        return worst_runs(sign * (traces.annual - threshold * traces.mean_year))[part][:, None]

    return (
        Statistic(
            f"Longest {kind}",
            "years",
            f"The most years in a row {where}.",
            lambda t: worst(t, 0),
            (f"longest {runs}", "short", "long"),
            yearly=True,
        ),
        Statistic(
            f"Largest {kind}",
            "volume",
            f"The greatest total volume of a run of years {where}.",
            lambda t: worst(t, 1),
            (f"{'largest' if surplus else 'worst'} {runs}", "mild", "severe"),
            yearly=True,
        ),
    )


def driest(years: int) -> Statistic:
    """The lowest mean annual volume over any `years` years in a row without a gap."""
    return Statistic(
        "Mean of the driest years",
        "volume",
        f"The mean annual flow in the driest {counted(years, 'year')} in a row.",
        lambda t: np.fmin.reduce(t.running_mean(years), axis=1, keepdims=True),
        (f"driest {years} years", "dry", "wet"),
        yearly=True,
    )


def run_bands(
    comparison: Comparison, low: float, high: float, surplus: bool
) -> list[QuantileBands]:
    """The longest and the largest run, at thresholds from `low` to `high` times the mean."""
    thresholds = np.unique(np.linspace(low, high, _THRESHOLDS_SHOWN).round(2))
    labels = [f"{threshold:.0%}" for threshold in thresholds]
    pairs = [run_statistics(threshold, surplus=surplus) for threshold in thresholds]
    return [
        comparison.across(statistics, labels, "Threshold, of the mean year")
        for statistics in zip(*pairs, strict=True)
    ]


def driest_spells(comparison: Comparison) -> QuantileBands:
    """Bands of `driest`, for each length in `SPELLS` that the record holds."""
    spells = _spells_that_fit(comparison)
    return comparison.across([driest(n) for n in spells], list(map(str, spells)), "Years in a row")


@dataclass(frozen=True)
class DroughtOdds:
    """For each model, the share of traces with a drier spell than the record's, by its length."""

    spells: Sequence[int]
    shares: dict[str, Floats]


def share_drier(traces: Traces, record: Traces, years: int) -> float:
    """The share of traces whose driest `years` years in a row are drier than the record's.

    NaN if the record has no such spell without a gap.
    """
    with undefined_as_nan():
        simulated, recorded = (driest(years).compute(t) for t in (traces, record))
    limit = float(recorded[0, 0])
    return np.nan if np.isnan(limit) else float(np.mean(simulated < limit - 1e-6 * abs(limit)))


def odds_of_worse(comparison: Comparison) -> DroughtOdds:
    """`share_drier` for each model, and each length in `SPELLS` that the record holds."""
    spells = _spells_that_fit(comparison)
    shares = {
        name: np.array([share_drier(traces, comparison.record, years) for years in spells])
        for name, traces in comparison.models.items()
    }
    return DroughtOdds(spells, shares)


def _spells_that_fit(comparison: Comparison) -> list[int]:
    return [n for n in SPELLS if np.isfinite(comparison.record.running_mean(n)).any()]
