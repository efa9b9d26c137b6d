"""How well a reservoir served its demand (Hashimoto, Stedinger and Loucks 1982)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.arrays import Bools, Floats
from streamsim_core.planning.reservoir import Operation

MEASURES = {
    "Reliability by year": "The share of years without a shortage.",
    "Reliability by time": "The share of steps (months, or years) without a shortage.",
    "Reliability by volume": "The share of the demand that was supplied.",
    "Resilience": "The chance that a step of shortage is followed by one without.",
    "Vulnerability": "The share of demand missing in a shortage's worst step, on average.",
    "Chance of a shortage": "Of at least one within the planning horizon.",
}
BY_YEAR, *_, CHANCE = MEASURES
_FEWEST_TRACES = 5  # with fewer, the scatter among them says nothing of the error
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Estimate:
    """NaN where there is nothing to estimate from: no shortage, or too few traces with one."""

    value: float
    error: float
    """The standard error from having only so many traces."""


def shortages(operation: Operation) -> Bools:
    """Any step that got less than its full demand, under a restriction too."""
    return operation.supplied < operation.demand * (1 - _ROUNDING)


def reliability_by_year(operation: Operation) -> float:
    return float(1 - shortages(operation).any(axis=1).mean())


def performance(operation: Operation, horizon: int) -> dict[str, Estimate]:
    """A trace longer than the `horizon`, such as the record, counts each stretch that long."""
    short = shortages(operation)
    years, steps = short.any(axis=1), short.reshape(-1, short.shape[2])
    stretches = sliding_window_view(years, min(horizon, len(short)), axis=0).any(axis=2)
    ones = np.ones(steps.shape[1])
    estimates = (
        _ratio(1 - years.mean(axis=0), ones),
        _ratio(1 - steps.mean(axis=0), ones),
        _ratio(operation.supplied.sum(axis=(0, 1)), operation.demand.sum() * ones),
        _ratio((steps[:-1] & ~steps[1:]).sum(axis=0), steps[:-1].sum(axis=0)),
        _ratio(*_worst_months(operation, steps)),
        _ratio(stretches.mean(axis=0), ones),
    )
    return dict(zip(MEASURES, estimates, strict=True))


def _worst_months(operation: Operation, short: Bools) -> tuple[Floats, Floats]:
    """For each trace, the sum over its shortages of the worst share missing, and their number."""
    traces, steps = np.nonzero(short.T)
    missing = (
        1 - operation.supplied.reshape(short.shape)[steps, traces] / operation.demand.ravel()[steps]
    )
    begins = np.flatnonzero((steps == 0) | ~short[steps - 1, traces])
    worst = np.maximum.reduceat(missing, begins)
    sums, counts = (np.bincount(traces[begins], w, short.shape[1]) for w in (worst, None))
    return sums.astype(float), counts.astype(float)


def _ratio(above: Floats, below: Floats) -> Estimate:
    """The ratio of two sums over traces, which are independent of each other."""
    if below.sum() == 0:
        return Estimate(np.nan, np.nan)
    value = float(above.sum() / below.sum())
    if np.count_nonzero(below) < _FEWEST_TRACES:
        return Estimate(value, np.nan)
    return Estimate(
        value, float((above - value * below).std(ddof=1) * len(above) ** 0.5 / below.sum())
    )
