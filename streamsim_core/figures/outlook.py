"""Charts of an outlook and of its skill."""

import numpy as np
import plotly.graph_objects as go

from streamsim_core.data.units import with_unit
from streamsim_core.figures.style import NEUTRAL, band, box, fan, line, new_figure, record_line
from streamsim_core.planning.outlooks.hindcast import Skill
from streamsim_core.planning.outlooks.outlook import Outlook


def outlook_figure(outlook: Outlook, unit: str, colour: str) -> go.Figure:
    figure, x = new_figure("", with_unit("Flow", unit), height=330), outlook.labels
    figure.add_traces(band("Usual range, 5–95%", x, outlook.usual[[0, 4]], NEUTRAL, 0.2))
    figure.add_trace(line("Usual median", x, outlook.usual[2], NEUTRAL, dash="dash"))
    figure.add_traces(fan(x, outlook.levels, colour))
    if len(x) == 1:  # a band needs two points to show
        figure.add_trace(box("Outlook", x, outlook.levels, colour, width=0.4))
    marker = {"color": colour, "symbol": "x", "size": 9}
    figure.add_scatter(
        name="k-NN forecast", x=x, y=outlook.point_forecast, mode="markers", marker=marker
    )
    figure.add_trace(record_line(outlook.recorded_labels, outlook.recorded))
    figure.update_xaxes(type="category", categoryarray=outlook.recorded_labels, nticks=10)
    return figure.update_layout(legend_traceorder="normal")


def skill_figure(skill: Skill, noun: str, colour: str) -> go.Figure:
    figure = new_figure(f"Lead ({noun}s)", "CRPS skill over climatology", height=280)
    leads = np.arange(1, len(skill.scores) + 1)
    for name, kept, shade in (
        ("Skill", skill.skilful, colour),
        ("No skill", ~skill.skilful, NEUTRAL),
    ):
        errors = {"array": 2 * skill.errors[kept], "color": NEUTRAL, "thickness": 1}
        figure.add_bar(
            name=name, x=leads[kept], y=skill.scores[kept], marker_color=shade, error_y=errors
        )
    return figure.update_layout(barmode="overlay").update_xaxes(dtick=1)


def add_own_skill(figure: go.Figure, name: str, skill: Skill) -> None:
    leads = np.arange(1.0, len(skill.scores) + 1)
    figure.add_trace(record_line(leads, skill.scores, 1, name=name))
