"""The look that every chart shares."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, TypeAlias

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from streamsim_core.arrays import Floats

Colours: TypeAlias = Mapping[str, str]
Axis: TypeAlias = Sequence[str] | Floats
Spec: TypeAlias = dict[str, Any]
"""A trace, layout or figure as plain data. Plotly's objects check it all again at every copy."""

# Okabe and Ito's colour-blind-safe set, less black and yellow, with two of Paul Tol's. The first
# blue is lightened to show on a dark page.
MODEL_COLOURS = (
    "#1482C4", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999933", "#AA4499",
)  # fmt: skip
OUTSIDE_COLOUR = "#A0764A"
NEUTRAL = "#7F8590"
# White with a black edge shows on a light page, on a dark one and on top of any box.
RECORD_MARKER = {
    "symbol": "diamond",
    "size": 10,
    "color": "white",
    "line": {"color": "black", "width": 1.5},
}
RECORD_DOTS = {**RECORD_MARKER, "size": 6, "line": {"color": "black", "width": 1}}
RECORD_LEVEL = {"color": NEUTRAL, "width": 1.5}
POOR_TO_GOOD = ((0, "#F3B274"), (0.5, "#F1F1EC"), (1, "#58A6DA"))
HEIGHT = 380
CHART_CONFIG = {"displaylogo": False, "showSendToCloud": False}


def new_figure(x_title: str, y_title: str, height: int = HEIGHT) -> go.Figure:
    # Given at once: Plotly takes several times as long to update a layout as to make one.
    return go.Figure(layout=titled_layout(x_title, y_title, height))


def titled_layout(x_title: str, y_title: str, height: int) -> Spec:
    axes = {"xaxis": _axis(text=as_text(x_title)), "yaxis": _axis(text=as_text(y_title))}
    return {**_layout(height), **axes}


def styled(figure: go.Figure, height: int) -> go.Figure:
    return figure.update_layout(_layout(height)).update_xaxes(_axis()).update_yaxes(_axis())


def _layout(height: int) -> Spec:
    font = {"size": 14}
    return {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "font": font,
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": font},
    }


def _axis(**title: str) -> Spec:
    return {"tickfont": {"size": 13}, "title": {"font": {"size": 14}, **title}, "automargin": True}


def as_text(text: str) -> str:
    """Plotly reads tags in every label; a user's text must show as it was typed."""
    return escape(text, quote=False).replace("\n", "<br>")


def translucent(colour: str, opacity: float) -> str:
    return "rgba({}, {}, {}, {})".format(*hex_to_rgb(colour), opacity)


def line(
    name: str, x: Axis, y: Floats, colour: str, width: float = 2, dash: str = "solid", **more: Any
) -> Spec:
    style = {"color": colour, "width": width, "dash": dash}
    return _scatter(as_text(name), x, y, "lines") | {"line": style} | more


def record_points(x: Axis, y: Floats, *, small: bool = False, **more: Any) -> Spec:
    marker = RECORD_DOTS if small else RECORD_MARKER
    return _scatter("Record", x, y, "markers") | {"marker": marker} | more


def record_line(x: Axis, y: Floats, width: float = 2.5, **more: Any) -> Spec:
    style = {"line": {"color": NEUTRAL, "width": width}, "marker": RECORD_DOTS}
    return _scatter("Record", x, y, "lines+markers") | style | more


def _scatter(name: str, x: Axis, y: Floats, mode: str) -> Spec:
    return {"type": "scatter", "name": name, "x": x, "y": y, "mode": mode}


def box(name: str, x: Axis, levels: Floats, colour: str, **more: Any) -> go.Box:
    """Quartile boxes with 5 and 95 % whiskers, from the five levels."""
    parts = dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), levels, strict=True))
    fill = translucent(colour, 0.45)
    return go.Box(name=as_text(name), x=x, line_color=colour, fillcolor=fill, **parts, **more)


def band(name: str, x: Axis, edges: Floats, colour: str, opacity: float, **more: Any) -> list[Spec]:
    """The area between two `edges`, shaped (2, x)."""
    more = {"legendgroup": name, "hoverinfo": "skip", **more}
    fill = {"fill": "tonexty", "fillcolor": translucent(colour, opacity)}
    return [
        line(f"{name}, lower edge", x, edges[0], colour, 0, **{**more, "showlegend": False}),
        line(name, x, edges[1], colour, 0, **fill, **more),
    ]


def fan(x: Axis, levels: Floats, colour: str, name: str = "", **more: Any) -> list[Spec]:
    """The 5-95 % and 25-75 % bands and the median, from the five levels."""
    prefix = f"{name} " if name else ""
    return [
        *band(f"{prefix}5–95%", x, levels[[0, 4]], colour, 0.25, **more),
        *band(f"{prefix}25–75%", x, levels[[1, 3]], colour, 0.3, **more),
        line(f"{prefix}median" if name else "Median", x, levels[2], colour, 2.5, **more),
    ]


def contours(name: str, x: Floats, y: Floats, heights: Floats | None, colour: str) -> go.Contour:
    shades = [[0, translucent(colour, 0)], [1, translucent(colour, 0.6)]]
    return go.Contour(
        name=as_text(name),
        x=x,
        y=y,
        z=heights,
        colorscale=shades,
        showscale=False,
        line_color=colour,
    )
