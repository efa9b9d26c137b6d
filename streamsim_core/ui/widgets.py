"""Widgets that several pages share."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from streamsim_core.exports.names import spreadsheet_text
from streamsim_core.figures.numbers import figure_table
from streamsim_core.progress import Progress
from streamsim_core.seasons import Seasons
from streamsim_core.ui.state import ModelChoice, workspace
from streamsim_core.ui.text import plain

CHART_CONFIG = {"displaylogo": False, "showSendToCloud": False}
_PROGRESS_INTERVAL = 0.3


def lead(sentence: str) -> None:
    """The plain sentence that a view opens with."""
    st.markdown(f"##### {plain(sentence)}", anchors=False)


def show_chart(figure: go.Figure, key: str, caption: str = "") -> None:
    st.plotly_chart(figure, key=key, config=CHART_CONFIG)
    chart_footer(figure, key, caption)


def chart_footer(figure: go.Figure, key: str, caption: str) -> None:
    with st.container(horizontal=True, vertical_alignment="top", wrap=False):
        st.caption(plain(caption), width="stretch")
        st.download_button(
            "Chart data",
            lambda: table_csv(figure_table(figure)),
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


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar that appears only if the work takes long enough to notice."""
    slot, last_drawn = st.empty(), time.monotonic()

    def report(share: float) -> None:
        nonlocal last_drawn
        if time.monotonic() - last_drawn > _PROGRESS_INTERVAL:
            slot.progress(min(share, 1.0), plain(label))
            last_drawn = time.monotonic()

    try:
        yield report
    finally:
        slot.empty()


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


def choose(label: str, options: Sequence[str], key: str, first: int = 0, width: int = 200) -> str:
    """A drop-down list whose choice survives a change of page."""
    return st.selectbox(label, options, first, key=key, width=width, persist_state="session")


def pick_site(sites: Sequence[str]) -> int:
    return sites.index(choose("Site shown", sites, "site", width=240)) if len(sites) > 1 else 0


def pick_season(seasons: Seasons) -> int:
    if seasons.count == 1:
        return 0
    return seasons.names.index(choose("Month", seasons.names, "month", width=160))


def pick_model() -> ModelChoice:
    choices = {choice.label: choice for choice in workspace().models}
    return choices[switch("Model", list(choices), "model")]
