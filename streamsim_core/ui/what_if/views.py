"""The answers to the levers as they stand."""

import streamlit as st

from streamsim_core.errors import listed
from streamsim_core.figures import what_if as figures
from streamsim_core.formatting import amount, in_100
from streamsim_core.planning import wording
from streamsim_core.planning.answers import ScenarioResult, stress_map, yield_curve
from streamsim_core.planning.levers import VOLUMES, InflowChanges
from streamsim_core.planning.performance import BY_YEAR, MEASURES
from streamsim_core.planning.workshop import Workshop
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.what_if.levers import SETTINGS
from streamsim_core.ui.what_if.session import ScenarioRunner
from streamsim_core.ui.widgets.common import controls, show_chart, showing_errors
from streamsim_core.ui.widgets.live_chart import show_live_chart
from streamsim_core.ui.widgets.text import plain

_NUMERIC = [n for n, s in SETTINGS.items() if s.kind in ("number", "integer") and not s.is_list]
_STRESS_RANGES = {"mean_flow": (-35.0, 10.0), "demand_growth": (0.0, 45.0)}


def baseline_answer(runner: ScenarioRunner, shop: Workshop) -> ScenarioResult | None:
    """None when the levers are the baseline's, and there is nothing to compare."""
    return None if shop.current == shop.baseline else runner.answer(shop.baseline)


def storage(runner: ScenarioRunner, shop: Workshop) -> None:
    now, unit = runner.answer(shop.current), shop.current.system.unit
    figure = figures.storage_figure(now, baseline_answer(runner, shop), unit, runner.choice.colour)
    caption = "Each year's lowest storage in the traces, and under the record's first years."
    if shop.current.river != InflowChanges():
        done = ", ".join(f"{what} {change}" for what, change in now.achieved.items())
        caption = f"The levers achieved: {done}."
    if shop.current.river.worst_drought:
        caption += " The replayed years replace simulated ones, of which some were worse still."
    show_live_chart(figure, "what-if-storage", caption)


def reliability(runner: ScenarioRunner, shop: Workshop) -> None:
    now = runner.answer(shop.current)
    rows = [
        {
            "Measure": measure,
            "Traces": wording.percent(now.simulated[measure]),
            "Record": wording.percent(now.recorded[measure]),
            "Meaning": meaning,
        }
        for measure, meaning in MEASURES.items()
    ]
    st.table(rows, hide_index=True)
    st.caption(wording.CONVENTIONS)


def firm_yield(runner: ScenarioRunner, shop: Workshop) -> None:
    _target(shop)
    curve = runner.slowly("Finding the firm yield", yield_curve, shop.current, shop.target / 100)
    said = wording.yield_sentence(curve.firm, shop.current.system.unit, shop.target)
    st.write(f"**{plain(said)}** The record alone says {amount(curve.recorded[curve.current])}.")
    if runner.answer(shop.current).simulated[BY_YEAR].has_range and not curve.firm.has_range:
        st.caption("These traces are too few to give a range for so high a target.")
    figure = figures.yield_figure(curve, shop.current, runner.choice.colour)
    show_chart(figure, "firm-yield", "For a demand that neither grows nor is restricted.")


def stress(runner: ScenarioRunner, shop: Workshop) -> None:
    with controls():
        is_monthly = workspace().in_use.record.step != "annual"
        names = [name for name in _NUMERIC if is_monthly or name != "timing"]
        across = _axis("Across", names, "mean_flow", shop)
        others = [name for name in names if name != across]
        up = _axis("Up", others, "demand_growth" if "demand_growth" in others else "demand", shop)
        _target(shop)
    chart = st.container()
    with controls():
        ranges = tuple((name, *_range(name, shop)) for name in (across, up))
    with chart:
        grid = runner.slowly("Mapping the levers", stress_map, shop.current, ranges)
        met = grid.share_meeting(shop.target / 100)
        if met in (0, 1):
            st.write(f"The target is met {'everywhere' if met else 'nowhere'} on this map.")
        show_chart(
            figures.stress_figure(grid, shop.target, shop.scenarios(workspace().in_use.series)),
            "stress-map",
            "Years in 100 without a shortage, with the other levers as they stand. Past the line, "
            "the target is missed. Scenarios are placed by these two levers alone.",
        )


def models(runner: ScenarioRunner, shop: Workshop) -> None:
    answers = {}
    for choice in workspace().models:
        with showing_errors(f"{choice.label}: "):
            answers[choice.label] = ScenarioRunner(choice).answer(shop.current)
    shares = sorted(1 - answer.simulated[BY_YEAR].value for answer in answers.values())
    st.write(
        f"Depending on the model, from {in_100(shares[0])} to {in_100(shares[-1])} years run short."
    )
    without = [
        c.label for c in workspace().models if c.label in answers and not c.record_uncertainty
    ]
    if without:
        st.warning(plain(f"Without record uncertainty, so risks are too low: {listed(without)}."))
    caption = "Whiskers are each model's range. Diagnostics tests the models."
    show_chart(figures.shortage_figure(answers, workspace().colours), "what-if-models", caption)


def _target(shop: Workshop) -> None:
    key = f"target-{workspace().key}"
    shop.target = st.number_input(
        "Target (% of years)", 50.0, 100.0, float(shop.target), 1.0, "%g", key=key, width=150
    )


def _axis(label: str, names: list[str], first: str, shop: Workshop) -> str:
    return st.selectbox(
        label,
        names,
        names.index(first),
        lambda name: wording.lever_title(name, shop.current.system.unit),
        key=f"stress-{label}",
        width=200,
        persist_state="session",
    )


def _range(name: str, shop: Workshop) -> tuple[float, float]:
    low, high = float(SETTINGS[name].low or 0), float(SETTINGS[name].high or 0)
    if SETTINGS[name].kind == "integer":
        high = min(high, max(shop.horizon, low + 1))
    first, step = _STRESS_RANGES.get(name, (low, high)), 1.0
    if name in VOLUMES:
        size = float(shop.baseline.lever(name) or shop.baseline.system.demand / 4 or 1)
        high, first, step = 4 * size, (0.55 * size, 1.45 * size), size / 20
    title = f"Range of {wording.lever_title(name, shop.current.system.unit).lower()}"
    return st.slider(
        title, low, high, first, step, "%g", key=f"range-{name}-{high}", persist_state="session"
    )
