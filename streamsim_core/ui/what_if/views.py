"""The answers that follow a lever at once."""

from dataclasses import replace

import streamlit as st

from streamsim_core.errors import listed
from streamsim_core.figures import what_if as figures
from streamsim_core.formatting import in_100
from streamsim_core.models.frame.checks.mean import mean_notes
from streamsim_core.planning import wording
from streamsim_core.planning.answers import RANKS, ScenarioResult, bad_runs, years_at_risk
from streamsim_core.planning.performance import FAILED
from streamsim_core.planning.workshop import Workshop
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.what_if.session import ScenarioRunner, baseline_is_made_up
from streamsim_core.ui.widgets.common import showing_errors
from streamsim_core.ui.widgets.live_chart import show_live_chart
from streamsim_core.ui.widgets.text import plain


def baseline_answer(runner: ScenarioRunner, shop: Workshop) -> ScenarioResult | None:
    """None when the levers are the baseline's, or hold the user's reservoir beside a made-up one.

    "Down from 14" would then be read as the effect of the lever last moved.
    """
    if shop.current == shop.baseline or (shop.is_resized and baseline_is_made_up()):
        return None
    return runner.answer(shop.baseline)


def storage(runner: ScenarioRunner, shop: Workshop) -> None:
    now = runner.answer(shop.current)
    if not now.reservoir.capacity:
        caption = "An intake stores nothing, so this is its chance of failing in each year."
        show_live_chart(figures.when_figure(now), "what-if-storage", caption)
        return
    figure = figures.storage_figure(now, baseline_answer(runner, shop), runner.choice.colour)
    caption = f"Each year's lowest storage in the traces. {wording.record_sentence(now)}"
    if now.achieved:
        done = ", ".join(f"{what} {change}" for what, change in now.achieved.items())
        caption = f"The levers achieved: {done}."
    if shop.current.river.worst_drought:
        caption += " The replayed years replace simulated ones, of which some were worse still."
    show_live_chart(figure, "what-if-storage", caption)


def when(runner: ScenarioRunner, shop: Workshop) -> None:
    now = runner.answer(shop.current)
    st.write(plain(wording.chance_sentence(now)))
    caption = f"{wording.WIGGLES} {wording.record_sentence(now)}"
    show_live_chart(figures.when_figure(now), "what-if-when", caption)


def bad_run(runner: ScenarioRunner, shop: Workshop) -> None:
    found, now = runner.quickly(bad_runs, shop.current), runner.answer(shop.current)
    st.write(plain(wording.drought_sentence(found.drought, shop.horizon)))
    name = st.radio(
        "Trace", list(RANKS), 1, key="bad-run", horizontal=True, label_visibility="collapsed"
    )
    runs = {f"{name} trace": found.runs[name]}
    runs |= {"Record": found.drought.run} if found.drought else {}
    said = [wording.run_sentence(label, run, bool(now.cut_by_year)) for label, run in runs.items()]
    figure = figures.run_figure(
        f"{name} trace", found.runs[name], found.drought, now.reservoir.unit, runner.choice.colour
    )
    show_live_chart(figure, "bad-run-chart", " ".join([*said, "Storage is each year's lowest."]))


def reliability(runner: ScenarioRunner, shop: Workshop) -> None:
    now = runner.answer(shop.current)
    rows = [
        {
            "Measure": title,
            "Traces": wording.percent(now.simulated[name]),
            **({"Record": wording.percent(now.recorded[name])} if now.recorded else {}),
            "Meaning": meaning,
        }
        for name, (title, meaning) in wording.measures_shown({"": now}).items()
    ]
    st.table(rows, hide_index=True)
    st.caption(f"{wording.CONVENTIONS} {wording.record_sentence(now)}")


def models(runner: ScenarioRunner, shop: Workshop) -> None:
    if runner.future.kind == "imported":
        st.write("Imported traces depend on none of our models. Choose another future to compare.")
        return
    now, answers = runner.answer(shop.current), {}
    for choice in workspace().models:
        with showing_errors(f"{choice.label}: "):
            is_shown = choice.label == runner.choice.label
            risks = {} if is_shown else ScenarioRunner(choice).quickly(years_at_risk, shop.current)
            answers[choice.label] = replace(now, simulated=risks or now.simulated)
    shares = sorted(answer.simulated[FAILED].value for answer in answers.values())
    least, most = in_100(shares[0]), in_100(shares[-1])
    spread = f"Depending on the model, from {least} to" if least != most else "With each model,"
    st.write(f"{spread} {most} years fail.")
    without = [
        c.label for c in workspace().models if c.label in answers and not c.record_uncertainty
    ]
    if without:
        st.warning(plain(f"Without record uncertainty, so risks are too low: {listed(without)}."))
    for choice in workspace().models:
        if choice.label in answers and choice.label != runner.choice.label:
            for warning in mean_notes(ScenarioRunner(choice).notes(shop.current)):
                st.warning(plain(f"{choice.label}: {warning}"))
    caption = "Whiskers are each model's range. Diagnostics tests the models."
    show_live_chart(figures.risks_figure(answers, workspace().colours), "what-if-models", caption)
