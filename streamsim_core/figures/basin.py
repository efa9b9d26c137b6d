"""Charts of how sites move together."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import plotly.graph_objects as go

from streamsim_core.arrays import Floats
from streamsim_core.figures.comparison import model_panels
from streamsim_core.figures.numbers import NOT_DATA
from streamsim_core.figures.style import NEUTRAL, Colours, as_text, line

MAX_POINTS = 1000


def correlation_figure(
    sites: Sequence[str],
    seasons: Sequence[str],
    recorded: Floats,
    models: Mapping[str, Floats],
    colours: Colours,
) -> go.Figure:
    """A panel for each model: its (season, pair) correlations against the record's."""
    figure, cells = model_panels(list(models), "In the record", "Correlation in the traces")
    pairs = list(combinations(map(as_text, sites), 2))
    shown = np.unique(np.linspace(0, recorded.size - 1, MAX_POINTS).astype(int))
    labels = [
        "{}<br>{}<br>{}".format(*pairs[point % len(pairs)], seasons[point // len(pairs)])
        for point in shown
    ]
    diagonal = np.array([np.fmin.reduce(recorded, axis=None, initial=0.9) - 0.05, 1])
    size, opacity = (9, 0.75) if len(shown) < 100 else (5, 0.45)
    for cell, (name, simulated) in zip(cells, models.items(), strict=True):
        equal = line("Equal to the record", diagonal, diagonal, NEUTRAL, meta=NOT_DATA)
        figure.add_trace(equal | {"showlegend": cell is cells[0], "hoverinfo": "skip"}, **cell)
        figure.add_scatter(
            name=as_text(name),
            x=recorded.ravel()[shown],
            y=simulated.ravel()[shown],
            text=labels,
            hovertemplate="%{text}<br>Record %{x:.2f}, traces %{y:.2f}<extra></extra>",
            mode="markers",
            marker={"color": colours[name], "size": size, "opacity": opacity},
            showlegend=False,
            **cell,
        )
    return figure
