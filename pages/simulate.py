"""Simulate: run a model, see the range of its traces or the months ahead, and download them."""

import streamlit as st

from streamsim_core.models.frame.checks.size import MAX_YEARS, default_years
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.simulate.daily import show_days
from streamsim_core.ui.simulate.outlook import show_outlook
from streamsim_core.ui.simulate.own_forecasts import show_own_forecasts
from streamsim_core.ui.simulate.traces import show_traces
from streamsim_core.ui.widgets.common import controls, pick_model, pick_site, switch
from streamsim_core.ui.widgets.future import pick_future
from streamsim_core.ui.widgets.settings_form import uncertainty_switch

work = workspace()
record, whole_years = work.in_use.record, default_years(work.in_use.series)

with controls():
    st.title("Simulate", anchor=False)
    future_slot = st.container(width="content")
    site = pick_site(record.sites, labelled=False)
with controls():
    choice = pick_model()
    steps = {"annual": [], "monthly": ["Months"], "daily": ["Months", "Days"]}[record.step]
    view = switch("View", ["Years", *steps, "Outlook"], "simulate-view")
    uncertainty_switch(choice)

if view == "Outlook":
    show_outlook(choice, work.in_use.series[site])
    show_own_forecasts()
else:
    if work.futures.added:
        with future_slot:
            pick_future(width=340)
    with (row := controls()):
        work.traces = st.number_input(
            "Traces", 1, None, work.traces, key=f"traces-{work.key}", width=140
        )
        as_recorded = f"{whole_years}, as recorded"
        if (future := work.futures.chosen).kind == "imported":
            whole_years = min(whole_years, future.ensemble.shape[1])
            as_recorded = str(whole_years)
        work.years = st.number_input(
            "Years",
            1,
            MAX_YEARS,
            work.years,
            key=f"years-{work.key}",
            placeholder=as_recorded,
            width=210,
        )
        same = "The same seed gives the same flows."
        work.seed = st.number_input(
            "Seed", 0, None, work.seed, key=f"seed-{work.key}", help=same, width=140
        )
    if view == "Days":
        show_days(choice, site, work.years or whole_years, row)
    else:
        show_traces(choice, site, work.years or whole_years, view, row)
