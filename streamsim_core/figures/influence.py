"""Charts of how much each predictor counts, and of what that gains."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from streamsim_core.estimators.neighbours.distances import TITLES, Metric
from streamsim_core.figures.style import MODEL_COLOURS, NEUTRAL, as_text, box, new_figure

DISTANCE_COLOURS = {
    "plain": NEUTRAL,
    "mahalanobis": MODEL_COLOURS[1],
    "regression": MODEL_COLOURS[2],
    "influence": MODEL_COLOURS[0],
}
DISTANCE_SYMBOLS = {
    "plain": "square",
    "mahalanobis": "triangle-up",
    "regression": "x",
    "influence": "circle",
}
LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


def distance_marker(distance: str, size: int = 11) -> dict[str, object]:
    return {"color": DISTANCE_COLOURS[distance], "symbol": DISTANCE_SYMBOLS[distance], "size": size}


def weights_figure(names: Sequence[str], metrics: Mapping[str, Metric]) -> go.Figure:
    """The posterior as boxes, under the influence weights and those of the regression."""
    figure, x = new_figure("", "Weight"), [as_text(name) for name in names]
    if "influence" in metrics and (influence := metrics["influence"].influence):
        levels = np.quantile(influence.draws, LEVELS, axis=0)
        figure.add_trace(box("Posterior", x, levels, DISTANCE_COLOURS["influence"]))
    for distance, label in (("influence", "Influence (W)"), ("regression", "Regression (M2)")):
        if distance in metrics:
            weights, marker = metrics[distance].weights, distance_marker(distance)
            figure.add_scatter(name=label, x=x, y=weights, mode="markers", marker=marker)
    equal = {"color": NEUTRAL, "dash": "dot", "width": 1.5}
    figure.add_scatter(name="Equal", x=x, y=[1 / len(x)] * len(x), mode="lines", line=equal)
    return figure.update_xaxes(type="category").update_yaxes(rangemode="tozero")


def errors_figure(errors: Mapping[str, float], unit: str = "") -> go.Figure:
    figure = new_figure("", f"Mean square error ({unit})" if unit else "Mean square error")
    figure.add_bar(
        name="Mean square error",
        x=[TITLES[distance].replace(" ", "<br>") for distance in errors],
        y=list(errors.values()),
        marker_color=[DISTANCE_COLOURS[distance] for distance in errors],
        texttemplate="%{y:.3~s}" if max(errors.values()) >= 1000 else "%{y:.3r}",
    )
    return figure.update_layout(showlegend=False).update_xaxes(tickangle=0, tickfont_size=11)
