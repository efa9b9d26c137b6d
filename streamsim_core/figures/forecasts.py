"""The chart of a user's own forecasts, made probabilistic."""

import plotly.graph_objects as go

from streamsim_core.figures.style import MODEL_COLOURS, box, new_figure, record_points
from streamsim_core.planning.outlooks.post_processing import ProbabilisticForecasts

SHOWN = 48


def forecasts_figure(made: ProbabilisticForecasts) -> go.Figure:
    """The latest rows: each one's range, beside the single value and what happened."""
    table, rows = made.table, slice(-SHOWN, None)
    x, colour = table.labels[rows], MODEL_COLOURS[0]
    figure = new_figure("", "Flow, in the table's unit", height=340)
    figure.add_trace(box("Probabilistic forecast", x, made.levels[:, rows], colour))
    marker = {"color": MODEL_COLOURS[1], "symbol": "x", "size": 8}
    figure.add_scatter(
        name="Your forecast", x=x, y=table.forecasts[rows], mode="markers", marker=marker
    )
    figure.add_trace(record_points(x, table.observed[rows], small=True, name="Observed"))
    return figure.update_xaxes(type="category", nticks=8)
