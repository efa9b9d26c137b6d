"""Disaggregated days beside the daily k-NN's, in-sample, on the reference daily rivers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.validation.reference import shared
from benchmarks.validation.report import Result, Table
from streamsim_core.diagnostics.statistics import daily
from streamsim_core.models.registry import MODELS
from streamsim_core.readers import read_record

_TRACES = 48
_SEED = 1
_RATIOS: dict[str, Callable[[daily.DailyFlows], Any]] = {
    "Mean": lambda days: np.nanmean(days.flows),
    "Spread of years": lambda days: np.nanmean(days.years, axis=2).std(),
    "Mean 7-day low": lambda days: daily.seven_day_lows(days).mean(),
    "Median 7-day low": lambda days: np.median(daily.seven_day_lows(days)),
    "Mean peak": lambda days: daily.annual_peaks(days).mean(),
    "Median step at month ends": lambda days: np.nanmedian(daily.month_end_changes(days)),
}


def methods() -> Result:
    rows = []
    for path in sorted(shared("data", "daily").glob("*.csv")):
        record = read_record(path)
        ensemble = MODELS["multiscale"]().fit(record).simulate(_TRACES, seed=_SEED)
        recorded = daily.recorded_days(record, 0)
        for method, days in (
            ("Disaggregation", daily.simulated_days(ensemble, record, 0)),
            ("Daily k-NN", daily.direct_days(record, 0, _SEED)),
        ):
            ratios = [_ratio(of(days), of(recorded)) for of in _RATIOS.values()]
            dry = " / ".join(f"{100 * np.mean(each.flows == 0):.0f}" for each in (days, recorded))
            rows.append([path.stem, method, *ratios, dry])
    return Result([Table(["Gauge", "Method", *_RATIOS, "Dry days / recorded (%)"], rows)])


def _ratio(simulated: float, recorded: float) -> str:
    return f"{simulated / recorded:.2f}" if recorded else "–"


EXPERIMENTS = (methods,)
