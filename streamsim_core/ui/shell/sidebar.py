"""The sidebar's reminder of which record and models are in use."""

import streamlit as st

from streamsim_core.data.seasons import MONTH_NAMES
from streamsim_core.data.units import UNKNOWN, pretty_unit
from streamsim_core.errors import listed
from streamsim_core.ui.shell.session_store import offer_earlier_work
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.shell.studies import study_controls
from streamsim_core.ui.widgets.text import plain


def show_sidebar() -> None:
    work = workspace()
    source, record, series = work.in_use.source, work.in_use.record, work.in_use.series[0]
    unit = "no unit" if record.unit == UNKNOWN else pretty_unit(record.unit)
    with st.sidebar:
        study_controls()
        offer_earlier_work()
        st.caption("Record in use")
        badge = " :blue-badge[Example]" if source.is_example else ""
        st.markdown(
            f"**{plain(source.name)}**{badge}  \n{plain(listed(record.sites, 4))}  \n"
            f"{series.years[0]}–{series.years[-1]}, {unit}  \n"
            f"Years start in {MONTH_NAMES[record.year_start - 1]}"
        )
        if series.predictors:
            st.caption("Predictors")
            st.markdown("  \n".join(map(plain, series.predictors.names)))
        st.caption("Models")
        swatches = [
            f':color[■]{{foreground="{choice.colour}"}} {plain(choice.label)}'
            for choice in work.models
        ]
        st.markdown("  \n".join(swatches))
        st.caption(f"{work.traces:,} traces, seed {work.seed}")
