"""Charts of what-if scenarios."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from streamsim_core.data.units import with_unit
from streamsim_core.figures.numbers import NOT_DATA
from streamsim_core.figures.style import (
    NEUTRAL,
    POOR_TO_GOOD,
    RECORD_MARKER,
    Colours,
    Spec,
    as_text,
    fan,
    line,
    new_figure,
    record_line,
    record_points,
    titled_layout,
)
from streamsim_core.planning.answers import ScenarioResult, StressMap, YieldCurve
from streamsim_core.planning.levers import Scenario
from streamsim_core.planning.performance import BY_YEAR
from streamsim_core.planning.ranges import Estimate
from streamsim_core.planning.wording import lever_title

_HEIGHT = 310


def storage_figure(
    now: ScenarioResult, baseline: ScenarioResult | None, unit: str, colour: str
) -> Spec:
    """Plain data, since it is made at every move of a lever."""
    years = np.arange(1.0, now.storage.shape[1] + 1)
    traces = fan(years, now.storage, colour)
    if baseline:
        traces.append(line("Baseline median", years, baseline.storage[2], NEUTRAL, dash="dash"))
    traces.append(record_line(years[: len(now.recorded_storage)], now.recorded_storage, 1))
    layout = titled_layout("Year", with_unit("Lowest storage", unit), _HEIGHT)
    layout["legend"]["traceorder"] = "normal"
    layout["yaxis"]["rangemode"] = "tozero"
    return {"data": traces, "layout": layout}


def shortage_figure(answers: Mapping[str, ScenarioResult], colours: Colours) -> go.Figure:
    """A bar for each scenario or model, with its range and the record's answer."""
    figure, names = (
        new_figure("", "Years in 100 with a shortage", _HEIGHT),
        list(map(as_text, answers)),
    )
    estimates = [answer.simulated[BY_YEAR].complement() for answer in answers.values()]
    figure.add_bar(
        name="Traces",
        x=names,
        y=[100 * estimate.value for estimate in estimates],
        error_y=_whiskers(estimates, 100),
        marker_color=[colours[name] for name in answers],
    )
    recorded = np.array([100 * (1 - answer.recorded[BY_YEAR].value) for answer in answers.values()])
    return figure.add_trace(record_points(names, recorded)).update_xaxes(type="category")


def _whiskers(estimates: Sequence[Estimate], scale: float = 1) -> Spec | None:
    if not any(estimate.has_range for estimate in estimates):
        return None
    return {
        "array": [scale * (estimate.high - estimate.value) for estimate in estimates],
        "arrayminus": [scale * (estimate.value - estimate.low) for estimate in estimates],
        "color": NEUTRAL,
    }


def yield_figure(curve: YieldCurve, scenario: Scenario, colour: str) -> go.Figure:
    reservoir = scenario.system
    figure = new_figure(
        lever_title("capacity", reservoir.unit),
        with_unit("Firm yield a year", reservoir.unit),
        _HEIGHT,
    )
    figure.add_trace(line("Traces", curve.capacities, curve.simulated, colour, 3.5))
    figure.add_trace(record_line(curve.capacities, curve.recorded))
    if whiskers := _whiskers([curve.firm]):
        figure.add_scatter(
            name="Range at this capacity",
            x=[reservoir.capacity],
            y=[curve.firm.value],
            error_y=whiskers,
            mode="markers",
            marker_color=NEUTRAL,
        )
    marker = {"color": colour, "size": 14, "symbol": "x"}
    return figure.add_scatter(
        name="Capacity and demand now",
        x=[reservoir.capacity],
        y=[reservoir.demand],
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
    return _mark_scenarios(figure, stress, marked)


def _mark_scenarios(
    figure: go.Figure, stress: StressMap, marked: Mapping[str, Scenario]
) -> go.Figure:
    across, up = stress.levers
    places: dict[tuple[float, float], list[str]] = {}
    for name, scenario in marked.items():
        places.setdefault((scenario.lever(across), scenario.lever(up)), []).append(as_text(name))
    names = ["<br>".join(together) for together in places.values()]
    for index, ((x, y), name) in enumerate(sorted(zip(places, names, strict=True))):
        figure.add_annotation(
            x=x,
            y=y,
            text=f'<span style="color:black"><b>{name}</b></span>',  # in a dark theme too
            bgcolor="white",
            ax=0,
            ay=-46 if index % 2 else -22,  # neighbours' labels at different heights
            arrowcolor="black",
            arrowwidth=1,
            standoff=7,
        )
    xs, ys = zip(*places, strict=True)
    marker = {**RECORD_MARKER, "symbol": "circle", "size": 13}
    return figure.add_scatter(
        name="Scenarios", x=xs, y=ys, text=names, mode="markers", marker=marker
    )
