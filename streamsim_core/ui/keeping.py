"""Keeping a visitor's work on the server, so that reloading the tab does not lose it.

Work is filed under a secret in a cookie and a tab's name in the address. The address alone, seen
on a projector or passed on as a link, opens nothing.
"""

import re
import secrets
from threading import Lock

import cachetools
import streamlit as st

from streamsim_core.selection import new_key
from streamsim_core.ui.state import Workspace, workspace

KEPT_BYTES = 500_000_000
KEPT_SECONDS = 12 * 3600
_COOKIE = "streamsim_visitor"
_OVERHEAD = 100_000


def _size(work: Workspace) -> int:
    records = {r for s in (work.in_use, work.on_data_page) for r in (s.source.record, s.record)}
    flows = sum(record.values.nbytes for record in records)
    flows += work.outside.ensemble.flows.nbytes if work.outside else 0
    return _OVERHEAD + flows + (len(work.upload.content) if work.upload else 0)


_kept: cachetools.TTLCache[tuple[str, str], Workspace] = cachetools.TTLCache(
    KEPT_BYTES, KEPT_SECONDS, getsizeof=_size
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
        earlier = _kept.get((secret, st.query_params.get("tab", "")))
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
        if _size(workspace()) <= KEPT_BYTES:
            _kept[secret, tab] = workspace()
