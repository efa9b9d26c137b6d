"""The control that chooses the future, its levers, and the words that name it beside an answer."""

from dataclasses import replace
from typing import Any

import streamlit as st

from streamsim_core.errors import counted
from streamsim_core.futures.specs import ImportedFuture
from streamsim_core.planning.levers import CLIMATE_LEVERS, LEVERS, InflowChanges
from streamsim_core.planning.robustness import ChangedClimate
from streamsim_core.planning.wording import future_sentence, how_sure
from streamsim_core.planning.workshop import Workshop
from streamsim_core.study.future_list import WHOLE_RECORD
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.what_if.session import ScenarioRunner
from streamsim_core.ui.widgets.common import show_uncertainty
from streamsim_core.ui.widgets.future import pick_future
from streamsim_core.ui.widgets.text import plain

TABS_KEY, FUTURE_TAB = "lever-tabs", "Future"
_ADDING = "adding-future"
_STEPS = {"rain": 1.0, "warming": 0.1}


def is_adding() -> bool:
    return st.session_state.get(_ADDING) == workspace().key


def set_adding(on: bool = True) -> None:
    st.session_state[_ADDING] = workspace().key if on else None
    st.session_state[TABS_KEY] = FUTURE_TAB


def future_controls(_shop: Workshop) -> None:
    pick_future()
    if isinstance(future := workspace().futures.chosen, ChangedClimate):
        for name in CLIMATE_LEVERS:
            lever, value = LEVERS[name], float(getattr(future, name))
            ends = float(lever.low), float(lever.high)
            st.slider(lever.title, *ends, value, _STEPS[name], "%g", _key(name), lever.help)
        growing = InflowChanges.model_fields["growing"]
        st.toggle(str(growing.title), future.growing, _key("growing"), growing.description)
    if workspace().futures.added:
        st.button("Add or remove a future", on_click=set_adding)
    else:
        st.button("Add a future", on_click=set_adding, type="primary")
        st.caption("A dry period, tree rings, a warmer climate, or another program's traces.")


def read_climate_levers() -> None:
    """Before anything is drawn, since the future's name follows them."""
    work, state = workspace(), st.session_state
    if isinstance(future := work.futures.chosen, ChangedClimate):
        keys = {name: _key(name) for name in (*CLIMATE_LEVERS, "growing")}
        held: dict[str, Any] = {name: state[key] for name, key in keys.items() if key in state}
        work.futures = work.futures.changing(future.model_copy(update=held))


def name_the_future(runner: ScenarioRunner, shop: Workshop) -> None:
    """Under the headline, once there is more than one future."""
    if (futures := workspace().futures).added:
        on_record = replace(runner, future=WHOLE_RECORD).answer(shop.current)
        st.write(plain(future_sentence(futures.name, on_record if futures.number else None)))
    if not runner.choice.record_uncertainty and not isinstance(runner.future, ImportedFuture):
        show_uncertainty(runner.choice)


def show_basis(runner: ScenarioRunner, shop: Workshop) -> None:
    """Under a view: what its answers rest on, and what the future cannot tell."""
    if cautions := runner.fit.cautions:
        st.warning(plain(" ".join(cautions)), icon=":material/warning:")
    sure = how_sure(runner.answer(shop.current), True, runner.future)
    if isinstance(runner.future, ImportedFuture):
        st.caption(f"Over {counted(shop.horizon, 'year')}. {sure}")
    elif runner.choice.record_uncertainty:
        like = "" if workspace().futures.added else " like the whole record"
        basis = f"{runner.choice.label}, over {counted(shop.horizon, 'year')}{like}."
        show_uncertainty(runner.choice, f"{basis} {sure}")


def _key(lever: str) -> str:
    work = workspace()
    return f"climate-{lever}-{work.futures.number}-{work.levers_key}"
