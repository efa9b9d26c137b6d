"""The levers, as widgets made from their fields."""

from collections.abc import Callable
from math import floor, log10
from typing import Any

import streamlit as st

from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError
from streamsim_core.formatting import amount
from streamsim_core.planning.balance import full_area_km2
from streamsim_core.planning.levers import LEVERS, InflowChanges, Scenario, lever_names
from streamsim_core.planning.reservoir import MAX_STAGES, VOLUMES
from streamsim_core.planning.tables import rows_of, text_of, twelve_depths
from streamsim_core.planning.wording import lever_title
from streamsim_core.planning.workshop import MAX_HORIZON, Workshop
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.what_if.futures import (
    FUTURE_TAB,
    TABS_KEY,
    future_controls,
    read_climate_levers,
)
from streamsim_core.ui.what_if.session import (
    answering_model,
    baseline_is_made_up,
    show_on_levers,
    workshop,
)
from streamsim_core.ui.widgets.common import showing_errors
from streamsim_core.ui.widgets.demand import demand_pattern
from streamsim_core.ui.widgets.settings_form import uncertainty_switch
from streamsim_core.ui.widgets.text import plain

_STARTS = {"typical": "A typical year", "latest": "The river as the record leaves it"}
_NEW_STAGES = ((50, 15), (25, 30), (15, 40), (10, 50))
_TABLE_PROBLEM = "table-problem"


def lever_controls(shop: Workshop) -> str:
    """Draw the levers, and keep what they hold in `shop.current`.

    Returns what is wrong with them, if anything. The scenario then stays as it was.
    """
    problem = ""
    read_climate_levers()
    try:
        shop.current = _as_moved(shop.current)
    except StreamSimError as error:
        problem = str(error)
    # Only what is open is drawn: the browser takes as long over a hidden slider as a shown one.
    tabs = st.tabs(list(_TABS), key=TABS_KEY, on_change="rerun")
    for draw, tab in zip(_TABS.values(), tabs, strict=True):
        if tab.open:
            with tab:
                draw(shop)
    if baseline_is_made_up() and shop.is_resized:
        st.button(
            "Make this reservoir the baseline",
            on_click=shop.adopt_reservoir,
            help="The baseline's is made up, so the headline compares nothing with it.",
        )
    return problem


def _as_moved(scenario: Scenario) -> Scenario:
    """Read from the state, since a lever may have moved in the same instant as its tab was left."""
    held = {name: _key(name) for name in (*LEVERS, "worst_drought") if scenario.has_lever(name)}
    state = st.session_state
    return scenario.moved(**{name: state[key] for name, key in held.items() if key in state})


def _main(shop: Workshop) -> None:
    if shop.current.system.unit == UNKNOWN:
        st.caption("The record has no unit, so volumes are sums of its values. Give one on Data.")
    if baseline_is_made_up() and not shop.is_resized:
        st.caption("This reservoir is made up. Enter your own.")
    _levers(shop, "capacity", "demand", "mean_flow")
    if (more := st.expander("More on demand", key="demand-levers", on_change="rerun")).open:
        with more, showing_errors():
            _levers(shop, "demand_growth", "minimum_release")
            if _is_monthly():
                key = f"demand-{workspace().levers_key}"
                pattern = demand_pattern(key, shop.current.system.demand_pattern)
                shop.current = shop.current.moved(demand_pattern=pattern)


def _drought_plan(shop: Workshop) -> None:
    stages = shop.current.system.restrictions
    if not stages:
        st.caption("A stage cuts the demand while the lake is low. That is no failure.")
    for number in range(1, len(stages) + 1):
        for column, part in zip(st.columns(2), ("level", "cut"), strict=True):
            name = f"restriction_{number}_{part}"
            value = float(shop.current.lever(name))
            column.number_input(LEVERS[name].title, 0.0, 100.0, value, 5.0, "%g", key=_key(name))
    with st.container(horizontal=True, gap="xsmall"):
        if len(stages) < MAX_STAGES:
            st.button("Add a stage", on_click=_keep_stages, args=(len(stages) + 1,))
        if stages:
            st.button("Remove last", on_click=_keep_stages, args=(len(stages) - 1,))


def _keep_stages(count: int) -> None:
    with showing_errors():
        scenario = _as_moved(workshop().current)
        stages = scenario.system.restrictions
        show_on_levers(scenario.moved(restrictions=(*stages, *_NEW_STAGES[len(stages) :])[:count]))


def _river(shop: Workshop) -> None:
    _levers(shop, "variability", "timing", "trend")
    if (more := st.expander("Add a drought", key="drought-levers", on_change="rerun")).open:
        with more:
            _levers(shop, "drought_depth", "drought_years")
            replay = InflowChanges.model_fields["worst_drought"]
            is_on, key = shop.current.river.worst_drought, _key("worst_drought")
            st.toggle(str(replay.title), is_on, key, replay.description)
            _levers(shop, "worst_drought_extra", "drought_start")


def _lake(shop: Workshop) -> None:
    _levers(shop, "start_level", "dead_storage", "evaporation", "mean_depth")
    if area := full_area_km2(shop.current.system):
        st.caption(f"When full, the lake covers {amount(area)} km².")
    if (more := st.expander("Tables and thresholds", key="lake-tables", on_change="rerun")).open:
        with more:
            _tables(shop.current)


def _tables(scenario: Scenario) -> None:
    reservoir, depths = scenario.system, ""
    if pattern := reservoir.evaporation_pattern:
        depths = text_of([[round(reservoir.evaporation * p / sum(pattern), 1) for p in pattern]])
    _table(
        "Thresholds to watch: name, % full",
        text_of(reservoir.thresholds),
        "Boat ramp, 60",
        lambda text: {"thresholds": rows_of(text, named=True)},
    )
    _table(
        f"Level, area (km²), volume ({reservoir.unit})",
        text_of(reservoir.level_table),
        "A row for each level, from the bottom up",
        lambda text: {"level_table": rows_of(text)},
    )
    _table(
        "Evaporation in each month (mm)",
        depths,
        "Twelve depths, from January",
        lambda text: (
            {"evaporation": twelve_depths(text)} if text else {"evaporation_pattern": None}
        ),
    )


def _table(title: str, text: str, hint: str, read: Callable[[str], dict[str, Any]]) -> None:
    key = _key(title)

    def use() -> None:
        try:
            show_on_levers(workshop().current.moved(**read(st.session_state[key].strip())))
        except StreamSimError as error:
            st.session_state[f"{_TABLE_PROBLEM}-{key}"] = f"{error} It is not in use."

    st.text_area(title, text, key=key, placeholder=hint, on_change=use, max_chars=100_000)
    if problem := st.session_state.get(f"{_TABLE_PROBLEM}-{key}"):
        st.error(plain(problem))


_TABS = {
    "Main": _main,
    "Drought plan": _drought_plan,
    "River": _river,
    "Lake": _lake,
    FUTURE_TAB: future_controls,
}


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
    if start == "typical":
        shop.first_year = st.number_input(
            "First year",
            -9999,
            99_999,
            shop.first_year,
            key=f"first-year-{key}",
            placeholder="The one after the record",
        )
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


def _is_monthly() -> bool:
    return workspace().in_use.record.step != "annual"


def _key(lever: str) -> str:
    return f"lever-{lever}-{workspace().levers_key}"


def _levers(shop: Workshop, *names: str) -> None:
    active = lever_names(shop.current, is_monthly=_is_monthly())
    for name in names:
        if name in active:
            _lever(name, shop)


def _lever(name: str, shop: Workshop) -> None:
    lever, value = LEVERS[name], shop.current.lever(name)
    title = lever_title(name, shop.current.system.unit)
    common: dict[str, Any] = {"key": _key(name), "help": lever.help}
    if name in VOLUMES:
        size = shop.baseline.lever(name) or shop.baseline.system.demand or 1
        step = 10.0 ** floor(log10(size / 5))
        st.number_input(title, 0.0, None, float(value), step, "%.10g", **common)
    elif lever.is_whole:
        high = max(value, min(int(lever.high), shop.horizon), 2)
        st.slider(title, int(lever.low), high, value, **common)
    else:
        step = 50.0 if name == "evaporation" else 1.0
        form = "%+g" if lever.low < 0 else "%g"  # a sign shows that it is a change
        st.slider(title, float(lever.low), float(lever.high), float(value), step, form, **common)
