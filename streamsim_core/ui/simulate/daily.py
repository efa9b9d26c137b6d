"""The Simulate page's view of the traces as days."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from streamsim_core.daily.disaggregation import ON_NEGATIVES
from streamsim_core.data.record import Record, digest
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.units import with_unit
from streamsim_core.diagnostics.statistics import daily
from streamsim_core.diagnostics.statistics.daily import DailyFlows
from streamsim_core.errors import counted
from streamsim_core.figures.daily import add_direct, distribution_figure, hydrograph_figure
from streamsim_core.formatting import amount
from streamsim_core.models.frame.uncertainty import other_notes
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import ensemble_for, ensemble_key
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.simulate.downloads import download_flows
from streamsim_core.ui.widgets.common import (
    awaited,
    controls,
    lead,
    show_chart,
    show_notes,
    showing_errors,
    switch,
)
from streamsim_core.ui.widgets.future import show_future_and_uncertainty

_CHECKS = {
    "Flow duration": (daily.DURATION, "The median day's flow"),
    "7-day lows": (daily.LOWS, "A typical year's lowest 7-day flow"),
    "Annual peaks": (daily.PEAKS, "A typical year's highest daily flow"),
    "Month ends": (daily.JOINS, "The typical overnight change at a month's end"),
}
_ON_DIRECT = (
    "A second opinion with no monthly model: each day is a recorded day of that time of year "
    "that followed like days and a like month (Lall and Sharma 1996)."
)


def show_days(choice: ModelChoice, site: int, years: int, row: DeltaGenerator) -> None:
    """The download button goes in `row`."""
    work = workspace()
    record = work.in_use.record
    ensemble = ensemble_for(choice, record, work.traces, years, work.futures.chosen)
    key = (ensemble_key(choice, record, work.traces, years, work.futures.chosen), site, "days")
    with st.spinner("Sharing the months out among days"):
        traces = cached(key, lambda: daily.simulated_days(ensemble, record, site))
    recorded = daily.recorded_days(record, site)
    with row:
        download_flows(ensemble, "days", daily=record)
    with (options := controls()):
        part = switch("Check", ["Hydrograph", *_CHECKS], "days-view")
    show_future_and_uncertainty(choice)
    if part == "Hydrograph":
        _hydrograph(choice, recorded, traces, options)
    else:
        with options:
            wanted = st.toggle("Beside a daily k-NN", key="days-direct", help=_ON_DIRECT)
        direct = _direct(record, site) if wanted else None
        _check(part, choice, recorded, traces, direct, key)
    show_notes([*other_notes(ensemble.notes), *[ON_NEGATIVES] * bool(ensemble.flows.min() < 0)])


def _direct(record: Record, site: int) -> DailyFlows | None:
    seed = workspace().seed
    with showing_errors():
        return awaited(
            "Simulating a day at a time",
            (daily.direct_days, digest(record), site, seed),
            partial(daily.direct_days, record, site, seed),
        )
    return None


def _check(
    part: str,
    choice: ModelChoice,
    recorded: DailyFlows,
    traces: DailyFlows,
    direct: DailyFlows | None,
    key: Hashable,
) -> None:
    check, subject = _CHECKS[part]

    def said(median: float) -> str:
        return amount(median, recorded.unit) if check.is_flow else f"{median:.1f}%"

    bands = cached((key, part), lambda: check.bands(recorded, traces))
    ours, theirs = map(said, daily.medians(bands))
    figure, beside = distribution_figure(bands, choice.colour), ""
    caption = (
        f"Bands hold the middle 50% and 90% of {counted(len(traces.flows), 'trace')} "
        f"over {counted(traces.year_count, 'year')}. The days inherit any fault in the months."
    )
    if direct:
        its_bands = check.bands(recorded, direct)
        add_direct(figure, np.asarray(its_bands.x), its_bands.models["Traces"][2])
        beside = f"{said(daily.medians(its_bands)[0])} by the daily k-NN, "
        caption += (
            f" The daily k-NN's line is the median of {len(direct.flows)} traces over "
            f"{direct.year_count} years, without record uncertainty. Its mean flow is "
            f"{direct.flows.mean() / np.nanmean(recorded.flows):.0%} of the record's."
        )
    lead(f"{subject} is {ours} in the {choice.label} traces, {beside}and {theirs} in the record.")
    show_chart(figure, "days-chart", caption)


def _hydrograph(
    choice: ModelChoice, recorded: DailyFlows, traces: DailyFlows, row: DeltaGenerator
) -> None:
    with row:
        trace = _number("Trace", len(traces.flows))
        year = _number("Year", traces.year_count)
    lead(f"Year {year} of {choice.label} trace {trace}, by the day. Each month keeps its volume.")
    show_chart(
        hydrograph_figure(
            *daily.like_years(recorded, traces, trace - 1, year - 1),
            Seasons(12, traces.year_start),
            with_unit("Daily flow", traces.unit),
            choice.colour,
        ),
        "days-chart",
        "Each month takes its shape from a recorded period of like flow, the same at every site. "
        "The recorded year nearest in volume is drawn for scale.",
    )


def _number(noun: str, count: int) -> int:
    return st.selectbox(
        f"{noun} shown",
        range(1, count + 1),
        format_func=lambda number: f"{noun} {number}",
        key=f"days-{noun}",
        label_visibility="collapsed",
        width=130,
    )
