"""Scores of an ensemble against its record: how often its boxes hold the recorded statistics."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.diagnostics.scoring import novelty
from streamsim_core.diagnostics.scoring.groups import GROUPS, PURPOSES
from streamsim_core.diagnostics.statistics.comparison import LEVELS, Comparison, holds
from streamsim_core.diagnostics.statistics.droughts import share_drier
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.errors import StreamSimError, counted
from streamsim_core.estimators.moments import quantiles, undefined_as_nan

MIN_TRACES = 10
REPLAY_SPREAD = 0.5
MEASURES = {
    "fidelity": ("Fidelity", "The mean of the nine groups; 1 is best."),
    "novelty": ("Novelty", "0 copies the record's months; 1 is as new as another real year."),
    "records": ("Records", "How often a month beats its recorded maximum; 1 is the real rate."),
    "spread": (
        "Spread",
        f"How much traces differ; 1 is right, under {REPLAY_SPREAD} replays the record, and over "
        "1.4 buys its scores with wide boxes.",
    ),
}
_RESAMPLES = 200


@dataclass(frozen=True)
class Discrepancy:
    """How a statistic of the traces stands to the record's, over the seasons where it is known."""

    lean: float
    """From -1, if every trace is below the record, to 1."""
    simulated: float
    recorded: float
    seasons: int


@dataclass(frozen=True)
class Score:
    """One ensemble's row of the scorecard, at one site."""

    numbers: dict[str, float]
    """The groups and the overall measures; NaN where undefined."""
    purposes: dict[str, tuple[float, float]]
    """The score for each purpose and for `fidelity`, with its standard error."""
    discrepancies: dict[str, list[Discrepancy]]
    """For each group, one for each of its statistics."""

    @property
    def replays(self) -> bool:
        return self.numbers["spread"] < REPLAY_SPREAD


def scorecard(comparison: Comparison) -> dict[str, Score]:
    """The `score` of each ensemble in the comparison, by its name."""
    return {name: score(traces, comparison.record) for name, traces in comparison.models.items()}


def score(traces: Traces, record: Traces) -> Score:
    """In-sample scores: how often the traces' interquartile range holds the record's statistics.

    A group's score is that share over its statistics and seasons, and `fidelity` is the mean of the
    groups. Standard errors come from a bootstrap of the traces. docs/diagnostics.md defines the
    other measures.

    Parameters
    ----------
    traces
        At least `MIN_TRACES`, with the record's length and gaps, as a `Comparison` makes them.
    record
        The record, as a single trace.
    """
    if len(traces.flows) < MIN_TRACES:
        raise StreamSimError(
            f"{counted(len(traces.flows), 'trace')} cannot be scored: it takes at least "
            f"{MIN_TRACES}, and 100 or more for steady scores."
        )
    count = len(traces.flows)
    resamples = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    with undefined_as_nan():
        checks = {
            statistic: _Check(statistic, traces, record, resamples.astype(float))
            for group in GROUPS.values()
            for statistic in group.statistics
        }
        by_group = {name: [checks[s] for s in group.statistics] for name, group in GROUPS.items()}
        boxes = {name: _share(c.in_box for c in group) for name, group in by_group.items()}
        fidelity = float(np.nanmean(list(boxes.values())))
        again = np.nanmean([_resampled(group) for group in by_group.values()], axis=0)
        purposes = {"fidelity": (fidelity, float(again.std()))}
        for purpose, statistics in PURPOSES.items():
            chosen = [checks[statistic] for statistic in statistics]
            purposes[purpose] = (_share(c.in_box for c in chosen), float(_resampled(chosen).std()))
        whiskers = np.nanmean([_share(c.in_whiskers for c in group) for group in by_group.values()])
        numbers = {"fidelity": fidelity, "whiskers": float(whiskers), **_measures(traces, record)}
        discrepancies = {
            name: [check.discrepancy for check in group] for name, group in by_group.items()
        }
    return Score(numbers | boxes, purposes, discrepancies)


def mean_numbers(scores: Iterable[Score]) -> dict[str, float]:
    """The mean of several scores' numbers, such as one model's at several sites."""
    rows = [each.numbers for each in scores]
    with undefined_as_nan():
        return {name: float(np.nanmean([row[name] for row in rows])) for name in rows[0]}


def row_label(name: str, result: Score) -> str:
    return f"{name} (replays)" if result.replays else name


def column_titles() -> Mapping[str, str]:
    """The scorecard's columns: the groups, then the overall measures."""
    titles = {name: group.title for name, group in GROUPS.items()}
    return titles | {name: title for name, (title, _) in MEASURES.items()}


class _Check:
    """One statistic, in the seasons where the record defines it."""

    def __init__(
        self, statistic: Statistic, traces: Traces, record: Traces, resamples: Floats
    ) -> None:
        recorded = statistic.compute(record)[0]
        known = np.isfinite(recorded)
        simulated, recorded = statistic.compute(traces)[:, known], recorded[known]
        levels = quantiles(simulated, LEVELS, axis=0)
        self.in_box = holds(levels[1], levels[3], recorded)
        self.in_whiskers = holds(levels[0], levels[4], recorded)
        below, above = ~holds(-np.inf, simulated, recorded), ~holds(simulated, np.inf, recorded)
        defined = np.isfinite(simulated)
        below, above = below & defined, above & defined
        # Had other traces been drawn, would the box still hold the record?
        lopsided = np.maximum(resamples @ below, resamples @ above) / (resamples @ defined)
        self.resampled: Bools = lopsided <= LEVELS[3]
        lean = (above.sum() - below.sum()) / defined.sum()
        self.discrepancy = Discrepancy(
            lean, float(np.nanmean(levels[2])), recorded.mean(), len(recorded)
        )


def _measures(traces: Traces, record: Traces) -> dict[str, float]:
    return {
        "novelty": novelty.novelty(traces, record),
        "records": novelty.record_breaking(traces, record),
        "spread": novelty.spread(traces, record),
        "drier": share_drier(traces, record, years=5),
        "negative": float((traces.flows < 0).sum() / np.isfinite(traces.flows).sum()),
        "highest": float(np.nanmax(traces.flows) / np.nanmax(record.flows)),
    }


def _share(hits: Iterable[Bools]) -> float:
    return float(np.concatenate(list(hits)).mean())


def _resampled(checks: Iterable[_Check]) -> Floats:
    return np.hstack([check.resampled for check in checks]).mean(axis=1)
