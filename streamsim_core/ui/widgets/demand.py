"""Choosing how demand varies through the year."""

import streamlit as st

from streamsim_core.data.seasons import Seasons
from streamsim_core.diagnostics.statistics.storage import FLAT
from streamsim_core.errors import StreamSimError
from streamsim_core.ui.widgets.common import choose

_JULY_PEAK = (0.5, 0.5, 0.6, 0.9, 1.3, 1.6, 1.8, 1.6, 1.3, 0.9, 0.5, 0.5)
_PATTERNS = {
    "Steady demand": FLAT,
    "Demand peaks in July": _JULY_PEAK,
    "Demand peaks in January": _JULY_PEAK[6:] + _JULY_PEAK[:6],
}
_BY_HAND = "Demand month by month"


def demand_pattern(key: str, first: tuple[float, ...] = FLAT) -> tuple[float, ...]:
    """Twelve relative rates of demand, from January."""
    named = next((name for name, pattern in _PATTERNS.items() if pattern == first), _BY_HAND)
    st.session_state.setdefault(f"{key}-pattern", named)
    name = choose("Demand", [*_PATTERNS, _BY_HAND], f"{key}-pattern", 240, labelled=False)
    if name != _BY_HAND:
        return _PATTERNS[name]
    with st.popover("Relative demands"), st.container(horizontal=True):
        pattern = tuple(
            st.number_input(
                month, 0.0, 1e6, rate, 0.1, key=f"{key}-{month}", width=110, persist_state="session"
            )
            for month, rate in zip(Seasons(12).short_names, first, strict=True)
        )
    if not any(pattern):
        raise StreamSimError("The demand is zero in every month. Give at least one month some.")
    return pattern
