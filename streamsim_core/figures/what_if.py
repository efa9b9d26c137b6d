"""Charts of what-if scenarios."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from streamsim_core.figures.numbers import NOT_DATA
from streamsim_core.figures.style import (
    NEUTRAL,
    POOR_TO_GOOD,
    RECORD_MARKER,
    Colours,
    as_text,
    fan,
    line,
    new_figure,
    record_line,
    record_points,
)
from streamsim_core.planning.answers import Answer, StressMap, YieldCurve
from streamsim_core.planning.levers import Scenario
from streamsim_core.planning.performance import BY_YEAR
from streamsim_core.planning.wording import lever_title
from streamsim_core.units import with_unit

_HEIGHT = 310


def storage_figure(now: Answer, baseline: Answer | None, unit: str, colour: str) -> go.Figure:
    figure = new_figure("Year", with_unit("Lowest storage", unit), _HEIGHT)
    years = np.arange(1.0, now.storage.shape[1] + 1)
    traces = fan(years, now.storage, colour)
    if baseline:
        traces.append(
            line("Baseline median", years, baseline.storage[2], NEUTRAL).update(line_dash="dash")
        )
    record = record_line(years[: len(now.recorded_storage)], now.recorded_storage)
    figure.add_traces([*traces, record.update(line_width=1)])
    return figure.update_layout(legend_traceorder="normal", yaxis_rangemode="tozero")


def shortage_figure(answers: Mapping[str, Answer], colours: Colours) -> go.Figure:
    """A bar for each scenario or model, with two standard errors and the record's answer."""
    figure, names = (
        new_figure("", "Years in 100 with a shortage", _HEIGHT),
        list(map(as_text, answers)),
    )
    estimates = [answer.simulated[BY_YEAR] for answer in answers.values()]
    figure.add_bar(
        name="Traces",
        x=names,
        y=[100 * (1 - estimate.value) for estimate in estimates],
        error_y={"array": [200 * estimate.error for estimate in estimates], "color": NEUTRAL},
        marker_color=[colours[name] for name in answers],
    )
    recorded = np.array([100 * (1 - answer.recorded[BY_YEAR].value) for answer in answers.values()])
    return figure.add_trace(record_points(names, recorded)).update_xaxes(type="category")


def yield_figure(curve: YieldCurve, scenario: Scenario, colour: str) -> go.Figure:
    system = scenario.system
    figure = new_figure(
        lever_title("capacity", system.unit), with_unit("Firm yield a year", system.unit), _HEIGHT
    )
    figure.add_trace(line("Traces", curve.capacities, curve.simulated, colour, 3.5))
    figure.add_trace(record_line(curve.capacities, curve.recorded))
    marker = {"color": colour, "size": 14, "symbol": "x"}
    return figure.add_scatter(
        name="Capacity and demand now",
        x=[system.capacity],
        y=[system.demand],
        mode="markers",
        marker=marker,
    )


def stress_figure(stress: StressMap, target: float, marked: Mapping[str, Scenario]) -> go.Figure:
    """`target` is in percent. The scenarios are marked by the two levers alone."""
    unit = next(iter(marked.values())).system.unit
    across, up = stress.levers
    figure = new_figure(lever_title(across, unit), lever_title(up, unit), _HEIGHT + 20)
    grid = {"x": stress.x, "y": stress.y, "z": 100 * stress.reliability}
    reach = max(100 - target, (target - 100 * stress.reliability.min()) / 4, 2)
    figure.add_heatmap(
        name="Reliability by year (%)",
        colorscale=[POOR_TO_GOOD[0], [0.8, POOR_TO_GOOD[1][1]], POOR_TO_GOOD[2]],
        zmin=target - 4 * reach,
        zmax=target + reach,
        texttemplate="%{z:.0f}",
        textfont={"color": "black", "size": 12},
        showscale=False,
        **grid,
    )
    level = min(target, 100 - 1e-6)
    figure.add_contour(
        name=f"{target:g}% of years",
        contours={"start": level, "end": level, "size": 1, "coloring": "none"},
        line={"color": "#C2410C", "width": 4},
        hoverinfo="skip",
        meta=NOT_DATA,
        **grid,
    )
    places: dict[tuple[float, float], list[str]] = {}
    for name, scenario in marked.items():
        places.setdefault((scenario.lever(across), scenario.lever(up)), []).append(as_text(name))
    x, y = zip(*places, strict=True)
    names = ["<br>".join(together) for together in places.values()]
    label = {
        "color": "black",
        "size": 14,
        "weight": "bold",
        "shadow": "0 0 3px white, 0 0 3px white",
    }
    marker = {**RECORD_MARKER, "symbol": "circle", "size": 13}
    return figure.add_scatter(
        name="Scenarios",
        x=x,
        y=y,
        text=names,
        mode="markers+text",
        textposition="top center",
        textfont=label,
        marker=marker,
    )
