"""Downscale: daily rain at many stations from daily atmospheric predictors."""

import streamlit as st

from streamsim_core.errors import StreamSimError, listed
from streamsim_core.ui.downscale import controls as form
from streamsim_core.ui.downscale import views
from streamsim_core.ui.downscale.results import DownscalingResults
from streamsim_core.ui.downscale.state import downscaling_state
from streamsim_core.ui.widgets.common import controls, show_notes, showing_errors, switch
from streamsim_core.ui.widgets.text import plain

VIEWS = {
    "Rain": views.rain,
    "Weights": views.predictors,
    "Errors": views.errors,
    "Wet or dry": views.wet_or_dry,
    "Spells": views.spells,
    "Correlation": views.correlation,
}

work = downscaling_state()
with controls():
    st.title("Downscale", anchor=False)
    form.table_controls()
    has_predictors = form.predictor_controls()
    form.setting_controls()
    form.distance_control()
with st.container(horizontal=True, vertical_alignment="center"):
    view = switch("View", list(VIEWS), "downscale-view")
    if work.is_example:
        st.badge("Synthetic example: made-up rain and predictors", color="orange")
    else:
        st.caption(plain(listed(name for name, _ in work.tables.values())), width="content")
form.show_table_problems()
notes = [f"{name}: {note}" for name, table in work.tables.values() for note in table.notes]
with showing_errors():
    if not has_predictors:
        raise StreamSimError("Choose at least one predictor, for the same day or the day before.")
    results = DownscalingResults.of(work)
    notes += results.library.notes
    VIEWS[view](results)
show_notes(notes)
