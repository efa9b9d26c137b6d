"""Tables of scores as heatmaps."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.scoring import split_sample
from streamsim_core.diagnostics.scoring.groups import GROUPS
from streamsim_core.diagnostics.scoring.scorecard import MEASURES, column_titles
from streamsim_core.figures.numbers import NOT_DATA
from streamsim_core.figures.style import NEUTRAL, POOR_TO_GOOD, as_text, styled

_ROW_HEIGHT = 38


def scorecard_figure(rows: Mapping[str, Mapping[str, float]]) -> go.Figure:
    """A row for each model or site. Each cell can be chosen, and gives its row and column."""
    titles, names = column_titles(), list(rows)
    values = np.array([[row[column] for column in titles] for row in rows.values()])
    figure = score_table(list(titles.values()), names, values)
    meanings = {name: group.meaning for name, group in GROUPS.items()}
    meanings |= {name: meaning for name, (_, meaning) in MEASURES.items()}
    cells = [(row, column) for row in range(len(names)) for column in titles]
    # Plotly cannot select a heatmap's cells, so each carries an unseen marker that it can.
    figure.add_scatter(
        x=[titles[column] for _, column in cells],
        y=[as_text(names[row]) for row, _ in cells],
        customdata=cells,
        text=[meanings[column] for _, column in cells],
        hovertemplate="%{text}<extra></extra>",
        mode="markers",
        marker={"symbol": "square", "size": _ROW_HEIGHT - 4, "opacity": 0},
        meta=NOT_DATA,
    )
    figure.add_vline(len(GROUPS) - 0.5, line={"color": NEUTRAL, "width": 3}, opacity=1)
    return figure.update_xaxes(range=[-0.5, len(titles) - 0.5])


def unseen_years_figure(rows: Mapping[str, Mapping[str, float]]) -> go.Figure:
    """The split sample's measures, shaded by their closeness to what a true model would score."""
    measures = split_sample.MEASURES.values()
    values = np.array([[row[name] for name in split_sample.MEASURES] for row in rows.values()])
    right = np.array([each.right for each in measures], float)
    closeness = 1 - np.abs(values - right) / [each.far for each in measures]
    titles = [
        each.title + (f"\nright: {each.right:.2f}" if each.right else "") for each in measures
    ]
    return _shaded(titles, list(rows), values, closeness, [each.digits for each in measures])


def score_table(columns: Sequence[str], rows: Sequence[str], values: Floats) -> go.Figure:
    """Scores (row, column), shaded by their closeness to 1."""
    return _shaded(columns, rows, values, 1 - np.abs(values - 1), [2] * len(columns))


def _shaded(
    columns: Sequence[str],
    rows: Sequence[str],
    values: Floats,
    closeness: Floats,
    digits: Sequence[int],
) -> go.Figure:
    text = [
        [f"{x:.{n}f}" if np.isfinite(x) else "n/a" for x, n in zip(row, digits, strict=True)]
        for row in values
    ]
    heatmap = go.Heatmap(
        x=list(map(as_text, columns)),
        y=list(map(as_text, rows)),
        z=np.nan_to_num(closeness, nan=0.5),
        customdata=values,
        text=text,
        texttemplate="%{text}",
        textfont={"size": 15, "color": "black"},
        zmin=0,
        zmax=1,
        colorscale=POOR_TO_GOOD,
        showscale=False,
        xgap=3,
        ygap=3,
        hoverinfo="skip",
    )
    heading_lines = 1 + max(column.count("\n") for column in columns)
    figure = styled(go.Figure(heatmap), 30 + 25 * heading_lines + _ROW_HEIGHT * len(rows))
    axis = {"type": "category", "showgrid": False, "fixedrange": True, "tickfont_size": 14}
    figure.update_xaxes(side="top", dtick=1, **axis)
    figure.update_yaxes(range=[len(rows) - 0.5, -0.5], dtick=1, **axis)
    return figure.update_layout(showlegend=False, hoverdistance=40, margin_b=0)
