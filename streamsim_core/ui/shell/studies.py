"""Saving the work as a study, and opening one."""

import streamlit as st

from streamsim_core.errors import StreamSimError
from streamsim_core.figures.style import MODEL_COLOURS
from streamsim_core.study import read_study, study_bytes
from streamsim_core.study.schema import StoredModel, StoredRun, Study
from streamsim_core.ui.shell.state import ModelChoice, Workspace, workspace
from streamsim_core.ui.widgets.text import plain

_PROBLEM = "study-problem"


def study_controls() -> None:
    with st.container(horizontal=True, gap="xsmall"):
        _save_button(workspace())
        with st.popover("Open", help="Open a saved study in place of the current work."):
            st.file_uploader("A .streamsim study", key="study", on_change=_open, width=320)
    if problem := st.session_state.pop(_PROBLEM, None):
        st.error(plain(problem))


def _save_button(work: Workspace) -> None:
    try:
        models = [StoredModel.of(choice.build(), choice.label) for choice in work.models]
    except StreamSimError as error:
        st.button("Save study", disabled=True, help=plain(f"First mend a setting. {error}"))
        return
    shown = st.session_state.get("model")
    label = shown if shown in work.colours else models[0].label
    run = StoredRun.model_construct(
        model=label, traces=work.traces, years=work.years, seed=work.seed
    )
    st.download_button(
        "Save study",
        lambda: study_bytes(Study.of(work.in_use, models, run, work.workshop)),
        "study.streamsim",
        "application/octet-stream",
        help="One file with the record, the models and the scenarios.",
        on_click="ignore",
    )


def _open() -> None:
    if not (file := st.session_state.study):
        return
    try:
        study = read_study(file.getvalue())
    except StreamSimError as error:
        st.session_state[_PROBLEM] = f"{file.name}: {error} Your work has not changed."
        return
    chosen, run = study.chosen(), study.run
    models = [
        ModelChoice(stored.build().name, stored.label, colour, dict(stored.build()))
        for stored, colour in zip(study.models, MODEL_COLOURS, strict=False)
    ]
    st.session_state.workspace = Workspace(
        chosen, chosen, models, run.traces, run.years, run.seed, workshop=study.what_if
    )
    st.session_state.model = run.model if run.model in workspace().colours else models[0].label
