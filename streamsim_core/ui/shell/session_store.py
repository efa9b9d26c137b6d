"""Keeping a visitor's work, so that neither a reload nor a restart of the server loses it.

Work is filed under a secret in a cookie and a tab's name in the address. The address alone, seen
on a projector or passed on as a link, opens nothing.
"""

import re
import secrets
import time
from contextlib import suppress
from threading import Lock

import cachetools
import streamlit as st

from streamsim_core.data.selection import new_key
from streamsim_core.errors import StreamSimError, counted
from streamsim_core.study import read_study
from streamsim_core.ui.shell import work_folder
from streamsim_core.ui.shell.autosave import Autosave
from streamsim_core.ui.shell.memory_size import size_of
from streamsim_core.ui.shell.state import Workspace, workspace
from streamsim_core.ui.shell.studies import report_problem, use_study
from streamsim_core.ui.shell.work_folder import KeptWork, VisitorFiles
from streamsim_core.ui.widgets.text import plain

STORE_BYTES = 500_000_000
EXPIRY_SECONDS = 12 * 3600
_COOKIE = "streamsim_visitor"
_MOST_OFFERED = 5

_workspaces: cachetools.TTLCache[tuple[str, str], Workspace] = cachetools.TTLCache(
    STORE_BYTES, EXPIRY_SECONDS, getsizeof=size_of
)
_lock = Lock()


def resume() -> None:
    """Call before anything uses the workspace."""
    if "visitor" not in st.session_state:
        _arrive()
    if autosave := st.session_state.get("autosave"):
        autosave.work = workspace()  # opening a study replaces it


def _arrive() -> None:
    secret, old_tab = _secret(), st.query_params.get("tab", "")
    folder = work_folder.work_folder()
    files = VisitorFiles(folder, secret) if folder else None
    with _lock:
        in_memory = _workspaces.get((secret, old_tab))
    if in_memory:
        st.session_state.workspace = in_memory.copy()
    elif files and old_tab in (on_disk := files.tabs()):
        _reopen(files, on_disk[old_tab])
    elif files:
        st.session_state.offered = (files, _distinct(list(on_disk.values())))
    # A new name, so that a duplicated tab does not write over the one that it came from.
    tab, is_new = new_key(), "workspace" not in st.session_state
    if files:
        st.session_state.autosave = Autosave(files, tab, workspace(), is_new=is_new)
    st.session_state.visitor = (secret, tab)


def _secret() -> str:
    secret = st.context.cookies.get(_COOKIE)
    is_ours = isinstance(secret, str) and re.fullmatch("[0-9a-f]{64}", secret)
    return str(secret) if is_ours else secrets.token_hex(32)


def keep() -> None:
    secret, tab = st.session_state.visitor
    with _lock:
        _workspaces.pop((secret, tab), None)  # it may have grown past what it was counted as
        with suppress(ValueError):  # larger than all the room there is
            _workspaces[secret, tab] = workspace()
    cookie = f"{_COOKIE}={secret}; path=/; SameSite=Strict"
    if autosave := st.session_state.get("autosave"):
        cookie += f"; max-age={work_folder.EXPIRY_SECONDS}"
        autosave.shown_model = st.session_state.get("model")
        autosave.save()
        if autosave.problem:
            st.sidebar.warning(plain(f"This work would not survive a restart. {autosave.problem}"))
    # Last, so that the address never names a tab whose work has yet to be kept.
    if st.query_params.get("tab") != tab:
        st.query_params["tab"] = tab
    st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)


def offer_earlier_work() -> None:
    """In a tab that started afresh, what this browser's other tabs left on disk."""
    files, offered = st.session_state.get("offered", (None, []))
    if offered:
        with st.popover("Earlier work", icon=":material/history:", type="primary"):
            st.caption("Kept from this browser. It opens in place of the current work.")
            for number, kept in enumerate(offered):
                label, key = plain(_described(kept)), f"earlier-work-{number}"
                st.button(label, key, on_click=_reopen, args=(files, kept), width="stretch")


def _reopen(files: VisitorFiles, kept: KeptWork) -> None:
    try:
        use_study(read_study(files.study(kept)))
    except StreamSimError as error:
        report_problem(f"The earlier work cannot be opened. {error}")
    else:
        st.session_state.pop("offered", None)


def _distinct(tabs: list[KeptWork]) -> list[KeptWork]:
    """Every reload leaves a copy. Work with pins comes first, ahead of tabs merely looked at."""
    latest: dict[str, KeptWork] = {}
    for kept in tabs:
        latest.setdefault(repr((kept.data_key, kept.settings)), kept)
    return sorted(latest.values(), key=lambda kept: not _pins(kept))[:_MOST_OFFERED]


def _pins(kept: KeptWork) -> int:
    return len((kept.settings.get("what_if") or {}).get("pins", ()))


def _described(kept: KeptWork) -> str:
    when = time.strftime("%a %d %b, %H:%M", time.localtime(kept.saved_at))
    return f"{kept.settings.get('name')}, {counted(_pins(kept), 'pinned scenario')} ({when})"
