"""Pinning scenarios, comparing them, and the report."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from streamsim_core.data.selection import new_key
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.figures.what_if import risks_figure
from streamsim_core.planning import wording
from streamsim_core.planning.findings import findings
from streamsim_core.planning.robustness import ChangedClimate
from streamsim_core.planning.workshop import MAX_NAME, MAX_QUESTION, Workshop
from streamsim_core.study.report import ReportContent, report_html
from streamsim_core.study.schema import StoredModel
from streamsim_core.ui.shell.results import compare_models
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.what_if.session import ScenarioRunner, show_on_levers
from streamsim_core.ui.widgets.live_chart import show_live_chart
from streamsim_core.ui.widgets.text import plain

_PROBLEM = "scenario-problem"


def pin_controls(shop: Workshop) -> None:
    with (
        st.form("pin", clear_on_submit=True, border=False, width="content"),
        st.container(horizontal=True, gap="xsmall"),
    ):
        st.text_input(
            "Scenario's name",
            max_chars=MAX_NAME,
            key="pin-name",
            placeholder="Name this scenario",
            label_visibility="collapsed",
            width=200,
        )
        pin = partial(_with_name, shop.pin, "pin-name")
        st.form_submit_button("Pin", on_click=pin, type="primary", icon=":material/push_pin:")
    # The baseline is read at the click, since it may change in a run that does not draw this.
    st.button("Reset", on_click=lambda: show_on_levers(shop.baseline), help="Back to the baseline.")
    if problem := st.session_state.pop(_PROBLEM, None):
        st.toast(plain(problem), icon=":material/error:")


def compare(runner: ScenarioRunner, shop: Workshop) -> None:
    scenarios = shop.scenarios(workspace().in_use.series)
    answers = {name: runner.answer(scenario) for name, scenario in scenarios.items()}
    figure = risks_figure(answers, dict.fromkeys(answers, runner.choice.colour), 250)
    same = "All scenarios share the same traces, so a difference comes from the levers."
    if isinstance(runner.future, ChangedClimate):
        same += " Rain and warming belong to the future, so they are the same for every pin."
    if others := [name for name, s in scenarios.items() if s.sites != shop.baseline.sites]:
        st.warning(plain(f"Fed by other sites than the baseline: {listed(map(quoted, others))}."))
    show_live_chart(figure, "scenarios", same)
    st.table(wording.measures_table(answers).rename(columns=plain))
    st.caption(wording.CONVENTIONS)
    for name in shop.pins:
        with st.container(horizontal=True, vertical_alignment="center"):
            key = f"name-{name}-{workspace().levers_key}"
            rename = partial(_with_name, partial(shop.rename, name), key)
            st.text_input(
                f"Rename {plain(name)}",
                name,
                MAX_NAME,
                key,
                on_change=rename,
                label_visibility="collapsed",
                width=180,
            )
            if name in scenarios:
                st.caption(
                    plain(wording.settings_in_words(scenarios[name], shop.baseline)),
                    width="stretch",
                )
                st.button(
                    "Restore", f"restore-{name}", on_click=show_on_levers, args=(scenarios[name],)
                )
            else:
                st.caption("Made for another record, and kept for it.", width="stretch")
            st.button("Remove", f"remove-{name}", on_click=shop.remove, args=(name,))
    st.button(
        "Make the levers on screen the baseline",
        on_click=setattr,
        args=(shop, "baseline", shop.current),
        disabled=shop.current == shop.baseline,
    )


def report(runner: ScenarioRunner, shop: Workshop) -> None:
    work = workspace()
    shop.question = st.text_area(
        "The question, for the top of the report",
        shop.question,
        max_chars=MAX_QUESTION,
        key=f"question-{work.key}",
        placeholder="How much can we promise?",
    )
    scenarios, site = shop.scenarios(work.in_use.series), shop.baseline.sites[0]
    content = ReportContent(
        chosen=work.in_use,
        workshop=shop.model_copy(),
        model=StoredModel.of(runner.choice.build(), runner.choice.label),
        colour=runner.choice.colour,
        traces=runner.inflows(shop.baseline.sites).volumes.shape[2],
        seed=work.seed,
        scores=compare_models(work.in_use.record.sites.index(site)).scores(),
        notes=[*runner.fit.cautions, *runner.notes(shop.current)],
        futures=work.futures,
        robustness=runner.robustness() if work.futures.added else None,
    )
    scenarios = {name: runner.under_future(each) for name, each in scenarios.items()}
    # The searches wait for the click, on a thread that cannot reach the workspace.
    inflows = {each.sites: runner.inflows(each.sites) for each in scenarios.values()}
    find = partial(findings, scenarios, inflows.__getitem__, shop.service)
    st.download_button(
        "Download the report",
        lambda: report_html(content, find()),
        "streamsim-report.html",
        "text/html",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )
    st.caption(
        "One offline file with every scenario and future, the models' verdict and the caveats."
    )


def _with_name(action: Callable[[str], None], key: str) -> None:
    try:
        action(st.session_state[key])
    except StreamSimError as error:
        st.session_state[_PROBLEM] = str(error)
        workspace().levers_key = new_key()  # so that the box shows the old name again
