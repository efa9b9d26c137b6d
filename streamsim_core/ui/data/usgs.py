"""The form that fetches a record from USGS by gauge number."""

import streamlit as st

from streamsim_core.data.selection import Source
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.usgs.client import SIGNUP_PAGE
from streamsim_core.readers.usgs.service import CREDIT, fetch_gauge, gauge_number
from streamsim_core.ui.widgets.text import plain


def gauge_form() -> Source | None:
    """Draw the form. Returns the gauge's record on the run in which a fetch succeeded."""
    with st.form("usgs", border=False, width=320):
        number = st.text_input("USGS gauge number", placeholder="e.g. 01440000", key="usgs-gauge")
        api_key = st.text_input(
            "API key (optional)",
            type="password",
            autocomplete="off",
            key="usgs-key",
            help=f"A [free key](https://{SIGNUP_PAGE}/) raises the rate limit. Only USGS gets it.",
        )
        if not st.form_submit_button("Fetch", type="primary"):
            return None
        try:
            with st.spinner("Fetching daily flow from USGS", show_time=True):
                record = fetch_gauge(number, api_key=api_key)
        except StreamSimError as error:
            st.error(plain(str(error)))
            return None
        st.success(plain(record.notes[0]))
    return Source(f"USGS {gauge_number(number)}", record, CREDIT)
