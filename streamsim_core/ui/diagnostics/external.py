"""Another program's ensemble, held beside ours on the Diagnostics page."""

import streamlit as st

from streamsim_core.errors import StreamSimError
from streamsim_core.readers.ensembles import read_ensemble
from streamsim_core.ui.shell.state import ExternalEnsemble, workspace
from streamsim_core.ui.widgets.text import plain


def outside_controls() -> None:
    work = workspace()
    with st.expander("Score another program's ensemble", icon=":material/upload:"):
        st.file_uploader(
            "A file as StreamSim exports it, such as a CSV with the columns trace, year, month "
            "and one for each site. If it states no unit, it must be in the record's.",
            key="outside-upload",
            on_change=_load,
        )
        if work.outside:
            label = f"Remove {plain(work.outside.ensemble.model)}"
            st.button(label, on_click=setattr, args=(work, "outside", None))
    if problem := st.session_state.pop("outside-problem", None):
        st.error(plain(problem))


def _load() -> None:
    if file := st.session_state["outside-upload"]:
        work = workspace()
        try:
            unit = work.in_use.record.unit
            work.outside = ExternalEnsemble(read_ensemble(file.getvalue(), file.name, unit))
        except StreamSimError as error:
            st.session_state["outside-problem"] = f"{file.name}: {error}"
