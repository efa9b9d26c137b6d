"""Reading an upload, and the controls that correct how it was read."""

from dataclasses import replace
from typing import Any

import streamlit as st

from streamsim_core.data.selection import Source
from streamsim_core.errors import Question, StreamSimError, listed, naming_file
from streamsim_core.readers import first_rows, read_content, sheet_names
from streamsim_core.readers.join import join_records
from streamsim_core.readers.layouts import Preview
from streamsim_core.readers.options import CHOICES
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.state import Upload, first_selection, workspace
from streamsim_core.ui.widgets.common import controls
from streamsim_core.ui.widgets.text import plain

_CHOSEN = {
    "sheet": ("Sheet", None),
    "layout": ("Layout", "Wide: a column a site. Long: a station column. Grid: years by months."),
    "step": ("Step", None),
    "date_order": ("Date order", "For dates such as 01/02/1990: day, month or year first."),
    "decimal": ("Decimal mark", None),
    "stamps": ("Stamped at the period's", "With end, midnight on 1 February stands for January."),
    "year_label": ("Water years named for", "Whether 1990 is the year in which it ends or starts."),
    "month_numbers": (
        "Months numbered by",
        "Whether month 1 is January or the water year's first.",
    ),
    "water_year_start": ("Water years start in month", None),
}
_TYPED = {
    "start": ("Start", "For a file without dates or centuries: 1990-10, 1990-10-15 or 1990."),
    "utc_offset": ("UTC offset", "Hours by which the station's clock is ahead of UTC stamps."),
    "encoding": ("Encoding", "Such as cp1250, if names look wrong."),
}
_LISTED = {
    "missing": ("Missing-value codes", "Numbers, in place of the usual ones, or words; or none."),
    "columns": ("Flow columns", "Their headings, to take a column that was left out."),
}
_MARKS = ("date", "flow", "neither")
_MOST_MARKED = 40


def read_upload(upload: Upload) -> None:
    """Put the upload to use, or keep its problem beside the record in use."""
    try:
        reading = read_content(upload.content, upload.options)
        parts = [(upload.name, reading.record)]
        for name, content in upload.joined:
            with naming_file(name):
                parts.append((name, read_content(content, upload.options).record))
        source = Source(listed((name for name, _ in parts), 2), join_records(parts))
        workspace().choose(first_selection(source))
        upload.problem, upload.layout, upload.sheets = None, reading.layout, reading.sheets
    except StreamSimError as error:
        upload.problem = error.with_traceback(None)
        upload.sheets = upload.sheets or sheet_names(upload.content)
    workspace().upload = upload


def reading_controls(upload: Upload) -> None:
    """The control that answers the open question first; then the rest."""
    asked = upload.problem.option if isinstance(upload.problem, Question) else None
    options = [*_CHOSEN, *_TYPED, *_LISTED]
    if asked in options and asked != "columns":
        _option_control(upload, asked)
        options.remove(asked)
    preview = cached(
        ("first rows", upload.key, upload.options),
        lambda: first_rows(upload.content, upload.options),
    )
    if preview and len(preview.cells) <= _MOST_MARKED:
        _column_marks(upload, preview)
        options.remove("columns")
    with controls():
        for option in options:
            _option_control(upload, option)
    st.file_uploader(
        "More files of the same gauge, to join to it",
        accept_multiple_files=True,
        help="They extend the first file and fill its gaps. A note says where overlaps disagree.",
        key=f"join-{upload.key}",
        on_change=_join,
    )


def _column_marks(upload: Upload, preview: Preview) -> None:
    keys = {
        name: f"mark-{at}-{upload.key}-{hash(upload.options)}"
        for at, name in enumerate(preview.cells)
    }
    with st.form("marks", border=False):
        with st.container(horizontal=True):
            for name, cells in preview.cells.items():
                mark = 0 if name in preview.dates else 1 if name in preview.flows else 2
                with st.container(width=150, gap=None):
                    st.selectbox(plain(name[:60]), _MARKS, mark, key=keys[name])
                    st.text("\n".join(cell[:19] or "–" for cell in cells))
        st.form_submit_button("Read with these columns", on_click=_read_as_marked, args=(keys,))


def _option_control(upload: Upload, option: str) -> None:
    label, hint = (_CHOSEN | _TYPED | _LISTED)[option]
    key, value = f"read-{option}-{upload.key}", getattr(upload.options, option)
    common: dict[str, Any] = {"key": key, "on_change": _read_with, "args": (option, key)}
    common |= {"help": hint, "placeholder": "automatic", "width": 200}
    if option in _TYPED:
        st.text_input(label, value or "", **common)
    elif option in _LISTED:
        st.multiselect(label, value or (), value or (), accept_new_options=True, **common)
    elif words := {"sheet": upload.sheets, "water_year_start": range(1, 13), **CHOICES}[option]:
        st.selectbox(label, words, list(words).index(value) if value in words else None, **common)


def _read_with(option: str, key: str) -> None:
    value = st.session_state[key] or None
    # Another sheet has other columns.
    unmarked = {"columns": None, "date_columns": None} if option == "sheet" else {}
    _read_again({**unmarked, option: value})


def _read_as_marked(keys: dict[str, str]) -> None:
    dates, flows = (
        [name for name, key in keys.items() if st.session_state[key] == mark] for mark in _MARKS[:2]
    )
    _read_again({"date_columns": dates or None, "columns": flows or None})


def _join() -> None:
    if upload := workspace().upload:
        files = st.session_state[f"join-{upload.key}"]
        upload.joined = tuple((file.name, file.getvalue()) for file in files)
        read_upload(upload)


def _read_again(changes: dict[str, Any]) -> None:
    if upload := workspace().upload:
        try:
            upload.options = replace(upload.options, **changes)
        except StreamSimError as error:
            upload.problem = error.with_traceback(None)
        else:
            read_upload(upload)
