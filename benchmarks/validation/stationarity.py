"""How often the test for a trend or a shift cries wolf, and how often it finds a real change."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.validation.reference import shared
from benchmarks.validation.report import Result, Table
from streamsim_core.arrays import Floats, Ints
from streamsim_core.data.site_series import site_series
from streamsim_core.estimators.time_series.fractional_noise import autocorrelation
from streamsim_core.estimators.time_series.trend import likeliest_change, mann_kendall, pettitt
from streamsim_core.readers import read_record

_LENGTHS = (20, 50, 80, 120)
_RECORDS = 500
_LEVEL = 0.05


@dataclass(frozen=True)
class River:
    """Log-normal annual flows; `step` and `trend` are in standard deviations of their logarithm."""

    hurst: float = 0.65
    lag_1: float | None = None
    """Makes the noise first-order autoregressive instead."""
    step: float = 0
    step_at: float = 0.5
    trend: float = 0
    missing: float = 0
    dry: float = 0

    def records(self, length: int, count: int) -> tuple[Ints, Floats]:
        rng = np.random.default_rng(1)
        years = np.sort(rng.permutation(length)[round(self.missing * length) :])
        lags = np.abs(years[:, None] - years)
        correlations = autocorrelation(self.hurst, lags) if self.lag_1 is None else self.lag_1**lags
        logs = rng.standard_normal((count, len(years))) @ np.linalg.cholesky(correlations).T
        logs += self.step * (years >= self.step_at * length) + self.trend * years / length
        flows = np.exp(logs / 2)
        return years, np.maximum(flows - np.quantile(flows, self.dry), 0)


def alarm(years: Ints, flows: Floats) -> bool:
    return likeliest_change(years, flows).p_value <= _LEVEL


def classical_alarm(years: Ints, flows: Floats) -> bool:
    return min(mann_kendall(years.astype(float), flows).p_value, pettitt(flows).p_value) < _LEVEL


def false_alarms() -> Result:
    return _rates(
        {f"Hurst {hurst}": River(hurst) for hurst in (0.5, 0.6, 0.7, 0.8, 0.9)}
        | {f"AR(1), {lag_1}": River(lag_1=lag_1) for lag_1 in (0.2, 0.4)}
        | {"Hurst 0.7, a fifth of years missing": River(0.7, missing=0.2)}
    )


def power() -> Result:
    return _rates(
        {f"Step of {step} halfway": River(step=step) for step in (1, 1.5, 2)}
        | {
            "Step of 1 halfway, independent years": River(0.5, step=1),
            "Step of 2 for the last fifth": River(step=2, step_at=0.8),
            "Trend of 2 from end to end": River(trend=2),
        }
    )


def corpus() -> Result:
    records = []
    for path in sorted(shared("data", "corpus").glob("*.csv")):
        series = site_series(read_record(path, unit="m3/s"))[0]
        records.append((series.years[series.whole], series.annual[series.whole]))
    counts = [sum(test(*record) for record in records) for test in (alarm, classical_alarm)]
    header = ["Rivers", "Flagged", "Flagged by Mann-Kendall or Pettitt"]
    return Result([Table(header, [[str(count) for count in (len(records), *counts)]])])


def _rates(rivers: dict[str, River]) -> Result:
    rows: list[Sequence[str]] = [
        [name, *(_cell(*river.records(length, _RECORDS)) for length in _LENGTHS)]
        for name, river in rivers.items()
    ]
    return Result([Table(["Record", *(f"{length} years" for length in _LENGTHS)], rows)])


def _cell(years: Ints, records: Floats) -> str:
    ours, classical = (
        100 * np.mean([test(years, flows) for flows in records])
        for test in (alarm, classical_alarm)
    )
    return f"{ours:.0f} ({classical:.0f})"


EXPERIMENTS = (false_alarms, power, corpus)
