"""How a model describes what it fitted: plain data that the dashboard knows how to draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from streamsim_core.arrays import Floats
from streamsim_core.estimators.neighbours.distances import Metric

Summary: TypeAlias = dict[str, str | int | float]
"""One season's row in the table of what was fitted."""


@dataclass(frozen=True)
class PlotLayer:
    """Recorded points, a fitted line, one of several rival lines, a choice, or a density."""

    kind: Literal["record", "fit", "rival", "choice", "density"]
    name: str
    x: Floats
    y: Floats
    z: Floats | None = None


@dataclass(frozen=True)
class FitPlot:
    """A chart of what a model fitted in one season, as numbers that `figures` can draw."""

    title: str
    caption: str
    x_title: str
    y_title: str
    layers: list[PlotLayer]


@dataclass(frozen=True)
class DistanceReport:
    """Each of the four distances, fitted to the named features, and its leave-one-out error."""

    names: Sequence[str]
    metrics: Mapping[str, Metric]
    errors: Mapping[str, float]
