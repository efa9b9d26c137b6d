"""Charts of what-if scenarios. Those that follow a lever are plain data, which is quicker."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from streamsim_core.arrays import Floats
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
from streamsim_core.planning import wording
from streamsim_core.planning.answers import OneRun, RecordedDrought, ScenarioResult
from streamsim_core.planning.levers import LevelOfService, Scenario
from streamsim_core.planning.performance import FAILED, MEASURES, RESTRICTED
from streamsim_core.planning.ranges import Estimate
from streamsim_core.planning.reservoir import Reservoir, cuts, volume_at
from streamsim_core.planning.searches.service import Sought, YieldCurve
from streamsim_core.planning.searches.stress import StressMap
from streamsim_core.planning.tables import Projection
from streamsim_core.planning.wording import lever_title

_HEIGHT = 310
_COLOURS = {FAILED: "#C2410C", RESTRICTED: "#1482C4"}
_NAMES = {FAILED: "Failure", RESTRICTED: "Restriction"}
_DASHES = ("solid", "dash", "dashdot", "dot", "longdash", "longdashdot")


def storage_figure(now: ScenarioResult, baseline: ScenarioResult | None, colour: str) -> Spec:
    years = now.years.astype(float)
    traces = fan(years, now.storage, colour)
    if baseline:
        traces.append(line("Baseline median", years, baseline.storage[2], NEUTRAL, dash="dash"))
    layout = _by_year(now, with_unit("Lowest storage", now.reservoir.unit))
    layout["shapes"] = [
        _rule("y", volume, name) for name, volume in _marked_storages(now.reservoir)
    ]
    return {"data": traces, "layout": layout}


def when_figure(now: ScenarioResult) -> Spec:
    """The chance of each restriction stage, each threshold and failure, year by year."""
    years, reservoir = now.years.astype(float), now.reservoir
    stages = [
        line(f"Cut of {cut:g}% or more", years, 100 * chances, _COLOURS[RESTRICTED], dash=dash)
        for (cut, chances), dash in zip(now.cut_by_year.items(), _DASHES, strict=False)
    ]
    watched = [
        line(wording.threshold_title(reservoir, name), years, 100 * chances, NEUTRAL, dash=dash)
        for (name, chances), dash in zip(now.threshold_by_year.items(), _DASHES, strict=False)
    ]
    failure = line("Failure", years, 100 * now.failure_by_year, _COLOURS[FAILED], 3.5)
    traces = [*stages, *watched, failure]
    if len(years) == 1:
        traces = [trace | {"mode": "markers"} for trace in traces]
    return {"data": traces, "layout": _by_year(now, "Chance in that year (%)")}


def run_figure(
    name: str, run: OneRun, drought: RecordedDrought | None, unit: str, colour: str
) -> Spec:
    """One trace's inflow, storage and supply, on the same scales as the record's worst drought."""
    titles = (with_unit("Inflow", unit), with_unit("Storage", unit), "Supply (%)")
    layout = titled_layout("", "", _HEIGHT + 50)
    x_axis, y_axis, traces = layout["xaxis"], layout["yaxis"], []
    sides = {"x": (name, run, colour)}
    layout["xaxis"] = {**x_axis, "domain": [0, 0.49 if drought else 1], "anchor": "y3"}
    if drought:
        sides["x2"] = (f"Record, with {wording.drought_years(drought)}", drought.run, NEUTRAL)
        layout["xaxis2"] = {**x_axis, "domain": [0.51, 1], "anchor": "y3"}
        span = {"x0": drought.first_year - 0.5, "x1": drought.last_year + 0.5, "y0": 0, "y1": 1}
        shade = {"fillcolor": NEUTRAL, "opacity": 0.18, "line": {"width": 0}}
        layout["shapes"] = [{"type": "rect", "xref": "x2", "yref": "paper", **span, **shade}]
    for row, (number, title) in enumerate(zip(("", "2", "3"), titles, strict=True)):
        layout[f"yaxis{number}"] = {
            **y_axis,
            "title": {"text": title.replace(" (", "<br>("), "font": {"size": 13}},
            "domain": [0.7 - 0.35 * row, 1 - 0.35 * row],
            "rangemode": "tozero",
        }
        for side, (label, shown, ink) in sides.items():
            values = (shown.inflow, shown.storage, 100 * shown.supplied)[row]
            place = {"xaxis": side, "yaxis": f"y{number}", "showlegend": not row}
            years = shown.years.astype(float)
            traces.append(line(label, years, values, ink, 2, "solid", legendgroup=side, **place))
    return {"data": traces, "layout": layout}


def risks_figure(
    answers: Mapping[str, ScenarioResult], colours: Colours, height: int = _HEIGHT
) -> Spec:
    """A bar for each scenario or model, with its range and the record's answer.

    Restrictions, if any of them plans some, have a panel of their own.
    """
    names, traces = list(map(as_text, answers)), []
    measures = [FAILED, RESTRICTED] if any(a.cut_by_year for a in answers.values()) else [FAILED]
    layout = titled_layout("", "", height)
    x_axis, y_axis = layout["xaxis"], layout["yaxis"]
    for panel, (number, measure) in enumerate(zip(("", "2"), measures, strict=False)):
        place = {"xaxis": f"x{number}", "yaxis": f"y{number}", "showlegend": not panel}
        domain = [[0, 0.43], [0.57, 1]][panel] if len(measures) > 1 else [0, 1]
        title = {"text": f"{_NAMES[measure]}: years in 100", "font": {"size": 14}, "standoff": 8}
        across = {"domain": domain, "anchor": f"y{number}", "type": "category"}
        layout[f"xaxis{number}"] = {**x_axis, **across}
        up = {"title": title, "anchor": f"x{number}", "rangemode": "tozero"}
        layout[f"yaxis{number}"] = {**y_axis, **up}
        estimates = [answer.simulated[measure] for answer in answers.values()]
        bars = {"type": "bar", "name": "Traces", "x": names, "error_y": _whiskers(estimates)}
        heights = [100 * estimate.value for estimate in estimates]
        marker = {"color": [colours[name] for name in answers]}
        traces.append({**bars, "y": heights, "marker": marker, **place})
        recorded = [a.recorded[measure].value if a.recorded else np.nan for a in answers.values()]
        if np.isfinite(recorded).any():
            traces.append(record_points(names, 100 * np.array(recorded), small=False, **place))
    return {"data": traces, "layout": layout}


def sought_figure(sought: Sought, scenario: Scenario, service: LevelOfService) -> Spec:
    """The risks at the values that a search tried, against their limits."""
    values, traces, shapes = np.array(list(sought.tried), dtype=float), [], []
    measures = wording.limited_measures(scenario.system)
    for measure in measures:
        risks = np.array([100 * each[measure].value for each in sought.tried.values()])
        traces.append(line(_NAMES[measure], values, risks, _COLOURS[measure], 3))
        shapes.append(_rule("y", getattr(service, measure), "Limit", _COLOURS[measure]))
    layout = titled_layout(lever_title(sought.lever, scenario.system.unit), "Years in 100", 270)
    layout["yaxis"]["rangemode"] = "tozero"
    # The two labels face away from each other, so that they never overlap.
    below_now = sought.found is not None and sought.found.value < sought.now
    shapes.append(_upright_rule(sought.now, "Now", label_on_left=not below_now))
    if found := sought.found:
        just_met = _upright_rule(found.value, "Just met", label_on_left=below_now)
        shapes.append(just_met | {"line": {"color": NEUTRAL, "width": 3}})
        layout["xaxis"]["range"] = _around(values, [found.value, found.low, found.high, sought.now])
        layout["yaxis"]["range"] = [0, 3 * max(1, *(getattr(service, name) for name in measures))]
    return {"data": traces, "layout": {**layout, "shapes": shapes}}


def yield_figure(curve: YieldCurve, reservoir: Reservoir, colour: str) -> Spec:
    traces = [line("Traces", curve.capacities, curve.simulated, colour, 3.5)]
    if curve.recorded is not None:
        traces.append(record_line(curve.capacities, curve.recorded))
    capacity, demand = np.array([[reservoir.capacity], [reservoir.demand]])
    now = line("Capacity and demand now", capacity, demand, colour)
    traces.append(now | {"mode": "markers", "marker": {"color": colour, "size": 14, "symbol": "x"}})
    titles = lever_title("capacity", reservoir.unit), with_unit("Firm yield a year", reservoir.unit)
    return {"data": traces, "layout": titled_layout(*titles, _HEIGHT)}


def stress_figure(
    stress: StressMap, measure: str, service: LevelOfService, marked: Mapping[str, Scenario]
) -> go.Figure:
    """One measure in the cells, each limit as a line, and the scenarios by these two levers."""
    unit = next(iter(marked.values())).system.unit
    across, up = stress.levers
    figure = new_figure(lever_title(across, unit), lever_title(up, unit), _HEIGHT + 20)
    axes, limit = {"x": stress.x, "y": stress.y}, getattr(service, measure)
    reach = max(limit, (100 * stress.risks[measure].max() - limit) / 4, 2)
    figure.add_heatmap(
        name=f"{MEASURES[measure][0]} (%)",
        z=100 * stress.risks[measure],
        colorscale=[[0, POOR_TO_GOOD[2][1]], [0.2, POOR_TO_GOOD[1][1]], [1, POOR_TO_GOOD[0][1]]],
        zmin=limit - reach,
        zmax=limit + 4 * reach,
        texttemplate="%{z:.0f}",
        textfont={"color": "black", "size": 12},
        showscale=False,
        **axes,
    )
    for name, risks in stress.risks.items():
        level = max(getattr(service, name), 1e-6)
        if risks.any():
            figure.add_contour(
                name=f"{_NAMES[name]} in {getattr(service, name):g} of 100 years",
                z=100 * risks,
                contours={"start": level, "end": level, "size": 1, "coloring": "none"},
                line={"color": _COLOURS[name], "width": 4},
                hoverinfo="skip",
                meta=NOT_DATA,
                **axes,
            )
    placed = {n: s for n, s in marked.items() if s.has_lever(across) and s.has_lever(up)}
    return _mark_scenarios(figure, stress, placed)


def mark_projections(
    figure: go.Figure, levers: tuple[str, str], projections: Sequence[Projection]
) -> go.Figure:
    """On a stress map of rain and warming, whichever of them runs across."""
    names, rain, warming = zip(*projections, strict=True)
    x, y = (rain, warming) if levers[0] == "rain" else (warming, rain)
    marker = {"symbol": "diamond", "size": 10, "color": "#5B2C83", "line": {"color": "white"}}
    text = list(map(as_text, names))
    return figure.add_scatter(
        name="Projections", x=x, y=y, text=text, mode="markers", marker=marker
    )


def _by_year(now: ScenarioResult, title: str) -> Spec:
    layout = titled_layout(wording.year_title(now.seasons), title, _HEIGHT)
    layout["legend"]["traceorder"] = "normal"
    layout["xaxis"] |= {"tickformat": "d", **({"dtick": 1} if len(now.years) < 8 else {})}
    layout["yaxis"]["rangemode"] = "tozero"
    return layout


def _marked_storages(reservoir: Reservoir) -> list[tuple[str, float]]:
    levels = [(f"Cut {cut:g}%", level) for level, cut in cuts(reservoir)]
    marks = [
        (name, volume_at(reservoir, level)) for name, level in (*levels, *reservoir.thresholds)
    ]
    return [*marks, ("Dead storage", reservoir.dead_storage)] if reservoir.dead_storage else marks


def _rule(axis: str, at: float, label: str, colour: str = NEUTRAL) -> Spec:
    """A labelled line across the chart, at this value of the `axis`."""
    other = "x" if axis == "y" else "y"
    words = {"text": as_text(label), "textposition": "end", "font": {"size": 12}}
    return {
        "type": "line",
        **{f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1, f"{other}ref": "paper"},
        "line": {"color": colour, "width": 1.5, "dash": "dot"},
        "label": words,
    }


def _upright_rule(at: float, label: str, *, label_on_left: bool) -> Spec:
    rule = _rule("x", at, label)
    # Plotly would turn the label along the line, and run it into the legend.
    place = {"textangle": 0, "yanchor": "top", "xanchor": "right" if label_on_left else "left"}
    return rule | {"label": rule["label"] | place}


def _around(tried: Floats, marks: Sequence[float]) -> list[float]:
    low, high = np.nanmin(marks), np.nanmax(marks)
    margin = max((high - low) / 4, abs(high) / 20) or np.ptp(tried) / 10
    return [float(max(low - margin, tried[0])), float(min(high + margin, tried[-1]))]


def _whiskers(estimates: Sequence[Estimate]) -> Spec:
    return {
        "visible": any(estimate.has_range for estimate in estimates),
        "array": [100 * (estimate.high - estimate.value) for estimate in estimates],
        "arrayminus": [100 * (estimate.value - estimate.low) for estimate in estimates],
        "color": NEUTRAL,
    }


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
            ay=-40 if index % 2 else -14,  # neighbours' labels at different heights
            yanchor="bottom",
            arrowcolor="black",
            arrowwidth=1,
            standoff=7,
        )
    xs, ys = zip(*places, strict=True)
    marker = {**RECORD_MARKER, "symbol": "circle", "size": 13}
    return figure.add_scatter(
        name="Scenarios", x=xs, y=ys, text=names, mode="markers", marker=marker
    )
