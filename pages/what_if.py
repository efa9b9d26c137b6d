"""What if: levers on the river and the reservoir, and what they do to the supply."""

import streamlit as st

from streamsim_core.errors import StreamSimError, listed
from streamsim_core.models.frame.checks.mean import mean_notes
from streamsim_core.planning.wording import headlines, reservoir_notes
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.shell.throttle import as_quick
from streamsim_core.ui.what_if import futures, new_future, scenarios, searches, views
from streamsim_core.ui.what_if.levers import lever_controls, set_up
from streamsim_core.ui.what_if.session import ScenarioRunner, answering_model, workshop
from streamsim_core.ui.widgets.common import show_notes, showing_errors, switch
from streamsim_core.ui.widgets.text import plain

FIRST_VIEWS = {
    "Storage": views.storage,
    "How much?": searches.how_much,
    "When?": views.when,
    "Scenarios": scenarios.compare,
}
MORE = "More"
MORE_VIEWS = {
    "Bad runs": views.bad_run,
    "What would it take?": searches.what_it_takes,
    "Stress map": searches.stress,
    "Reliability": views.reliability,
    "Models": views.models,
    "Report": scenarios.report,
}
FUTURES = "Futures"
VIEWS = FIRST_VIEWS | MORE_VIEWS | {FUTURES: searches.all_futures}
# In the other views a lever reruns only itself and its answers. A click cannot interrupt such a
# run, so the views that take seconds rerun the whole page.
SEARCHES = ("How much?", "What would it take?", "Stress map", FUTURES)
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
    if chosen_view() != view or futures.is_adding():
        st.rerun()  # the whole page, which decides again what a lever reruns
    levers, answers = st.columns([1, 2.15], gap="medium")
    with levers:
        problem = lever_controls(shop)
    with answers, showing_errors(), as_quick():
        if problem:
            raise StreamSimError(problem)
        runner = ScenarioRunner(answering_model())
        now = runner.answer(shop.current)
        failures, *restrictions = headlines(now, views.baseline_answer(runner, shop))
        st.header(failures, anchor=False)
        for sentence in restrictions:
            st.write(sentence)
        futures.name_the_future(runner, shop)
        notes = runner.notes(shop.current)
        for warning in (on_the_mean := mean_notes(notes)):
            st.warning(plain(warning), icon=":material/warning:")
        if len(workspace().in_use.record.sites) > 1:
            st.caption(plain(f"Inflow: {listed(shop.current.sites, 4)}. Change it under Set up."))
        if switch("View", first_views(), "what-if-view") == MORE:
            switch("More views", list(MORE_VIEWS), "what-if-more")
        VIEWS[view](runner, shop)
        futures.show_basis(runner, shop)
        if not presenting:
            others = [note for note in notes if note not in on_the_mean]
            show_notes([*reservoir_notes(now.reservoir, now.seasons), *others])


def first_views() -> list[str]:
    return [*FIRST_VIEWS, *[FUTURES] * bool(workspace().futures.added), MORE]


def chosen_view() -> str:
    view = st.session_state.get("what-if-view")
    view = view if view in first_views() else first_views()[0]
    return st.session_state.get("what-if-more", next(iter(MORE_VIEWS))) if view == MORE else view


if futures.is_adding():
    new_future.show()
elif chosen_view() not in SEARCHES:
    st.fragment(levers_and_answers)(chosen_view())
else:
    with st.container():  # as a fragment has, so that the browser keeps the levers in place
        levers_and_answers(chosen_view())
