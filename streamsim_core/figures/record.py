"""Charts of the record by itself."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from streamsim_core.arrays import Floats
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import with_unit
from streamsim_core.diagnostics.overview import EXCEEDANCE, flow_duration, seasonal_levels
from streamsim_core.diagnostics.stationarity import Stationarity
from streamsim_core.figures.style import (
    MODEL_COLOURS,
    NEUTRAL,
    as_text,
    box,
    line,
    new_figure,
    record_line,
)

_MOST_POINTS = 5000


def hydrograph(record: Record, site: int) -> go.Figure:
    figure = new_figure("", with_unit(f"{record.step.capitalize()} flow", record.unit), height=310)
    dates = np.datetime_as_string(record.dates).tolist()
    flows = line(record.sites[site], dates, record.values[:, site], NEUTRAL, 1.5)
    if len(dates) < _MOST_POINTS:
        # A value between two gaps has no line to lie on.
        flows.update(mode="lines+markers", marker={"size": 2})
    return figure.add_trace(flows)


def seasonal_boxes(series: SiteSeries) -> go.Figure:
    figure = new_figure("", with_unit("Flow", series.unit))
    name = "Record: quartiles, with 5 and 95% whiskers"
    return figure.add_trace(box(name, series.seasons.short_names, seasonal_levels(series), NEUTRAL))


def flow_duration_curve(record: Record, site: int) -> go.Figure:
    flows = flow_duration(record.values[:, site])
    y_title = with_unit(f"{record.step.capitalize()} flow", record.unit)
    figure = new_figure("Percent of the time exceeded", y_title)
    figure.update_yaxes(type="log" if flows.min() > 0 else "linear")
    return figure.add_trace(line(record.sites[site], EXCEEDANCE, flows, NEUTRAL, 3))


def annual_flows(series: SiteSeries, stability: Stationarity | None) -> go.Figure:
    years = series.years.astype(float)
    figure = new_figure("Year", with_unit("Annual flow", series.total_unit))
    figure.add_trace(record_line(years, series.annual))
    if stability:
        mean = line("Mean", years, stability.levels, NEUTRAL, 3, "dash")
        mean["line"]["shape"] = "hvh"
        figure.add_trace(mean)
    return figure


def correlation_bars(correlations: Mapping[str, Floats], series: SiteSeries) -> go.Figure:
    figure = new_figure("", f"Correlation with {series.site}", height=300)
    for (name, values), colour in zip(correlations.items(), cycle(MODEL_COLOURS)):
        figure.add_bar(
            name=as_text(name), x=series.seasons.short_names, y=values, marker_color=colour
        )
    return figure
