"""Pairs of adjacent flows, which show whether a model makes new ones or copies the record."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.comparison import Comparison
from streamsim_core.diagnostics.traces import Traces
from streamsim_core.units import with_unit

_MOST_POINTS = 2000


@dataclass(frozen=True)
class Scatter:
    """Points shaped (2, point)."""

    x_title: str
    y_title: str
    recorded: Floats
    models: Mapping[str, Floats]


def adjacent_pairs(comparison: Comparison, season: int) -> Scatter:
    """A season's flow against the one before, thinned to what a chart can carry."""
    series = comparison.series
    names = series.seasons.names
    before = f"{names[season - 1]} flow" if len(names) > 1 else "Flow a year before"
    return Scatter(
        with_unit(before, series.unit),
        with_unit(f"{names[season]} flow", series.unit),
        _pairs(comparison.record, season),
        {name: _pairs(traces, season) for name, traces in comparison.models.items()},
    )


def _pairs(traces: Traces, season: int) -> Floats:
    points = np.stack([traces.lagged(1)[:, :, season].ravel(), traces.later[:, :, season].ravel()])
    return points[:, np.isfinite(points).all(axis=0)][:, :_MOST_POINTS]
