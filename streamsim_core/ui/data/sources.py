"""The Data page's ways to load a record, and to correct how its file was read."""

from dataclasses import replace
from typing import Any

import streamlit as st

from streamsim_core.data.selection import Source
from streamsim_core.data.units import UNKNOWN, pretty_unit
from streamsim_core.errors import Question, StreamSimError, counted
from streamsim_core.examples import EXAMPLES
from streamsim_core.readers import read_content, sheet_names
from streamsim_core.readers.options import CHOICES
from streamsim_core.ui.data.usgs import gauge_form
from streamsim_core.ui.shell.state import Upload, example_selection, first_selection, workspace
from streamsim_core.ui.widgets.common import controls, show_notes
from streamsim_core.ui.widgets.text import plain

_CHOSEN = {
    "layout": ("Layout", "Wide: a column a site. Long: a station column. Grid: years by months."),
    "step": ("Step", None),
    "date_order": ("Date order", "For dates such as 01/02/1990: day, month or year first."),
    "decimal": ("Decimal mark", None),
    "year_label": ("Water years named for", "Whether 1990 is the year in which it ends or starts."),
}
_TYPED = {
    "start": ("Start", "For a file without dates: 1990-10, 1990-10-15 or 1990."),
    "encoding": ("Encoding", "Such as cp1250, if names look wrong."),
}
_LISTED = {
    "missing": ("Missing-value codes", "Numbers, in place of the usual ones, or words; or none."),
    "columns": ("Flow columns", "Their headings, to take a column that was left out."),
}
_AUTOMATIC = "automatic"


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
    else:
        show_notes(shown.record.notes)


def _understanding(upload: Upload) -> None:
    """What the file was understood to be, over the controls that correct it."""
    if upload.problem:
        show = st.warning if isinstance(upload.problem, Question) else st.error
        show(plain(f"{upload.name}: {upload.problem} The record in use has not changed."))
    record = workspace().on_data_page.source.record
    unit = "unit unknown" if record.unit == UNKNOWN else pretty_unit(record.unit)
    understood = (
        f"{upload.layout}: {record.step}, {unit}, {record.dates[0]} to {record.dates[-1]}, "
        f"{counted(len(record.sites), 'site')}. Correct this"
    )
    label = "Say how to read it" if upload.problem else understood
    with st.expander(plain(label), isinstance(upload.problem, Question), icon=":material/rule:"):
        _option_controls(upload)
    show_notes([] if upload.problem else record.notes)


def _option_controls(upload: Upload) -> None:
    def common(option: str, hint: str | None) -> dict[str, Any]:
        key = f"read-{option}-{upload.key}"
        shared = {"help": hint, "placeholder": _AUTOMATIC, "width": 200}
        return {"key": key, "on_change": _read_again, "args": (option, key), **shared}

    choices = {"sheet": upload.sheets, **CHOICES}
    with controls():
        for option, (label, hint) in {"sheet": ("Sheet", None), **_CHOSEN}.items():
            if words := choices[option]:
                value = getattr(upload.options, option)
                index = words.index(value) if value in words else None
                st.selectbox(label, words, index, **common(option, hint))
        for option, (label, hint) in _TYPED.items():
            st.text_input(label, getattr(upload.options, option) or "", **common(option, hint))
        for option, (label, hint) in _LISTED.items():
            given = getattr(upload.options, option) or ()
            st.multiselect(label, given, given, accept_new_options=True, **common(option, hint))


def _read_again(option: str, key: str) -> None:
    if upload := workspace().upload:
        value: Any = st.session_state[key] or None
        value = tuple(value) if isinstance(value, list) else value
        upload.options = replace(upload.options, **{option: value})
        _read(upload)


def _read(upload: Upload) -> None:
    try:
        reading = read_content(upload.content, upload.options)
        _use(Source(upload.name, reading.record))
        upload.problem, upload.layout, upload.sheets = None, reading.layout, reading.sheets
    except StreamSimError as error:
        upload.problem = error.with_traceback(None)
        upload.sheets = upload.sheets or sheet_names(upload.content)
    workspace().upload = upload


def _use(source: Source) -> None:
    workspace().choose(first_selection(source))
    workspace().upload = None


def _load_upload() -> None:
    if file := st.session_state.upload:
        _read(Upload(file.name, file.getvalue()))


def _load_pasted() -> None:
    _read(Upload("Pasted table", st.session_state.pasted.encode()))


def _load_example() -> None:
    if name := st.session_state.example:
        workspace().choose(example_selection(name))
        workspace().upload = None
