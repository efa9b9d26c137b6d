"""Simulate: run a model, see the range of its traces, and download them."""

import streamlit as st

from streamsim_core.diagnostics.envelope import (
    annual_envelope,
    monthly_envelope,
    share_with_a_drier_year,
)
from streamsim_core.ensemble import describe_corrections
from streamsim_core.errors import counted
from streamsim_core.figures.ensemble import envelope_figure
from streamsim_core.models.fit import MAX_YEARS, default_years
from streamsim_core.ui.cache import cached
from streamsim_core.ui.downloads import download_flows
from streamsim_core.ui.results import ensemble_for, ensemble_key
from streamsim_core.ui.state import workspace
from streamsim_core.ui.text import in_100
from streamsim_core.ui.widgets import (
    controls,
    lead,
    pick_model,
    pick_site,
    show_chart,
    show_notes,
    switch,
)

VIEWS = {"Year by year": annual_envelope, "Month by month": monthly_envelope}

work = workspace()
whole_years = default_years(work.in_use.series)

st.title("Simulate", anchor=False)
with controls():
    work.traces = st.number_input("Traces", 1, None, work.traces, key="traces", width=140)
    work.years = st.number_input(
        "Years",
        1,
        MAX_YEARS,
        work.years,
        key="years",
        placeholder=f"{whole_years}, as recorded",
        width=210,
    )
    work.seed = st.number_input(
        "Seed",
        0,
        None,
        work.seed,
        key="seed",
        help="The same seed gives the same flows.",
        width=140,
    )
    site = pick_site(work.in_use.record.sites)
series, years = work.in_use.series[site], work.years or whole_years
with (row := controls()):
    choice = pick_model()
    views = list(VIEWS)
    view = switch("View", views, "simulate-view") if series.seasons.count > 1 else views[0]

ensemble = ensemble_for(choice, work.in_use.record, work.traces, years)
flows = ensemble.flows[..., site]
envelope, drier = cached(
    (ensemble_key(choice, work.in_use.record, work.traces, years), site, view),
    lambda: (VIEWS[view](flows, series), share_with_a_drier_year(flows, series)),
)
lead(
    f"Within {counted(years, 'year')}, {in_100(drier)} {choice.label} traces have a year drier "
    f"than any in the {series.whole_years}-year record."
)
show_chart(
    envelope_figure(envelope, choice.colour),
    "traces-chart",
    f"Bands hold the middle 50% and 90% of {counted(len(flows), 'trace')}. The record is drawn "
    f"from {series.trimmed().first_year} for scale: traces are not meant to follow its wet and "
    "dry years.",
)
with row:
    download_flows(ensemble)
show_notes([*ensemble.notes, *(describe_corrections(ensemble) or ["No flow needed correcting."])])
