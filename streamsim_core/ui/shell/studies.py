"""Saving the work as a study, and opening one."""

from typing import Any

import streamlit as st

from streamsim_core.data.stored import StoredEnsemble, StoredRecord
from streamsim_core.errors import StreamSimError
from streamsim_core.figures.style import MODEL_COLOURS
from streamsim_core.study import check_study_size, read_study, study_bytes
from streamsim_core.study.schema import (
    DATA_FIELDS,
    StoredDownscaling,
    StoredModel,
    StoredRun,
    StoredTable,
    Study,
    described,
    stored_futures,
)
from streamsim_core.ui.shell.state import (
    DownscalingWork,
    ExternalEnsemble,
    ModelChoice,
    Workspace,
    workspace,
)
from streamsim_core.ui.widgets.text import plain

_PROBLEM = "study-problem"


def study_controls() -> None:
    with st.container(horizontal=True, gap="xsmall"):
        _save_button(workspace())
        with st.popover("Open", help="Open a saved study in place of the current work."):
            st.file_uploader("A .streamsim study", key="study", on_change=_open, width=320)
    if problem := st.session_state.pop(_PROBLEM, None):
        st.error(plain(problem))


def report_problem(message: str) -> None:
    """It is shown once, under the study's buttons."""
    st.session_state[_PROBLEM] = message


def study_of(work: Workspace, shown_model: str | None) -> Study:
    tables = {
        role: StoredTable(name=name, record=StoredRecord.of(table))
        for role, (name, table) in work.downscale_tables.items()
    }
    ensemble = StoredEnsemble.of(work.outside.ensemble) if work.outside else None
    models, run = _models_and_run(work, shown_model)
    study = Study.of(work.in_use, models, run, work.workshop, work.futures)
    more = {"downscale": _downscaling(work), "downscale_tables": tables, "ensemble": ensemble}
    return study.model_copy(update=more)


def settings_of(work: Workspace, shown_model: str | None) -> dict[str, Any]:
    """The study's JSON but for its bulky data, which is not touched."""
    models, run = _models_and_run(work, shown_model)
    fields = {"models": models, "run": run, "what_if": work.workshop, **described(work.in_use)}
    fields |= stored_futures(work.futures)
    study = Study.model_construct(downscale=_downscaling(work), **fields)
    return study.model_dump(mode="json", exclude=DATA_FIELDS)


def use_study(study: Study) -> None:
    """In place of the visitor's work."""
    chosen, run = study.chosen(), study.run
    models = [
        ModelChoice(stored.build().name, stored.label, colour, dict(stored.build()))
        for stored, colour in zip(study.models, MODEL_COLOURS, strict=False)
    ]
    work = Workspace(
        chosen, chosen, models, run.traces, run.years, run.seed, workshop=study.what_if
    )
    work.futures = study.future_list()
    if study.ensemble:
        work.outside = ExternalEnsemble(study.ensemble.ensemble())
    if study.downscale:
        tables = study.downscale_tables.items()
        work.downscaling = DownscalingWork(
            {role: (table.name, table.record.record()) for role, table in tables},
            **dict(study.downscale),
        )
    st.session_state.workspace = work
    st.session_state.model = run.model if run.model in work.colours else models[0].label


def _models_and_run(work: Workspace, shown: str | None) -> tuple[list[StoredModel], StoredRun]:
    try:
        models = [StoredModel.of(choice.build(), choice.label) for choice in work.models]
    except StreamSimError as error:
        raise StreamSimError(f"First mend a setting. {error}") from None
    label = shown if shown in work.colours else models[0].label
    return models, StoredRun.model_construct(
        model=label, traces=work.traces, years=work.years, seed=work.seed
    )


def _downscaling(work: Workspace) -> StoredDownscaling | None:
    if work.downscaling is None:
        return None
    return StoredDownscaling(
        **{name: getattr(work.downscaling, name) for name in StoredDownscaling.model_fields}
    )


def _save_button(work: Workspace) -> None:
    shown = st.session_state.get("model")
    try:
        _models_and_run(work, shown)
        size = StoredEnsemble.size_of(work.outside.ensemble) if work.outside else 0
        check_study_size(size + sum(len(each.ensemble.flows) for each in work.futures.imported))
    except StreamSimError as error:
        st.button("Save study", disabled=True, help=plain(str(error)))
        return
    st.download_button(
        "Save study",
        lambda: study_bytes(study_of(work, shown)),
        "study.streamsim",
        "application/octet-stream",
        help="One file with the record, the models, the scenarios and the futures.",
        on_click="ignore",
    )


def _open() -> None:
    if not (file := st.session_state.study):
        return
    try:
        use_study(read_study(file.getvalue()))
    except StreamSimError as error:
        report_problem(f"{file.name}: {error} Your work has not changed.")
