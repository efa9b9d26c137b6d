"""Charts on which the years of a future are picked."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import with_unit
from streamsim_core.figures.style import (
    MODEL_COLOURS,
    NEUTRAL,
    OUTSIDE_COLOUR,
    line,
    new_figure,
    translucent,
)
from streamsim_core.futures.future_fit import volumes_together
from streamsim_core.futures.reconstruction import Reconstruction

_HEIGHT = 230


def period_figure(all_series: Sequence[SiteSeries], years: tuple[int, int]) -> go.Figure:
    """The sites' annual flow together, with the chosen years shaded."""
    first, totals = all_series[0], volumes_together(all_series).sum(axis=1)
    figure = new_figure("", with_unit("Flow", first.total_unit), _HEIGHT)
    figure.add_bar(name="Record", x=first.years, y=totals, marker_color=NEUTRAL)
    ends, mean = first.years[[0, -1]].astype(float), np.full(2, np.nanmean(totals))
    figure.add_trace(line("Its mean", ends, mean, NEUTRAL, dash="dot"))
    return _shaded(figure, years)


def rings_figure(
    rings: Reconstruction, all_series: Sequence[SiteSeries], years: tuple[int, int]
) -> go.Figure:
    """The reconstruction and the gauge, each standardised on the years that they share."""
    first = all_series[0]
    drawn = {
        "Tree rings": (rings.years, rings.values, OUTSIDE_COLOUR),
        "Gauge": (first.years, volumes_together(all_series).sum(axis=1), MODEL_COLOURS[0]),
    }
    shared = np.intersect1d(*(when[np.isfinite(values)] for when, values, _ in drawn.values()))
    figure = new_figure("", "Standard deviations", _HEIGHT)
    for name, (when, values, colour) in drawn.items():
        base: Floats = values[np.isin(when, shared)] if len(shared) > 1 else values
        scores = (values - np.nanmean(base)) / (np.nanstd(base) or 1)
        style = line(name, when.astype(float), scores, colour, 1.2)
        figure.add_trace(style | {"mode": "lines+markers", "marker": {"size": 1}})
    return _shaded(figure, years)


def _shaded(figure: go.Figure, years: tuple[int, int]) -> go.Figure:
    shade = translucent(MODEL_COLOURS[0], 0.18)
    figure.add_vrect(years[0] - 0.5, years[1] + 0.5, fillcolor=shade, line_width=0)
    return figure.update_layout(dragmode="select", selectdirection="h", xaxis_tickformat="d")
