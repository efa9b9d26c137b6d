"""Diagnostics: which model to trust, and for what."""

import streamlit as st

from streamsim_core.ui.checks import distributions, multiyear, scorecard, seasonal, split_sample
from streamsim_core.ui.checks.basin import basin
from streamsim_core.ui.outside import outside_controls
from streamsim_core.ui.results import compare_models
from streamsim_core.ui.state import workspace
from streamsim_core.ui.widgets import controls, pick_site, show_notes, showing_errors, switch

VIEWS = {
    "Scorecard": scorecard.scorecard,
    "Statistics": seasonal.statistics,
    "Dependence": seasonal.dependence,
    "Densities": distributions.densities,
    "Novelty": distributions.novelty,
    "Years": multiyear.years,
    "Droughts": multiyear.droughts,
    "Storage": multiyear.storage,
    "Split sample": split_sample.split_sample,
}

sites = workspace().in_use.record.sites
with controls():
    st.title("Diagnostics", anchor=False)
    site = pick_site(sites, labelled=False)
view = switch("View", [*VIEWS, "Basin"] if len(sites) > 1 else list(VIEWS), "view")
with showing_errors():
    if view == "Basin":
        basin()
    else:
        compared = compare_models(site)
        VIEWS[view](compared)
        show_notes(compared.notes)
outside_controls()
