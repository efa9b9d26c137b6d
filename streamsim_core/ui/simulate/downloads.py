"""Downloading an ensemble: one click for the CSV, with the other formats folded away beside it."""

from math import prod

import streamlit as st

from streamsim_core.daily.disaggregation import Disaggregator
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record
from streamsim_core.data.units import UNKNOWN, pretty_unit
from streamsim_core.errors import StreamSimError, counted
from streamsim_core.exports import plan_for, write_planned
from streamsim_core.exports.base import Format
from streamsim_core.exports.in_memory import written_bytes
from streamsim_core.exports.names import file_stems
from streamsim_core.exports.plan import MAX_FIRST_YEAR, ExportPlan, default_unit, first_year_for
from streamsim_core.exports.registry import FORMATS
from streamsim_core.ui.widgets.text import plain

MAX_DAILY_VALUES = 30_000_000  # a download is held in memory, at up to 20 bytes a value
_BY_LABEL = {format.label: format for format in FORMATS.values()}


def download_flows(ensemble: Ensemble, key: str = "flows", daily: Record | None = None) -> None:
    """The button, and a menu for its format, unit and first year. `daily` shapes days."""
    row = st.container(horizontal=True, gap="xsmall", width="content")
    button = row.container(width="content")
    label = st.session_state.get(f"{key}-format", next(iter(_BY_LABEL)))
    plan, problem = None, None
    with row.popover(f"as {label}", key=f"{key}-options"), st.container(width=340):
        try:
            plan = _ask_for_plan(ensemble, key, daily=bool(daily))
        except StreamSimError as error:
            problem = plain(str(error))
            st.error(problem)
    button.download_button(
        "Download the days" if daily else "Download the flows",
        (lambda: _content(ensemble, plan, daily)) if plan else b"",
        file_name=_file_name(ensemble, plan) if plan else None,
        key=f"{key}-download",
        help=problem,
        disabled=plan is None,
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def _ask_for_plan(ensemble: Ensemble, key: str, *, daily: bool) -> ExportPlan:
    label = st.selectbox("Format", list(_BY_LABEL), key=f"{key}-format", persist_state="session")
    format = _BY_LABEL[label]
    st.caption(format.summary)
    with st.container(horizontal=True):
        unit = _ask_for_unit(format, ensemble.unit, key)
        first_year = st.number_input(
            "First year",
            1,
            MAX_FIRST_YEAR,
            None,
            key=f"{key}-first-year",
            placeholder=str(first_year_for(format, ensemble.flows.shape[1], None) or 1),
            help="A year that starts after January is named for the year in which it ends.",
            width=160,
            persist_state="session",
        )
    if format.on_negatives and ensemble.flows.min() < 0:
        st.warning(format.on_negatives)
    source_years = not daily and st.checkbox(
        "Add each flow's source year",
        key=f"{key}-source-years",
        help="The recorded year that it was copied from: k-NN and ISM, without record uncertainty.",
        persist_state="session",
    )
    plan = plan_for(ensemble, format, unit, first_year, daily=daily, source_years=source_years)
    if daily and prod(plan.layout.shape) > MAX_DAILY_VALUES:
        most = counted(MAX_DAILY_VALUES // prod(plan.layout.shape[1:]), "trace")
        raise StreamSimError(
            f"The page can give at most {most} of days at this length and these sites. "
            "Ask for a smaller run, or use streamsim simulate --daily."
        )
    return plan


def _ask_for_unit(format: Format, source: str, key: str) -> str | None:
    if not (units := format.units(source)):
        return None
    return st.selectbox(
        "Unit",
        units,
        units.index(default_unit(format, source)),
        format_func=lambda unit: pretty_unit(unit) + ("/day" if format.per_day else ""),
        key=f"{key}-unit-{source}-{'-'.join(units)}",  # kept among formats with the same choice
        disabled=len(units) == 1,
        width=160,
        persist_state="session",
    )


def _file_name(ensemble: Ensemble, plan: ExportPlan) -> str:
    """It includes the unit, for which a CSV has no other room."""
    parts = ["streamsim", *file_stems([ensemble.model]), f"seed-{ensemble.seed}"]
    if future := ensemble.settings.get("future"):
        parts += file_stems([str(future)])
    if plan.layout.timeline.period == "day":
        parts.append("daily")
    if plan.unit != UNKNOWN:
        parts.append(plan.unit.replace("/", "-per-"))
    return "-".join(parts) + (plan.format.suffix or f"-{plan.format.name}.zip")


def _content(ensemble: Ensemble, plan: ExportPlan, daily: Record | None) -> bytes:
    days = Disaggregator.matching(ensemble, daily) if daily else None
    name = _file_name(ensemble, plan)
    return written_bytes(name, lambda path: write_planned(plan, ensemble, path, days))
