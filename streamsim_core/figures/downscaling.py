"""Charts of downscaled rain and of its evaluation."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from streamsim_core.arrays import Dates, Floats
from streamsim_core.downscaling.climate import RainStatistic
from streamsim_core.estimators.neighbours.distances import TITLES
from streamsim_core.figures.influence import DISTANCE_COLOURS, LEVELS, distance_marker
from streamsim_core.figures.style import (
    NEUTRAL,
    as_text,
    box,
    fan,
    new_figure,
    record_points,
)

_MOST_POINTS = 500
_GUIDE = {"color": NEUTRAL, "dash": "dot", "width": 1.5}


def rain_figure(dates: Dates, simulated: Floats, recorded: Floats, distance: str) -> go.Figure:
    """`simulated` is (realisation, day). Days are categories, so that gaps take no room."""
    figure, x = new_figure("", "Rain (mm a day)"), np.datetime_as_string(dates).tolist()
    figure.add_traces(fan(x, np.quantile(simulated, LEVELS, axis=0), DISTANCE_COLOURS[distance]))
    if np.isfinite(recorded).any():
        figure.add_trace(record_points(x, recorded, small=len(x) > 40))
    return figure.update_xaxes(type="category", nticks=8)


def error_figure(stations: Sequence[str], errors: Mapping[str, Floats], title: str) -> go.Figure:
    figure = _by_station("Mean square error" + title)
    for distance, values in errors.items():
        colour = DISTANCE_COLOURS[distance]
        figure.add_bar(name=TITLES[distance], x=_labels(stations), y=values, marker_color=colour)
    return figure


def success_figure(
    stations: Sequence[str], rates: Mapping[str, Floats], by_chance: Floats | None
) -> go.Figure:
    figure, x = _by_station("Days rightly wet or dry"), _labels(stations)
    for distance, values in rates.items():
        marker = distance_marker(distance)
        figure.add_scatter(
            name=TITLES[distance],
            x=x,
            y=values,
            mode="markers",
            marker=marker,
            offsetgroup=distance,
        )
    if by_chance is not None:
        dash = {"symbol": "line-ew", "size": 16, "line": {"color": NEUTRAL, "width": 2}}
        look = {"mode": "markers", "marker": dash, "offsetgroup": "chance"}
        figure.add_scatter(name="By chance", x=x, y=by_chance, **look)
    lowest = np.nanmin([1, *(rate for trace in figure.data for rate in trace.y)])
    figure.update_yaxes(range=[lowest - 0.05, 1.01], tickformat=".0%")
    return figure.update_layout(scattermode="group", scattergap=0.5)


def spell_figure(
    stations: Sequence[str], spells: Mapping[str, RainStatistic], name: str
) -> go.Figure:
    figure, x = _by_station(f"{name} (days)"), _labels(stations)
    for distance, kept in spells.items():
        levels = np.quantile(kept.simulated, LEVELS, axis=0)
        figure.add_trace(box(TITLES[distance], x, levels, DISTANCE_COLOURS[distance]))
    figure.add_trace(record_points(x, next(iter(spells.values())).recorded))
    return figure.update_layout(boxmode="group")


def correlation_figure(stations: Sequence[str], pairs: Mapping[str, RainStatistic]) -> go.Figure:
    figure = new_figure("Correlation in the record", "Median among the realisations")
    recorded = next(iter(pairs.values())).recorded
    shown = np.argsort(recorded)[:: -(-len(recorded) // _MOST_POINTS)]
    first, second = (index[shown] for index in np.triu_indices(len(stations), 1))
    names = [as_text(f"{stations[a]}, {stations[b]}") for a, b in zip(first, second, strict=True)]
    ends = [recorded.min(), recorded.max()]
    figure.add_scatter(name="Equal", x=ends, y=ends, mode="lines", line=_GUIDE)
    for distance, kept in pairs.items():
        look = {"mode": "markers", "marker": distance_marker(distance, 8), "text": names}
        figure.add_scatter(name=TITLES[distance], x=recorded[shown], y=kept.typical[shown], **look)
    return figure


def _by_station(y_title: str) -> go.Figure:
    return new_figure("", y_title).update_xaxes(type="category")


def _labels(stations: Sequence[str]) -> list[str]:
    return [as_text(station) for station in stations]
