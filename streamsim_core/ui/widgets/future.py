"""The drop-down list of futures, and the words that name the chosen one."""

from typing import Literal

import streamlit as st

from streamsim_core.planning.wording import future_sentence
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.widgets.common import show_uncertainty
from streamsim_core.ui.widgets.text import plain


def pick_future(width: int | Literal["stretch"] = "stretch") -> None:
    work = workspace()
    names, shown = list(work.futures.by_name), work.futures.number
    # A new list whenever a name or the choice changes, so that it never shows a stale one.
    key = f"future-{work.key}-{hash((*names, shown))}"

    def choose() -> None:
        # By place, not by name: a lever may have renamed the future since this list was drawn.
        if (picked := st.session_state.get(key)) in names and names.index(picked) != shown:
            work.futures = work.futures.choosing(str(names.index(picked)))

    st.selectbox("Future", names, shown, key=key, on_change=choose, width=width)


def traces_label(choice: ModelChoice) -> str:
    return "imported" if workspace().futures.chosen.kind == "imported" else choice.label


def show_future_and_uncertainty(choice: ModelChoice) -> None:
    """What simulated traces rest on. Record uncertainty does not reach imported ones."""
    if (futures := workspace().futures).number:
        st.write(plain(future_sentence(futures.name)))
    if futures.chosen.kind != "imported":
        show_uncertainty(choice)
