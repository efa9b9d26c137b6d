"""The Data page's predictors: adding them, and seeing how the flows follow them."""

from dataclasses import replace

import streamlit as st

from streamsim_core.data.record import MAX_LAG, Predictor, Record
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.diagnostics.predictors import predictor_correlations
from streamsim_core.errors import StreamSimError, counted, listed
from streamsim_core.figures.record import correlation_bars
from streamsim_core.models.registry import MODELS
from streamsim_core.readers import read_content
from streamsim_core.readers.options import EVERY_COLUMN, ReadOptions
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.widgets.common import controls, show_chart, show_notes, showing_errors
from streamsim_core.ui.widgets.text import plain


def predictor_controls(series: SiteSeries) -> None:
    file = st.file_uploader(
        "Predictors, such as a climate index, snow, rain or tree rings: any table with dates",
        key="predictor-upload",
    )
    source = workspace().on_data_page.source.record
    with showing_errors():
        if file:
            options = ReadOptions(columns=EVERY_COLUMN)
            source = cached(file.file_id, lambda: read_content(file.getvalue(), options).record)
            show_notes(source.notes)
    with controls():
        name = st.selectbox("Series", source.sites, key="predictor", width=260)
        lag = st.number_input(
            f"Lag ({series.seasons.noun}s)",
            0,
            MAX_LAG,
            1,
            key="predictor-lag",
            help="How long before the flow the predictor is taken; 0 is the same step.",
            width=150,
        )
        st.button("Add the predictor", on_click=_add, args=(source, name, lag), type="primary")
    if problem := st.session_state.pop("predictor-problem", None):
        st.error(plain(problem))
    if series.predictors:
        _show_added(series)


def _show_added(series: SiteSeries) -> None:
    found = predictor_correlations(series)
    with controls():
        for index, (name, (years, _)) in enumerate(found.items()):
            label = plain(f"Remove {name} ({counted(years, 'year')} with flow)")
            st.button(label, on_click=_remove, args=(index,), icon=":material/delete:")
    takers = listed(model.label for model in MODELS.values() if model.takes_predictors)
    show_chart(
        correlation_bars({name: row for name, (_, row) in found.items()}, series),
        "predictor-correlations",
        f"{takers} condition on predictors; their settings say where future values come from.",
    )


def _add(source: Record, name: str, lag: int) -> None:
    try:
        record = workspace().on_data_page.record.with_predictor(
            source.select(sites=[name]), lag=lag
        )
    except StreamSimError as error:
        st.session_state["predictor-problem"] = str(error)
    else:
        _use(record.predictors)


def _remove(index: int) -> None:
    given = workspace().on_data_page.predictors
    _use(given[:index] + given[index + 1 :])


def _use(predictors: tuple[Predictor, ...]) -> None:
    workspace().choose(replace(workspace().on_data_page, predictors=predictors))
