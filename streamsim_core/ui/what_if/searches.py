"""The answers that take many runs of the reservoir, against the level of service."""

import streamlit as st

from streamsim_core.errors import StreamSimError, counted
from streamsim_core.figures import what_if as figures
from streamsim_core.formatting import amount
from streamsim_core.planning import wording
from streamsim_core.planning.levers import (
    CLIMATE_LEVERS,
    LEVERS,
    LevelOfService,
    Scenario,
    lever_names,
)
from streamsim_core.planning.performance import FAILED, MEASURES, RESTRICTED
from streamsim_core.planning.reservoir import VOLUMES
from streamsim_core.planning.robustness import (
    SHARED_NUMBERS,
    ChangedClimate,
    meets,
    under_projections,
)
from streamsim_core.planning.searches.service import promise, seek, yield_curve
from streamsim_core.planning.searches.stress import stress_map
from streamsim_core.planning.tables import projections_of, text_of
from streamsim_core.planning.workshop import Workshop
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.what_if.session import ScenarioRunner
from streamsim_core.ui.widgets.common import controls, lead, show_chart
from streamsim_core.ui.widgets.live_chart import show_live_chart
from streamsim_core.ui.widgets.text import plain

_STRESS_RANGES = {
    "mean_flow": (-35.0, 10.0),
    "demand_growth": (0.0, 45.0),
    "rain": (-25.0, 20.0),
    "warming": (0.0, 4.5),
}
_LIMITS = {
    FAILED: ("Failure: years in 100", 50.0),
    RESTRICTED: ("Restrictions: years in 100", 100.0),
}


def how_much(runner: ScenarioRunner, shop: Workshop) -> None:
    sentence = st.container()
    with controls():
        _service(shop)
        by_capacity = st.toggle("Other capacities", key="yield-curve")
    found = runner.slowly("Finding the largest demand", promise, shop.current, shop.service)
    with sentence:
        lead(wording.promise_sentence(found, shop.current, shop.service))
        if shop.current.river != shop.baseline.river:
            as_it_was = shop.current.model_copy(update={"river": shop.baseline.river})
            before = runner.slowly("Finding the largest demand", promise, as_it_was, shop.service)
            if before.sought.found:
                st.write(f"On the baseline's river it is {amount(before.sought.found.value)}.")
    said = [wording.why_no_range(found.sought)]
    if found.recorded is not None:
        said.append(f"With the same levers, the record alone says {amount(found.recorded)}.")
    if by_capacity:
        curve = runner.slowly("Trying other capacities", yield_curve, shop.current, shop.service)
        figure = figures.yield_figure(curve, shop.current.system, runner.choice.colour)
    else:
        figure = figures.sought_figure(found.sought, shop.current, shop.service)
    show_live_chart(figure, "promise", " ".join(said))


def what_it_takes(runner: ScenarioRunner, shop: Workshop) -> None:
    sentence = st.container()
    with controls():
        lever = _choose_lever("Lever to move", _names(shop), "capacity", shop)
        _service(shop)
    sought = runner.slowly("Searching", seek, shop.current, lever, shop.service)
    with sentence:
        lead(wording.sought_sentence(sought, shop.current, shop.service))
    caption = f"With the other levers as they stand. {wording.why_no_range(sought)}"
    show_live_chart(figures.sought_figure(sought, shop.current, shop.service), "sought", caption)


def stress(runner: ScenarioRunner, shop: Workshop) -> None:
    with controls():
        across = _choose_lever(
            "Across", _names(shop), "rain" if _has_climate() else "mean_flow", shop
        )
        others = [name for name in _names(shop) if name != across]
        first = next(name for name in ("warming", "demand_growth", "demand") if name in others)
        up = _choose_lever("Up", others, first, shop)
        measure, measures = FAILED, wording.limited_measures(shop.current.system)
        if len(measures) > 1:
            measure = st.selectbox("Cells", measures, 0, lambda name: MEASURES[name][0], width=200)
    chart = st.container()
    with controls():
        ranges = tuple((name, *_range(name, shop)) for name in (across, up))
        _service(shop)
    if on_climate := {across, up} == set(CLIMATE_LEVERS):
        _projections(shop)
    with chart:
        grid = runner.slowly("Mapping the levers", stress_map, shop.current, ranges)
        marked = shop.scenarios(workspace().in_use.series)
        marked = {"This future": shop.current} if on_climate else marked
        marked = {name: runner.under_future(each) for name, each in marked.items()}
        figure = figures.stress_figure(grid, measure, shop.service, marked)
        if on_climate and shop.projections:
            figures.mark_projections(figure, grid.levers, shop.projections)
            st.write(_projections_sentence(runner, shop))
        elif (met := grid.meets(shop.service)).all() or not met.any():
            st.write(
                f"The level of service is met {'everywhere' if met.any() else 'nowhere'} here."
            )
        show_chart(
            figure,
            "stress-map",
            f"{MEASURES[measure][0]}, in 100, with the other levers as they stand. The level "
            "of service is missed on the side of a line where the numbers are higher. Scenarios "
            "are placed by these two levers alone."
            + " A climate future adds rain and warming as axes."
            * (not _has_climate()),
        )


def all_futures(runner: ScenarioRunner, shop: Workshop) -> None:
    answer = st.container()
    with controls():
        _service(shop, *shop.scenarios(workspace().in_use.series).values())
    with answer:
        found = runner.robustness()
        lead(found.sentence())
        st.table(found.table((":blue[**✓**]", ":red[**✗**]")).rename(index=plain, columns=plain))
        for name, why in found.refused.items():
            st.error(plain(f"{name}: {why}"))
        hint = "" if shop.pins else " Pin a plan to add its column."
        st.caption(f"{found.key()} {SHARED_NUMBERS}{hint}")
    with st.expander("What each future rests on"):
        for name, said in found.notes.items():
            st.markdown(f"**{plain(name)}.** {plain(said)}")


def _projections(shop: Workshop) -> None:
    text = st.text_area(
        "Your climate projections: name, rain (%), warming (°C)",
        text_of(shop.projections),
        max_chars=50_000,
        key=f"projections-{workspace().key}",
        placeholder="Model A, -10, 2.5",
    )
    try:
        shop.projections = projections_of(text)
    except StreamSimError as error:
        st.error(plain(f"{error} These projections are not in use."))


def _projections_sentence(runner: ScenarioRunner, shop: Workshop) -> str:
    found = runner.slowly("Trying projections", under_projections, shop.current, shop.projections)
    met = sum(meets(shares, shop.service) for shares in found)
    return f"The level of service is met under {met} of your {counted(len(found), 'projection')}."


def _service(shop: Workshop, *others: Scenario) -> None:
    limits = dict(shop.service)
    for name in max((wording.limited_measures(s.system) for s in (shop.current, *others)), key=len):
        title, most = _LIMITS[name]
        key = f"service-{name}-{workspace().key}"
        limits[name] = st.number_input(
            title, 0.0, most, float(limits[name]), 1.0, "%g", key=key, width=175
        )
    shop.service = LevelOfService(**limits)


def _names(shop: Workshop) -> list[str]:
    is_monthly = workspace().in_use.record.step != "annual"
    return lever_names(shop.current, is_monthly=is_monthly, has_climate=_has_climate())


def _has_climate() -> bool:
    return isinstance(workspace().futures.chosen, ChangedClimate)


def _choose_lever(label: str, names: list[str], first: str, shop: Workshop) -> str:
    return st.selectbox(
        label,
        names,
        names.index(first),
        lambda name: wording.lever_title(name, shop.current.system.unit),
        key=f"chosen-lever-{label}" + "-climate" * _has_climate(),
        width=200,
        persist_state="session",
    )


def _range(name: str, shop: Workshop) -> tuple[float, float]:
    low, high, reservoir = float(LEVERS[name].low), float(LEVERS[name].high), shop.current.system
    if LEVERS[name].is_whole:
        high = min(high, max(shop.horizon, low + 1))
    first, step = _STRESS_RANGES.get(name, (low, high)), 0.5 if name == "warming" else 1.0
    if name in VOLUMES:
        size = float(shop.current.lever(name) or reservoir.demand / 4 or 1)
        low = reservoir.dead_storage if name == "capacity" else 0.0
        high = (reservoir.capacity or size) if name == "dead_storage" else 4 * size
        first, step = (min(max(0.55 * size, low), high), min(1.45 * size, high)), size / 20
    title = f"{wording.lever_title(name, reservoir.unit)}: range"
    key = f"range-{name}-{low}-{high}"
    return st.slider(title, low, high, first, step, "%g", key=key, persist_state="session")
