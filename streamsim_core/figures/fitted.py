"""Drawing what a model says it fitted."""

from itertools import cycle

import plotly.graph_objects as go

from streamsim_core.figures.style import (
    MODEL_COLOURS,
    as_text,
    line,
    new_figure,
    record_points,
    translucent,
)
from streamsim_core.models.exhibits import Exhibit, Layer


def exhibit_figure(exhibit: Exhibit, colour: str) -> go.Figure:
    figure = new_figure(exhibit.x_title, exhibit.y_title, height=340)
    others = cycle(other for other in MODEL_COLOURS if other != colour)
    for layer in exhibit.layers:
        figure.add_trace(_trace(layer, next(others) if layer.kind == "rival" else colour))
    return figure


def _trace(layer: Layer, colour: str) -> go.Scatter | go.Contour:
    match layer.kind:
        case "record":
            return record_points(layer.x, layer.y, small=True)
        case "fit":
            return line(layer.name, layer.x, layer.y, colour, 3.5)
        case "rival":
            return line(layer.name, layer.x, layer.y, colour, 1.5).update(line_dash="dot")
        case "choice":
            marker = {"color": colour, "size": 14}
            name = as_text(layer.name)
            return go.Scatter(name=name, x=layer.x, y=layer.y, mode="markers", marker=marker)
        case "density":
            shades = [[0, translucent(colour, 0)], [1, translucent(colour, 0.6)]]
            return go.Contour(
                name=as_text(layer.name),
                x=layer.x,
                y=layer.y,
                z=layer.z,
                colorscale=shades,
                showscale=False,
                line_color=colour,
            )
