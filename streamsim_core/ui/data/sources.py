"""The Data page's ways to load a record, and what was understood of it."""

import streamlit as st

from streamsim_core.data.selection import Source
from streamsim_core.data.units import UNKNOWN, pretty_unit
from streamsim_core.errors import Question, counted
from streamsim_core.examples import EXAMPLES
from streamsim_core.ui.data.reading import read_upload, reading_controls
from streamsim_core.ui.data.usgs import gauge_form
from streamsim_core.ui.shell.state import Upload, example_selection, first_selection, workspace
from streamsim_core.ui.widgets.text import plain


def source_controls() -> None:
    work = workspace()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.file_uploader(
            "Your record: an agency's download, or any table in CSV, text, Excel or Parquet",
            key="upload",
            on_change=_load_upload,
        )
        with st.popover("Paste", icon=":material/content_paste:"):
            st.text_area("Cells copied from a spreadsheet", key="pasted", height=200, width=420)
            st.button("Read the table", on_click=_load_pasted, type="primary")
        with st.popover("USGS gauge", icon=":material/cloud_download:"):
            if fetched := gauge_form():
                _use(fetched)
        shown = work.on_data_page.source
        st.session_state.example = shown.name if shown.is_example else None
        st.selectbox(
            "Or an example", list(EXAMPLES), None, key="example", on_change=_load_example, width=170
        )
    if work.upload:
        _understanding(work.upload)


def _understanding(upload: Upload) -> None:
    """What the file was understood to be, over the controls that correct it."""
    if upload.problem:
        show = st.warning if isinstance(upload.problem, Question) else st.error
        show(plain(f"{upload.name}: {upload.problem} The record in use has not changed."))
    record = workspace().on_data_page.source.record
    unit = "no unit stated" if record.unit == UNKNOWN else pretty_unit(record.unit)
    understood = (
        f"{upload.layout}: {record.step}, {unit}, {record.dates[0]} to {record.dates[-1]}, "
        f"{counted(len(record.sites), 'site')}"
        + (f"; {counted(len(record.notes), 'note')} under the chart" if record.notes else "")
    )
    label = "Say how to read it" if upload.problem else f"{understood}. Correct or add to this"
    with st.expander(plain(label), isinstance(upload.problem, Question), icon=":material/rule:"):
        reading_controls(upload)


def _use(source: Source) -> None:
    workspace().choose(first_selection(source))
    workspace().upload = None


def _load_upload() -> None:
    if file := st.session_state.upload:
        read_upload(Upload(file.name, file.getvalue()))


def _load_pasted() -> None:
    read_upload(Upload("Pasted table", st.session_state.pasted.encode()))


def _load_example() -> None:
    if name := st.session_state.example:
        workspace().choose(example_selection(name))
        workspace().upload = None
