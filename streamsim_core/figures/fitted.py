"""Drawing what a model says it fitted."""

from itertools import cycle

import plotly.graph_objects as go

from streamsim_core.figures.style import (
    MODEL_COLOURS,
    Spec,
    as_text,
    contours,
    line,
    new_figure,
    record_points,
)
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer


def fit_plot_figure(plot: FitPlot, colour: str) -> go.Figure:
    figure = new_figure(plot.x_title, plot.y_title, height=340)
    others = cycle(other for other in MODEL_COLOURS if other != colour)
    for layer in plot.layers:
        figure.add_trace(_trace(layer, next(others) if layer.kind == "rival" else colour))
    return figure


def _trace(layer: PlotLayer, colour: str) -> Spec | go.Scatter | go.Contour:
    match layer.kind:
        case "record":
            return record_points(layer.x, layer.y, small=True)
        case "fit":
            return line(layer.name, layer.x, layer.y, colour, 3.5)
        case "rival":
            return line(layer.name, layer.x, layer.y, colour, 1.5, "dot")
        case "choice":
            marker = {"color": colour, "size": 14}
            name = as_text(layer.name)
            return go.Scatter(name=name, x=layer.x, y=layer.y, mode="markers", marker=marker)
        case "density":
            return contours(layer.name, layer.x, layer.y, layer.z, colour)
