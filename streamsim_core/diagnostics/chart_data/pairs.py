"""Pairs of adjacent flows: their scatter, joint density and trend line."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.units import with_unit
from streamsim_core.diagnostics.chart_data.densities import flow_title, grid_and_width
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.errors import StreamSimError
from streamsim_core.estimators.moments import undefined_as_nan

_MOST_POINTS = 2000
_GRID_POINTS = 50


@dataclass(frozen=True)
class Scatter:
    """Points shaped (2, point)."""

    x_title: str
    y_title: str
    recorded: Floats
    models: Mapping[str, Floats]


@dataclass(frozen=True)
class JointDensity:
    """Heights shaped (y, x) and LOWESS lines shaped (2, point), the record's first."""

    scatter: Scatter
    x: Floats
    y: Floats
    heights: Mapping[str, Floats]
    lines: Mapping[str, Floats]


def adjacent_pairs(comparison: Comparison, season: int) -> Scatter:
    """A season's flow against the one before, thinned to what a chart can carry."""
    series = comparison.series
    last_year = with_unit("Flow a year before", series.unit)
    return Scatter(
        flow_title(series, season - 1) if series.seasons.count > 1 else last_year,
        flow_title(series, season),
        _pairs(comparison.record, season),
        {name: _pairs(traces, season) for name, traces in comparison.models.items()},
    )


def joint_density(comparison: Comparison, season: int, bandwidth: float) -> JointDensity:
    """Product-kernel densities with the same bandwidths for the record and every model."""
    scatter = adjacent_pairs(comparison, season)
    if scatter.recorded.shape[1] < 3:
        raise StreamSimError("The record has too few pairs of these flows without a gap between.")
    axes = [
        grid_and_width(comparison.series, s, bandwidth, _GRID_POINTS) for s in (season - 1, season)
    ]
    clouds = {"Record": scatter.recorded, **scatter.models}
    heights = {name: _heights(points, axes) for name, points in clouds.items()}
    lines = {name: _lowess(points) for name, points in clouds.items()}
    return JointDensity(scatter, axes[0][0], axes[1][0], heights, lines)


def _pairs(traces: Traces, season: int) -> Floats:
    points = np.stack([traces.lagged(1)[:, :, season].ravel(), traces.later[:, :, season].ravel()])
    return points[:, np.isfinite(points).all(axis=0)][:, :_MOST_POINTS]


def _heights(points: Floats, axes: list[tuple[Floats, float]]) -> Floats:
    across, up = (
        np.exp(-0.5 * ((grid[:, None] - values) / width) ** 2) / (width * np.sqrt(2 * np.pi))
        for values, (grid, width) in zip(points, axes, strict=True)
    )
    return up @ across.T / points.shape[1]


def _lowess(points: Floats) -> Floats:
    from statsmodels.nonparametric.smoothers_lowess import lowess

    x = np.linspace(points[0].min(), points[0].max(), _GRID_POINTS)
    with undefined_as_nan():
        return np.stack([x, lowess(points[1], points[0], it=0, xvals=x)])
