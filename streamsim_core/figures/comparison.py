"""Charts that hold several models against the record."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from streamsim_core.diagnostics.chart_data.pairs import JointDensity, Scatter
from streamsim_core.diagnostics.statistics.comparison import QuantileBands
from streamsim_core.diagnostics.statistics.droughts import DroughtOdds
from streamsim_core.figures.style import (
    HEIGHT,
    NEUTRAL,
    RECORD_DOTS,
    RECORD_LEVEL,
    RECORD_MARKER,
    Colours,
    as_text,
    box,
    contours,
    fan,
    line,
    new_figure,
    record_line,
    record_points,
    styled,
)

_PANELS_ACROSS = 5


def box_figure(all_bands: Sequence[QuantileBands], colours: Colours) -> go.Figure:
    """A panel for each spread, with the models' boxes side by side and the record on top."""
    widths = [len(bands.x) + 0.6 for bands in all_bands]
    gap = 0.1 if len(all_bands) < 5 else 0.085
    figure = make_subplots(cols=len(all_bands), column_widths=widths, horizontal_spacing=gap)
    for column, bands in enumerate(all_bands, start=1):
        _add_boxes(figure, bands, colours, column)
    return styled(figure, HEIGHT).update_layout(boxmode="group", boxgap=0.25, boxgroupgap=0.15)


def band_figure(bands: QuantileBands, colours: Colours, *, logarithmic: bool = False) -> go.Figure:
    """A panel for each model: its bands along x, with the record on top."""
    figure, cells = model_panels(list(bands.models), bands.x_title, bands.y_title)
    for index, (name, levels) in enumerate(bands.models.items()):
        traces = fan(bands.x, levels, colours[name], name, showlegend=False)
        record = record_line(bands.x, bands.recorded, showlegend=index == 0)
        record["marker"] = {**RECORD_DOTS, "maxdisplayed": 20}
        for trace in (*traces, record):
            figure.add_trace(trace, **cells[index])
    if logarithmic and bands.recorded.min() >= 0 < bands.recorded.max():
        flowing = bands.recorded[bands.recorded > 0]
        lowest, highest = np.log10([flowing.min() / 3, flowing.max() * 2])
        figure.update_yaxes(type="log", range=[lowest, highest])
    return figure


def scatter_figure(scatter: Scatter, colours: Colours) -> go.Figure:
    """A panel for each model: its points under the record's."""
    figure, cells = model_panels(list(scatter.models), scatter.x_title, scatter.y_title)
    for index, (name, (x, y)) in enumerate(scatter.models.items()):
        marker = {"color": colours[name], "size": 5, "opacity": 0.4}
        cloud = go.Scatter(name=as_text(name), x=x, y=y, mode="markers", marker=marker)
        record = record_points(*scatter.recorded, small=True, showlegend=index == 0)
        figure.add_trace(cloud.update(showlegend=False, hoverinfo="skip"), **cells[index])
        figure.add_trace(record, **cells[index])
    return figure


def joint_figure(joint: JointDensity, colours: Colours) -> go.Figure:
    """A panel for the record and each model: contours, its LOWESS line and the record's."""
    scatter = joint.scatter
    figure, cells = model_panels(list(joint.heights), scatter.x_title, scatter.y_title)
    step = joint.heights["Record"].max() / 8
    levels = {"start": step / 4, "end": 8 * step, "size": step}
    for cell, (name, heights) in zip(cells, joint.heights.items(), strict=True):
        colour = colours.get(name, NEUTRAL)
        shading = contours(name, joint.x, joint.y, heights, colour)
        figure.add_trace(shading.update(contours=levels, line_width=0.5), **cell)
        for owner in dict.fromkeys(["Record", name]):
            x, y = joint.lines[owner]
            colour, dash = colours.get(owner, NEUTRAL), "solid" if owner == name else "dot"
            trend = line(f"{owner}: LOWESS", x, y, colour, 3, dash, showlegend=False)
            figure.add_trace(trend, **cell)
    figure.add_trace(record_points(*scatter.recorded, small=True), **cells[0])
    return figure.update_xaxes(range=joint.x[[0, -1]]).update_yaxes(range=joint.y[[0, -1]])


def odds_figure(odds: DroughtOdds, colours: Colours) -> go.Figure:
    figure = new_figure("Years in a row", "Traces with a drier run than the record's")
    spells = list(map(str, odds.spells))
    for name, shares in odds.shares.items():
        figure.add_bar(name=as_text(name), x=spells, y=shares, marker_color=colours[name])
    return figure.update_xaxes(type="category").update_yaxes(tickformat=".0%", range=[0, 1])


def model_panels(
    names: list[str], x_title: str, y_title: str
) -> tuple[go.Figure, list[dict[str, int]]]:
    """Empty panels on common axes, and the row and column of each."""
    rows = ceil(len(names) / _PANELS_ACROSS)
    across = ceil(len(names) / rows)
    figure = make_subplots(
        rows,
        across,
        shared_xaxes="all",
        shared_yaxes="all",
        subplot_titles=[as_text(name) for name in names],
        horizontal_spacing=0.02,
        vertical_spacing=0.1,
    )
    styled(figure, HEIGHT + 240 * (rows - 1))
    figure.update_xaxes(title=as_text(x_title), row=rows)
    figure.update_yaxes(title=as_text(y_title), col=1)
    figure.update_layout(legend_y=1 + 0.09 / rows, margin_t=55)
    return figure, [{"row": i // across + 1, "col": i % across + 1} for i in range(len(names))]


def _add_boxes(figure: go.Figure, bands: QuantileBands, colours: Colours, column: int) -> None:
    cell, first, labels = {"row": 1, "col": column}, column == 1, np.array(bands.x)
    for name, levels in bands.models.items():
        shown = bands.defined & np.isfinite(levels[2])
        group = {"offsetgroup": name, "legendgroup": name, "showlegend": first}
        boxes = box(name, labels[shown].tolist(), levels[:, shown], colours[name], **group)
        figure.add_trace(boxes, **cell)
    record = record_points(bands.x, bands.recorded, legendgroup="Record", showlegend=first)
    figure.add_trace(record | {"marker": {**RECORD_MARKER, "size": 8}}, **cell)
    axis = column if column > 1 else ""
    # A line carries each recorded value across every model's box.
    style = {"type": "line", "xref": f"x{axis}", "yref": f"y{axis}", "line": RECORD_LEVEL}
    figure.layout.shapes += tuple(
        {"x0": x - 0.42, "x1": x + 0.42, "y0": y, "y1": y, "layer": "between", **style}
        for x, y in enumerate(bands.recorded)
        if np.isfinite(y)
    )
    figure.update_xaxes(
        title=as_text(bands.x_title),
        type="category",
        categoryarray=labels,
        range=[-0.5, len(labels) - 0.5],
        **cell,
    )
    figure.update_yaxes(title=as_text(bands.y_title), title_standoff=4, **cell)
    for position in np.flatnonzero(~bands.defined):
        figure.add_annotation(
            text="undefined",
            textangle=-90,
            font_color=NEUTRAL,
            showarrow=False,
            x=int(position),
            xref=f"x{axis}",
            y=0.5,
            yref="paper",
        )
