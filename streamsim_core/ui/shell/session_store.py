"""Keeping a visitor's work on the server, so that reloading the tab does not lose it.

Work is filed under a secret in a cookie and a tab's name in the address. The address alone, seen
on a projector or passed on as a link, opens nothing.
"""

import re
import secrets
from contextlib import suppress
from threading import Lock

import cachetools
import streamlit as st

from streamsim_core.data.selection import new_key
from streamsim_core.ui.shell.memory_size import size_of
from streamsim_core.ui.shell.state import Workspace, workspace

STORE_BYTES = 500_000_000
EXPIRY_SECONDS = 12 * 3600
_COOKIE = "streamsim_visitor"

_workspaces: cachetools.TTLCache[tuple[str, str], Workspace] = cachetools.TTLCache(
    STORE_BYTES, EXPIRY_SECONDS, getsizeof=size_of
)
_lock = Lock()


def resume() -> None:
    """Call before anything uses the workspace."""
    if "visitor" in st.session_state:
        return
    secret = st.context.cookies.get(_COOKIE)
    if not (isinstance(secret, str) and re.fullmatch("[0-9a-f]{64}", secret)):
        secret = secrets.token_hex(32)
    with _lock:
        earlier = _workspaces.get((secret, st.query_params.get("tab", "")))
    if earlier:
        st.session_state.workspace = earlier.copy()
    # A new name, so that a duplicated tab does not write over the one that it came from.
    st.session_state.visitor = (secret, new_key())


def keep() -> None:
    secret, tab = st.session_state.visitor
    if st.query_params.get("tab") != tab:
        st.query_params["tab"] = tab
    cookie = f"{_COOKIE}={secret}; path=/; SameSite=Strict"
    st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)
    with _lock:
        _workspaces.pop((secret, tab), None)  # it may have grown past what it was counted as
        with suppress(ValueError):  # larger than all the room there is
            _workspaces[secret, tab] = workspace()
