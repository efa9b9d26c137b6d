"""The levers, as widgets made from their fields."""

from math import floor, log10
from typing import Any

import streamlit as st

from streamsim_core.formatting import amount
from streamsim_core.models.frame.settings import settings_of
from streamsim_core.planning.levers import VOLUMES, InflowChanges, Reservoir, Scenario
from streamsim_core.planning.balance import full_area_km2
from streamsim_core.planning.wording import lever_title
from streamsim_core.planning.workshop import MAX_HORIZON, Workshop
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.what_if.session import answering_model, show_on_levers, workshop
from streamsim_core.ui.widgets.common import showing_errors
from streamsim_core.ui.widgets.demand import demand_pattern
from streamsim_core.ui.widgets.settings_form import uncertainty_switch

from streamsim_core.planning.levers import LEVERS as _L
SETTINGS = {**settings_of(InflowChanges), **{n: s for n, s in settings_of(Reservoir).items() if n in _L}}
_TABS = {
    "Main": ("mean_flow", "demand_growth", "demand", "capacity"),
    "River": ("variability", "timing", "trend"),
    "Drought": (
        "drought_depth", "drought_years", "worst_drought", "worst_drought_extra", "drought_start",
    ),
    "Lake": ("start_level", "evaporation", "mean_depth"),
    "Rules": ("minimum_release", "first_level", "first_cut", "second_level", "second_cut"),
}  # fmt: skip
_STARTS = {"typical": "A typical year", "latest": "The river as the record leaves it"}


def lever_controls(shop: Workshop) -> None:
    """Draw the levers, and keep what they hold in `shop.current`."""
    # A lever may have been moved in the same instant as its tab was left.
    held = {
        name: st.session_state[_key(name)] for name in SETTINGS if _key(name) in st.session_state
    }
    scenario = shop.current.moved(**held)
    is_monthly = workspace().in_use.series[0].seasons.count > 1
    # Only the open tab is drawn: the browser takes as long over a hidden slider as a shown one.
    tabs = st.tabs(list(_TABS), key="lever-tabs", on_change="rerun")
    title, tab = next((title, tab) for title, tab in zip(_TABS, tabs, strict=True) if tab.open)
    with tab:
        names = [name for name in _TABS[title] if is_monthly or name != "timing"]
        values = {name: _lever(name, scenario, shop) for name in names}
        if title == "Main" and is_monthly:
            with showing_errors():
                key = f"demand-{workspace().levers_key}"
                values["demand_pattern"] = demand_pattern(key, scenario.system.demand_pattern)
        shop.current = scenario.moved(**values)
        if title == "Lake" and (area := full_area_km2(shop.current.system)):
            st.caption(f"When full, the lake covers {amount(area)} km².")


def set_up(shop: Workshop) -> None:
    """What all scenarios share, and where the inflow comes from."""
    work, key = workspace(), workspace().levers_key
    labels, starts = [choice.label for choice in work.models], list(_STARTS)
    first = labels.index(answering_model().label)
    shop.model = st.selectbox("Model", labels, first, key=f"what-if-model-{key}")
    uncertainty_switch(answering_model())
    shop.horizon = st.number_input(
        "Planning horizon (years)", 1, MAX_HORIZON, shop.horizon, key=f"horizon-{key}"
    )
    start: Any = st.radio(
        "Start from", starts, starts.index(shop.start), _STARTS.__getitem__, key=f"start-{key}"
    )
    shop.start = start
    work.traces = st.number_input("Traces", 1, None, work.traces, key=f"traces-{work.key}")
    if len(sites := work.in_use.record.sites) > 1:
        st.multiselect(
            "Inflow sites, added up",
            sites,
            shop.current.sites,
            key=f"inflow-{key}",
            help="A reservoir that you have not changed is sized anew from their flow.",
            on_change=_use_sites,
            args=(f"inflow-{key}",),
        )


def _use_sites(key: str) -> None:
    if chosen := [s for s in workspace().in_use.series if s.site in st.session_state[key]]:
        with showing_errors():
            workshop().use_sites(chosen, workspace().in_use.series)
            show_on_levers(workshop().current)


def _key(lever: str) -> str:
    return f"lever-{lever}-{workspace().levers_key}"


def _lever(name: str, scenario: Scenario, shop: Workshop) -> object:
    setting, value = SETTINGS[name], scenario.lever(name)
    title = lever_title(name, scenario.system.unit)
    common: dict[str, Any] = {"key": _key(name), "help": setting.help}
    if setting.kind == "boolean":
        return st.toggle(title, value, **common)
    if name in VOLUMES:
        size = shop.baseline.lever(name) or shop.baseline.system.demand or 1
        step = 10.0 ** floor(log10(size / 5))
        return st.number_input(title, 0.0, None, float(value), step, "%.10g", **common)
    if setting.kind == "integer":
        high = max(value, min(int(setting.high or 0), shop.horizon), 2)
        return st.slider(title, int(setting.low or 0), high, value, **common)
    step = 50.0 if name == "evaporation" else 1.0
    return st.slider(
        title, float(setting.low or 0), float(setting.high or 0), float(value), step, "%g", **common
    )
