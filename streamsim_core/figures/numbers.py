"""The numbers behind any figure, as a CSV table."""

from html import unescape

import numpy as np
import pandas as pd
import plotly.graph_objects as go

_BOX_PARTS = {"lowerfence": "p5", "q1": "p25", "median": "p50", "q3": "p75", "upperfence": "p95"}


def figure_table(figure: go.Figure) -> pd.DataFrame:
    """One row for each point, box or cell."""
    return pd.concat([_trace_table(trace) for trace in figure.data], ignore_index=True)


def _trace_table(trace: go.Scatter | go.Box | go.Contour | go.Heatmap) -> pd.DataFrame:
    if trace.type == "box":
        columns = {"x": trace.x, **{name: trace[part] for part, name in _BOX_PARTS.items()}}
    elif trace.type in ("contour", "heatmap"):
        x, y = np.meshgrid(trace.x, trace.y)
        columns = {"x": x.ravel(), "y": y.ravel(), "z": np.ravel(trace.z)}
    else:
        columns = {"x": trace.x, "y": trace.y}
    table = pd.DataFrame({"series": trace.name or "", **columns})
    return table.map(lambda cell: unescape(cell) if isinstance(cell, str) else cell)
