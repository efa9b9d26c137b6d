"""Widgets that several pages share."""

import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from streamsim_core.data.seasons import Seasons
from streamsim_core.errors import StreamSimError
from streamsim_core.exports.names import spreadsheet_text
from streamsim_core.figures.numbers import figure_table
from streamsim_core.figures.style import CHART_CONFIG, Spec
from streamsim_core.models.frame.uncertainty import WITH_UNCERTAINTY, WITHOUT_UNCERTAINTY
from streamsim_core.progress import Progress
from streamsim_core.ui.shell.cache import cached_slowly
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.widgets.text import plain

_PROGRESS_INTERVAL = 0.3
_T = TypeVar("_T")
_Slid = TypeVar("_Slid", int, float, tuple[float, float])


def lead(sentence: str) -> None:
    """The plain sentence that a view opens with."""
    st.markdown(f"##### {plain(sentence)}", anchors=False)


def controls() -> DeltaGenerator:
    """A row for widgets."""
    return st.container(horizontal=True, vertical_alignment="bottom")


@contextmanager
def showing_errors(prefix: str = "") -> Iterator[None]:
    """Show a user's mistake in place of what it spoiled, and go on with the page."""
    try:
        yield
    except StreamSimError as error:
        st.error(plain(f"{prefix}{error}"))


def show_chart(figure: go.Figure, key: str, caption: str = "") -> None:
    st.plotly_chart(figure, key=key, config=CHART_CONFIG)
    chart_footer(figure, key, caption)


def chart_footer(figure: go.Figure | Spec, key: str, caption: str) -> None:
    with st.container(horizontal=True, vertical_alignment="top", wrap=False):
        st.caption(plain(caption), width="stretch")
        st.download_button(
            "Chart data",
            lambda: table_csv(figure_table(go.Figure(figure))),
            file_name=f"{key}.csv",
            mime="text/csv",
            key=f"{key}-data",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )


def table_csv(table: pd.DataFrame) -> bytes:
    safe = table.map(lambda cell: spreadsheet_text(cell) if isinstance(cell, str) else cell)
    return safe.to_csv(index=False).encode("utf-8-sig")


def show_notes(notes: Iterable[str]) -> None:
    if lines := [f"- {plain(note)}" for note in notes]:
        st.info("\n".join(lines), icon=":material/info:")


def show_uncertainty(choice: ModelChoice, sentence: str = "") -> None:
    """Beside an answer: whether it allows for record uncertainty, by default in the usual words."""
    if choice.record_uncertainty:
        st.caption(plain(sentence or WITH_UNCERTAINTY))
    else:
        st.warning(plain(sentence or WITHOUT_UNCERTAINTY), icon=":material/warning:")


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar that appears only if the work takes long enough to notice."""
    slot, started = st.empty(), time.monotonic()
    last_drawn = started

    def report(share: float) -> None:
        nonlocal last_drawn
        if time.monotonic() - last_drawn > _PROGRESS_INTERVAL:
            slot.progress(min(share, 1.0), plain(label))
            last_drawn = time.monotonic()

    try:
        yield report
    finally:
        if last_drawn > started:
            slot.empty()


def awaited(label: str, key: Hashable, compute: Callable[[Progress], _T]) -> _T:
    """The cached value for `key`, under a progress bar while anyone is computing it."""
    with progress_bar(label) as progress:
        return cached_slowly(key, compute, progress)


def switch(label: str, options: Sequence[str], key: str) -> str:
    """A row of buttons, one of which is always chosen and survives a change of page."""
    chosen = st.segmented_control(
        label,
        options,
        default=options[0],
        required=True,
        key=key,
        label_visibility="collapsed",
        persist_state="session",
    )
    return chosen or options[0]


def choose(
    label: str, options: Sequence[str], key: str, width: int = 200, *, labelled: bool = True
) -> str:
    """A drop-down list whose choice survives a change of page."""
    return st.selectbox(
        label,
        options,
        key=key,
        width=width,
        label_visibility="visible" if labelled else "collapsed",
        persist_state="session",
    )


def slider(label: str, low: Any, high: Any, first: _Slid, step: Any, key: str) -> _Slid:
    """A slider, or a range, whose position survives a change of page."""
    return st.slider(label, low, high, first, step, key=key, width=220, persist_state="session")


def pick_site(sites: Sequence[str], *, labelled: bool = True) -> int:
    if len(sites) == 1:
        return 0
    return sites.index(choose("Site shown", sites, "site", 240, labelled=labelled))


def pick_season(seasons: Seasons, *, labelled: bool = True) -> int:
    if seasons.count == 1:
        return 0
    return seasons.names.index(choose("Month", seasons.names, "month", 160, labelled=labelled))


def pick_model() -> ModelChoice:
    choices = {choice.label: choice for choice in workspace().models}
    return choices[switch("Model", list(choices), "model")]
