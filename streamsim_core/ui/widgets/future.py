"""The drop-down list of futures, and the words that name the chosen one."""

from collections.abc import Callable
from typing import Literal

import streamlit as st

from streamsim_core.planning.wording import future_sentence
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.widgets.common import show_uncertainty
from streamsim_core.ui.widgets.text import plain

ADD, ADD_OR_REMOVE = "Add a future…", "Add or remove a future…"


def pick_future(on_add: Callable[[], None] | None = None, width: int | None = None) -> None:
    """Chooses the workspace's future. With `on_add`, its last entry calls that."""
    work = workspace()
    names, add = list(work.futures.by_name), ADD_OR_REMOVE if work.futures.added else ADD
    # A new list whenever a name or the choice changes, so that it never shows a stale one.
    key = f"future-{work.key}-{hash((*names, work.futures.number))}"

    def choose() -> None:
        if on_add and st.session_state[key] == add:
            on_add()
        else:
            work.futures = work.futures.choosing(st.session_state[key])

    size: int | Literal["stretch"] = width or "stretch"
    options = [*names, add] if on_add else names
    st.selectbox("Future", options, work.futures.number, key=key, on_change=choose, width=size)


def traces_label(choice: ModelChoice) -> str:
    return "imported" if workspace().futures.chosen.kind == "imported" else choice.label


def show_future_and_uncertainty(choice: ModelChoice) -> None:
    """What simulated traces rest on. Record uncertainty does not reach imported ones."""
    if (futures := workspace().futures).number:
        st.write(plain(future_sentence(futures.name)))
    if futures.chosen.kind != "imported":
        show_uncertainty(choice)
