"""Statistics of a record and of its traces, and how the two compare."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from benchmarks.validation.reference import judge
from benchmarks.validation.report import Claim, joined
from benchmarks.validation.synthetic import SEED
from streamsim_core.arrays import Bools, Floats
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import site_series
from streamsim_core.models.frame.model import Model

MOST = 0.75
"""The share of months, or of cases, in which a claim made in general terms has to be true."""
STATE_CORRELATIONS = ("r", "Above, forward", "Below, forward", "Above, back", "Below, back")
RUNS = ("Longest drought", "Largest drought", "Longest surplus", "Largest surplus")

Statistic = Callable[[Floats], Floats]
"""From traces, which run along the first axis, to (trace, statistic)."""


@dataclass(frozen=True)
class Box:
    """Recorded statistics, and the same ones shaped (trace, statistic)."""

    recorded: Floats
    simulated: Floats

    @property
    def median(self) -> Floats:
        return np.median(self.simulated, axis=0)

    @property
    def in_box(self) -> Bools:
        return self._within(0.25)

    @property
    def in_whiskers(self) -> Bools:
        return self._within(0.05)

    @property
    def too_low(self) -> Bools:
        return self.median < self.recorded

    @property
    def too_high(self) -> Bools:
        return self.median > self.recorded

    def _within(self, tail: float) -> Bools:
        low, high = np.quantile(self.simulated, [tail, 1 - tail], axis=0)
        slack = 1e-9 * np.abs(self.recorded)  # a resampled extreme equals the recorded one
        inside: Bools = (low - slack <= self.recorded) & (self.recorded <= high + slack)
        return inside


@dataclass(frozen=True)
class Run:
    """A record and the traces simulated from it, which have one more axis in front."""

    recorded: Floats
    traces: Floats

    def box(self, statistic: Statistic) -> Box:
        return Box(statistic(self.recorded[None])[0], statistic(self.traces))

    @property
    def mean_year(self) -> float:
        return float(self.recorded.sum(axis=1).mean())


def monthly_run(model: Model, record: Record, traces: int, years: int | None = None) -> Run:
    """Flows by (year, month)."""
    flows = model.fit(record).simulate(traces, years, SEED).flows[..., 0]
    return Run(site_series(record)[0].trimmed().flows, flows)


def share(cases: Bools) -> str:
    return f"{cases.sum()} of {cases.size}"


def mostly(text: str, cases: Bools, evidence: str) -> Claim:
    """A claim that needs `MOST` of the cases; their count fills the braces in `evidence`."""
    return Claim(text, evidence.format(share(cases)), bool(cases.mean() >= MOST))


def always(text: str, cases: Bools, evidence: str) -> Claim:
    return Claim(text, evidence.format(share(cases)), bool(cases.all()))


def whiskers(box: Box) -> list[str]:
    """The 5%, median and 95% points of each statistic."""
    points = np.quantile(box.simulated, [0.05, 0.5, 0.95], axis=0)
    return [joined(column) for column in points.T]


def moments(series: Floats) -> Floats:
    """Mean, standard deviation, skew and lag-1 correlation of each row."""
    lag1 = judge().correlation(series[:, :-1], series[:, 1:])
    return np.column_stack([series.mean(1), series.std(1, ddof=1), judge().skew(series), lag1])


def state_correlations(series: Floats) -> Floats:
    """`STATE_CORRELATIONS` of each row (Sharma et al. 1997, appendix A)."""
    before, after = series[:, :-1], series[:, 1:]
    median = np.median(series, axis=1, keepdims=True)
    subsets = (True, before > median, before < median, after > median, after < median)
    return np.column_stack([judge().correlation(before, after, keep) for keep in subsets])


def lagged(flows: Floats, lag: int) -> Floats:
    """The flow `lag` months before each month from the second year on: (trace, month, year)."""
    series = flows.reshape(len(flows), -1)
    return series[:, 12 - lag : series.shape[1] - lag].reshape(len(flows), -1, 12).swapaxes(1, 2)


def monthly_lag1(flows: Floats) -> Floats:
    lag1: Floats = judge().correlation(lagged(flows, 0), lagged(flows, 1))
    return lag1


def monthly_state_correlations(flows: Floats) -> Floats:
    """Lag-1 correlation after the wetter half of each month, then after the drier half."""
    now, before = lagged(flows, 0), lagged(flows, 1)
    wet = before > np.median(before, axis=2, keepdims=True)
    return np.hstack([judge().correlation(now, before, keep) for keep in (wet, ~wet)])


def annual_lag1(flows: Floats) -> Floats:
    return moments(flows.sum(axis=2))[:, 3:]


def annual_runs(flows: Floats, demand: float) -> Floats:
    """`RUNS` of the annual totals about a demand."""
    shortfall = demand - flows.sum(axis=2)
    return np.column_stack([*judge().worst_run(shortfall), *judge().worst_run(-shortfall)])


MONTHLY: Mapping[str, Statistic] = {
    "Mean": lambda flows: flows.mean(axis=1),
    "Standard deviation": lambda flows: flows.std(axis=1, ddof=1),
    "Skew": lambda flows: judge().skew(flows),
    "Minimum": lambda flows: flows.min(axis=1),
    "Maximum": lambda flows: flows.max(axis=1),
    "Lag-1 correlation": monthly_lag1,
}
