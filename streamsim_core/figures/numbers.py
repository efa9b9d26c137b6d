"""The numbers behind any figure, as a CSV table."""

from html import unescape

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.basedatatypes import BaseTraceType

NOT_DATA = "not data"
"""The `meta` of a trace that is only there to be clicked."""
_BOX_PARTS = {"lowerfence": "p5", "q1": "p25", "median": "p50", "q3": "p75", "upperfence": "p95"}


def figure_table(figure: go.Figure) -> pd.DataFrame:
    """One row for each point, box or cell."""
    tables = [
        _trace_table(trace, figure.layout[f"yaxis{(trace.yaxis or 'y')[1:]}"].title.text)
        for trace in figure.data
        if trace.meta != NOT_DATA
    ]
    return pd.concat(tables, ignore_index=True)


def _trace_table(trace: BaseTraceType, quantity: str | None) -> pd.DataFrame:
    if trace.type == "box":
        columns = {"x": trace.x, **{name: trace[part] for part, name in _BOX_PARTS.items()}}
    elif trace.type in ("contour", "heatmap"):
        x, y = np.meshgrid(trace.x, trace.y)
        z = trace.z if trace.customdata is None else trace.customdata  # the values, not shades
        columns = {"x": x.ravel(), "y": y.ravel(), "z": np.ravel(z)}
    else:
        columns = {"x": trace.x, "y": trace.y}
    table = pd.DataFrame({"series": trace.name or "", "quantity": quantity, **columns})
    return table.map(
        lambda cell: unescape(cell.replace("<br>", ": ")) if isinstance(cell, str) else cell
    )
