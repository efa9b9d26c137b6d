"""The range of an ensemble through time, with a few of its traces and the record."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import with_unit
from streamsim_core.diagnostics.statistics.comparison import LEVELS
from streamsim_core.estimators.moments import quantiles

_SHOWN_TRACES = 3
_MOST_YEARS = 500
_MONTHLY_YEARS = 10


@dataclass(frozen=True)
class Envelope:
    """Quantiles among traces at each step, a few whole traces, and the record."""

    x: Floats
    x_title: str
    y_title: str
    levels: Floats
    """Shaped (level, x), at `LEVELS`."""
    traces: Floats
    recorded: Floats
    """The record from its first whole year; it may end before `x` does."""


def annual_envelope(flows: Floats, series: SiteSeries) -> Envelope:
    """The envelope of annual volumes, from flows shaped (trace, year, season)."""
    annual = flows[:, :_MOST_YEARS] @ series.weights
    y_title = with_unit("Annual flow", series.total_unit)
    years = np.arange(1.0, annual.shape[1] + 1)
    return _envelope(annual, series.trimmed().annual, years, "Year of the trace", y_title)


def monthly_envelope(flows: Floats, series: SiteSeries) -> Envelope:
    """The envelope of the first years, month by month, in the record's unit."""
    steps = flows[:, :_MONTHLY_YEARS].reshape(len(flows), -1)
    years = np.arange(steps.shape[1]) / series.seasons.count
    y_title = with_unit("Flow", series.unit)
    return _envelope(steps, series.trimmed().flows.ravel(), years, "Years from the start", y_title)


def has_a_year_without_flow(series: SiteSeries) -> bool:
    return not series.has_negatives and bool((series.annual == 0).any())


def share_with_a_drier_year(flows: Floats, series: SiteSeries) -> float:
    """The share of traces that have a year drier than any on record, or as dry if none can be."""
    if has_a_year_without_flow(series):
        return float(np.mean((flows @ series.weights).min(axis=1) <= 0))
    driest = np.nanmin(series.annual)
    return float(np.mean((flows @ series.weights).min(axis=1) < driest - 1e-9 * abs(driest)))


def _envelope(steps: Floats, recorded: Floats, x: Floats, x_title: str, y_title: str) -> Envelope:
    levels = quantiles(steps, LEVELS, axis=0)
    return Envelope(x, x_title, y_title, levels, steps[:_SHOWN_TRACES].copy(), recorded[: len(x)])
