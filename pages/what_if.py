"""What if: levers on the river and the reservoir, and what they do to the supply."""

import streamlit as st

from streamsim_core.errors import listed
from streamsim_core.planning.wording import chance_sentence, headline, how_sure
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.shell.throttle import as_quick
from streamsim_core.ui.what_if import scenarios, views
from streamsim_core.ui.what_if.levers import lever_controls, set_up
from streamsim_core.ui.what_if.session import ScenarioRunner, answering_model, workshop
from streamsim_core.ui.widgets.common import show_notes, show_uncertainty, showing_errors, switch
from streamsim_core.ui.widgets.text import plain

VIEWS = {
    "Storage": views.storage,
    "Reliability": views.reliability,
    "Firm yield": views.firm_yield,
    "Scenarios": scenarios.compare,
    "Stress map": views.stress,
    "Models": views.models,
    "Report": scenarios.report,
}
# With these, a lever reruns only itself and its answers. A click cannot interrupt such a run, so
# the views that take seconds are left out.
QUICK_VIEWS = ("Storage", "Reliability")
HIDDEN_WHEN_PRESENTING = (
    '[data-testid="stSidebar"], [data-testid="stHeader"], .st-key-what-if-set-up, .stDownloadButton'
)

shop = workshop()
presenting = st.session_state.get("presenting", False)
with st.container(horizontal=True, vertical_alignment="center", key="what-if-top"):
    st.title("What if", anchor=False)
    scenarios.pin_controls(shop)
    with st.popover("Set up", key="what-if-set-up"):
        set_up(shop)
    st.toggle("Present", key="presenting", help="Hide everything but the levers and the answers.")
    if presenting:
        st.html(f"<style>{HIDDEN_WHEN_PRESENTING} {{ display: none !important; }}</style>")


def levers_and_answers(view: str) -> None:
    if chosen_view() != view:
        st.rerun()  # the whole page, which decides again what a lever reruns
    levers, answers = st.columns([1, 2.15], gap="medium")
    with levers:
        lever_controls(shop)
    with answers, showing_errors(), as_quick():
        runner = ScenarioRunner(answering_model())
        now = runner.answer(shop.current)
        st.header(headline(now, views.baseline_answer(runner, shop)), anchor=False)
        st.write(chance_sentence(now))
        show_uncertainty(runner.choice, how_sure(now, runner.choice.record_uncertainty))
        if len(workspace().in_use.record.sites) > 1:
            st.caption(plain(f"Inflow: {listed(shop.current.sites, 4)}. Change it under Set up."))
        switch("View", list(VIEWS), "what-if-view")
        VIEWS[view](runner, shop)
        if not presenting:
            show_notes(runner.notes(shop.current))


def chosen_view() -> str:
    return st.session_state.get("what-if-view", next(iter(VIEWS)))


if chosen_view() in QUICK_VIEWS:
    st.fragment(levers_and_answers)(chosen_view())
else:
    with st.container():  # as a fragment has, so that the browser keeps the levers in place
        levers_and_answers(chosen_view())
