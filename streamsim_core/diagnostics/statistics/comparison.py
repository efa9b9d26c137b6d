"""Holding ensembles against the record, at the record's length and with its gaps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import UNKNOWN, with_unit
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.moments import quantiles, undefined_as_nan

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class QuantileBands:
    """A statistic of the record at each `x`, and its quantiles among each model's traces."""

    x: Sequence[str] | Floats
    x_title: str
    y_title: str
    recorded: Floats
    models: Mapping[str, Floats]
    """Shaped (level, x), at `LEVELS`."""

    @property
    def defined(self) -> Bools:
        return np.isfinite(self.recorded)

    def inside(self, model: str, *, whiskers: bool = False, slack: float = 0) -> Bools:
        """Where the box or whiskers hold the record, give or take `slack` of its largest value."""
        low, high = self.models[model][[0, 4] if whiskers else [1, 3]]
        margin = slack * np.fmax.reduce(np.abs(self.recorded))
        return holds(low - margin, high + margin, self.recorded)

    def as_ratios(self) -> "QuantileBands":
        """Every value over the record's; undefined where that is zero."""
        recorded = np.where(self.recorded == 0, np.nan, self.recorded)
        models = {name: levels / recorded for name, levels in self.models.items()}
        y_title = f"{self.y_title.partition(' (')[0]}, over the record's"
        return replace(self, y_title=y_title, recorded=recorded / recorded, models=models)


def holds(low: Floats | float, high: Floats | float, recorded: Floats) -> Bools:
    """Whether the range holds the recorded value, allowing for rounding error."""
    slack = 1e-6 * np.abs(recorded)
    return (low - slack <= recorded) & (recorded <= high + slack)


class Comparison:
    """One site's record and the named ensembles, each (trace, year, season), to judge by it."""

    def __init__(self, series: SiteSeries, ensembles: Mapping[str, Floats]) -> None:
        self.series = series.trimmed()
        self.record = Traces.of_record(self.series)
        self.models = {name: self._like_record(flows) for name, flows in ensembles.items()}

    def bands(
        self,
        compute: Callable[[Traces], Floats],
        x: Sequence[str] | Floats,
        x_title: str,
        y_title: str,
    ) -> QuantileBands:
        """Apply `compute`, which gives (trace, x), to the record and to each ensemble."""
        with undefined_as_nan():
            levels = {
                name: quantiles(compute(traces), LEVELS, axis=0)
                for name, traces in self.models.items()
            }
            return QuantileBands(x, x_title, y_title, compute(self.record)[0], levels)

    def by_season(self, statistic: Statistic) -> QuantileBands:
        title = self.axis_title(statistic, self.series.unit)
        return self.bands(statistic.compute, self.series.seasons.short_names, "", title)

    def for_the_year(self, statistic: Statistic) -> QuantileBands:
        """A seasonal statistic, applied to the annual volumes."""
        title = self.axis_title(statistic, self.series.total_unit)
        return self.bands(lambda t: statistic.compute(t.yearly), ["Year"], "", title)

    def across(
        self, statistics: Sequence[Statistic], x: Sequence[str], x_title: str
    ) -> QuantileBands:
        """Yearly statistics of one kind, side by side."""
        title = self.axis_title(statistics[0], self.series.total_unit)
        return self.bands(
            lambda t: np.hstack([s.compute(t) for s in statistics]), x, x_title, title
        )

    def axis_title(self, statistic: Statistic, flow_unit: str) -> str:
        units = {"flow": flow_unit, "volume": self.series.total_unit, "years": "years"}
        return with_unit(statistic.name, units.get(statistic.unit, UNKNOWN))

    def _like_record(self, flows: Floats) -> Traces:
        gaps = np.isnan(self.series.flows)
        flows = flows[:, : len(gaps)]
        return replace(self.record, flows=np.where(gaps, np.nan, flows) if gaps.any() else flows)


def comparison_years(series: SiteSeries) -> int:
    """How long traces must be to be compared with this record."""
    return len(series.trimmed().flows)
