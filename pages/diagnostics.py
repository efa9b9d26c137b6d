"""Diagnostics: how like the record each model is, and whether its risks come true."""

import streamlit as st

from streamsim_core.diagnostics.scoring.verdict import AS_FITTED
from streamsim_core.ui.diagnostics import (
    distributions,
    multiyear,
    scorecard,
    seasonal,
    split_sample,
)
from streamsim_core.ui.diagnostics.basin import basin
from streamsim_core.ui.diagnostics.external import outside_controls
from streamsim_core.ui.shell.results import compare_models
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.widgets.common import controls, pick_site, show_notes, showing_errors, switch

VIEWS = {
    "Scorecard": scorecard.scorecard,
    "Statistics": seasonal.statistics,
    "Dependence": seasonal.dependence,
    "Densities": distributions.densities,
    "Novelty": distributions.novelty,
    "Years": multiyear.years,
    "Droughts": multiyear.droughts,
    "Storage": multiyear.storage,
}

sites = workspace().in_use.record.sites
with controls():
    st.title("Diagnostics", anchor=False)
    site = pick_site(sites, labelled=False)
view = switch("View", [*VIEWS, "Split sample", *["Basin"] * (len(sites) > 1)], "view")
with showing_errors():
    if view == "Split sample":
        split_sample.split_sample(site)
    elif view == "Basin":
        basin()
    else:
        compared = compare_models(site)
        VIEWS[view](compared)
        show_notes(compared.notes)
if view not in ("Scorecard", "Split sample"):  # the one says so itself; the other shows both
    st.caption(AS_FITTED)
outside_controls()
