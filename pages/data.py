"""Data: load a record, choose the part to use, and look it over."""

import streamlit as st

from streamsim_core.data.record import MIN_SHARE_OF_DAYS, without_days
from streamsim_core.data.site_series import shortness_warning
from streamsim_core.data.units import UNITS, UNKNOWN
from streamsim_core.diagnostics.overview import gaps, site_overviews
from streamsim_core.diagnostics.stationarity import check_stationarity
from streamsim_core.errors import counted, listed
from streamsim_core.examples import regulated_sites
from streamsim_core.figures import record as figures
from streamsim_core.formatting import amount
from streamsim_core.ui.data.predictors import predictor_controls
from streamsim_core.ui.data.selection import selection_controls, selection_problem
from streamsim_core.ui.data.sources import source_controls
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.widgets.common import (
    controls,
    lead,
    pick_site,
    show_chart,
    show_notes,
    switch,
)
from streamsim_core.ui.widgets.text import plain

PER_STEP = {"daily": " a day", "monthly": " a month", "annual": " a year"}
TREND_CAUTION = "The test flags about 1 unchanged river in 20, and can miss a modest change."
ASSUMPTION = "Every model assumes a stable river with natural flow"

st.title("Data", anchor=False)
source_controls()
# An upload's account of itself takes the controls' place, so that its chart stays in sight,
# unless the file leaves its unit or its sites for the user to choose.
above, shown, cautions, below = (st.container() for _ in range(4))
as_read = workspace().on_data_page.source.record
complete = workspace().upload and as_read.unit != UNKNOWN and len(as_read.sites) == 1
with below if complete else above:
    selection_controls()
with above:
    selection_problem()


def caution(gist: str, warning: str) -> None:
    """A badge above the chart and the words below it, which would push it out of sight."""
    headline.badge(gist, icon=":material/warning:", color="orange", help=warning)
    cautions.warning(warning)


selection = workspace().on_data_page
record = selection.record
headline = shown.container(horizontal=True, vertical_alignment="center")
with shown, controls():
    view = switch(
        "View",
        ["Hydrograph", "Seasons", "Flow duration", "Trend", "Gaps", "Predictors"],
        "data-view",
    )
    site = pick_site(record.sites)
series, overview = selection.series[site], site_overviews(record)[site]
if overview.mean is None:
    shown.warning(plain(f"{series.site} has no values in this period."))
else:
    each = PER_STEP[record.step] if UNITS[record.unit].accumulates else ""
    with headline:
        lead(
            f"{series.site} has {counted(series.whole_years, 'whole year')} of {record.step} "
            f"flow, averaging {amount(overview.mean, record.unit)}{each}."
        )
    if selection.source.is_example and (regulated := regulated_sites(record)):
        caution(
            "Regulated",
            f"Below reservoirs, so not natural flow: {listed(regulated)}. {ASSUMPTION}.",
        )
    if not selection.problem and (warning := shortness_warning(series)):
        caution("Short record", warning)

    monthly = without_days(record)
    with shown:
        if view == "Hydrograph":
            rule = f"A month is made from days when {MIN_SHARE_OF_DAYS:.0%} of them are present."
            caption = rule if record.step == "daily" else ""
            show_chart(figures.hydrograph(monthly, site), "hydrograph", caption)
        elif view == "Seasons":
            show_chart(figures.seasonal_boxes(series), "seasons")
        elif view == "Flow duration":
            show_chart(figures.flow_duration_curve(record, site), "flow-duration")
        elif view == "Trend":
            steadiness = check_stationarity(series)
            finding = (
                steadiness.finding if steadiness else "There is too little to test for a trend."
            )
            show_chart(
                figures.annual_flows(series, steadiness),
                "annual-flows",
                f"{finding} {TREND_CAUTION}",
            )
        elif view == "Predictors":
            predictor_controls(series)
        elif missing := gaps(record, site):
            st.write(
                f"{counted(len(missing), 'gap')}, with {overview.missing:,} {record.step} values "
                "missing. Gaps are never filled, and no model pairs flows across one."
            )
            st.dataframe(missing, hide_index=True)
        else:
            st.success(f"No gaps from {overview.first} to {overview.last}.")
    with below:
        show_notes(monthly.notes[len(record.notes) :])
    # Last, so that the chart does not wait for the test's simulated records.
    if (steadiness := check_stationarity(series)) and not steadiness.stable:
        caution(
            "Trend or shift",
            f"{plain(steadiness.finding)} {ASSUMPTION}: consider a period without the change.",
        )

show_notes(selection.source.record.notes)
if selection.source.credit:
    st.caption(plain(f"Source: {selection.source.credit}."))
