"""The Downscale page's uploads and settings."""

from dataclasses import replace
from typing import Any

import streamlit as st

from streamsim_core.data.seasons import MONTH_NAMES
from streamsim_core.downscaling.settings import MAX_K, MAX_REALISATIONS, MAX_WINDOW, SamplingOptions
from streamsim_core.estimators.neighbours.distances import DISTANCES, TITLES
from streamsim_core.estimators.neighbours.influence import (
    LIKELIHOODS,
    MAX_ITERATIONS,
    MIN_ITERATIONS,
)
from streamsim_core.readers.options import CHOICES
from streamsim_core.ui.downscale.state import OTHER_PERIOD, PREDICTORS, RAIN, downscaling_state
from streamsim_core.ui.shell.state import Upload
from streamsim_core.ui.widgets.common import controls
from streamsim_core.ui.widgets.text import plain

_TABLES = {
    RAIN: "Daily rain in mm, a column a station",
    PREDICTORS: "Daily predictors for the same days, a column each",
    OTHER_PERIOD: "Optional: the same predictors for another period",
}
_PANEL_WIDTH = 520
_FIELD_WIDTH = 160


def table_controls() -> None:
    with st.popover("Your tables", icon=":material/upload:"), st.container(width=_PANEL_WIDTH):
        for role in _TABLES:
            with st.container(key=f"downscale-{role}", gap="xsmall"):
                _table_control(role)


def _table_control(role: str) -> None:
    upload = downscaling_state().uploads.get(role)
    # A new uploader after every file, so that none goes on showing a file that was removed.
    key = f"downscale-upload-{upload.key if upload else role}"
    st.file_uploader(_TABLES[role], key=key, on_change=_load, args=(role, key))
    if upload:
        with st.expander(plain(upload.name), bool(upload.problem), icon=":material/description:"):
            _reading_controls(role, upload)
            st.button("Remove", f"{key}-remove", on_click=downscaling_state().forget, args=(role,))
    elif table := downscaling_state().tables.get(role):  # from a study, which keeps no files
        label = plain(f"Remove {table[0]}")
        st.button(label, f"{key}-remove", on_click=downscaling_state().forget, args=(role,))


def show_table_problems() -> None:
    work = downscaling_state()
    for upload in work.uploads.values():
        if upload.problem:
            way_out = 'To say how it is read, open "Your tables".'
            st.error(plain(f"{upload.name} is not in use. {upload.problem} {way_out}"))
    if work.is_example and work.tables:
        absent = " and the ".join(role for role in (RAIN, PREDICTORS) if role not in work.tables)
        st.info(f"Add the {absent} to see your own results. Until then this is the example.")


def predictor_controls() -> bool:
    """Returns whether any predictor is chosen."""
    work = downscaling_state()
    columns = work.predictors.sites
    chosen = work.matching.predictors or tuple((column, "same") for column in columns)
    picked: list[tuple[str, str]] = []
    with st.popover("Predictors", icon=":material/air:"), st.container(width=_PANEL_WIDTH):
        for day, label in (("same", "On the same day"), ("before", "On the day before")):
            first = [column for column, when in chosen if when == day]
            names = st.multiselect(label, columns, first, key=_key(day))
            picked += [(column, day) for column in columns if column in names]
        st.caption("The share of stations that were wet yesterday is always a predictor too.")
    if picked:
        work.matching = replace(work.matching, predictors=tuple(picked))
    return bool(picked)


def setting_controls() -> None:
    with st.popover("Settings", icon=":material/tune:"), st.container(width=_PANEL_WIDTH):
        _design_controls()
        _effort_controls()


def distance_control() -> None:
    work = downscaling_state()
    work.distance = st.selectbox(
        "Distance",
        DISTANCES,
        DISTANCES.index(work.distance),
        TITLES.__getitem__,
        key=_key("distance"),
        label_visibility="collapsed",
        width=180,
    )


def _design_controls() -> None:
    work = downscaling_state()
    matching = work.matching
    stations = st.multiselect(
        "Stations", work.rain.sites, matching.stations, key=_key("stations"), placeholder="all"
    )
    months = st.multiselect(
        "Months",
        range(1, 13),
        matching.months,
        lambda month: MONTH_NAMES[month - 1],
        key=_key("months"),
        placeholder="all",
    )
    with controls():
        window = st.number_input(
            "Season window (days)",
            1,
            MAX_WINDOW,
            matching.window,
            key=_key("window"),
            placeholder="automatic",
            help="How much earlier or later in the year a neighbour may be. Automatic is 30 "
            "days, or no limit if the tables cover at most four months of the year.",
            width=200,
        )
        k_field = st.container(width=_FIELD_WIDTH)
        choose_k = st.toggle(
            "Best k",
            matching.choose_k,
            key=_key("choose-k"),
            help="Choose k together with the weights. The k that predicts best is often large, "
            "which can shorten wet and dry spells.",
        )
        k = k_field.number_input(
            "Neighbours (k)", 1, MAX_K, matching.k, key=_key("k"), disabled=choose_k
        )
    work.matching = replace(
        matching,
        stations=tuple(stations),
        months=tuple(months),
        window=window,
        k=k,
        choose_k=choose_k,
    )


def _effort_controls() -> None:
    work = downscaling_state()
    with controls():
        work.sampling = SamplingOptions(
            _number("Realisations", 1, MAX_REALISATIONS, work.sampling.realisations),
            _number("Sampler iterations", MIN_ITERATIONS, MAX_ITERATIONS, work.sampling.iterations),
            _number("Seed", 0, None, work.sampling.seed),
            st.selectbox(
                "Likelihood",
                LIKELIHOODS,
                LIKELIHOODS.index(work.sampling.likelihood),
                key=_key("likelihood"),
                help="The paper's seldom converges with many stations.",
                width=_FIELD_WIDTH,
            ),
        )
    work.compare = st.toggle("Compare all four distances", work.compare, key=_key("compare"))


def _number(label: str, least: int, most: int | None, value: int) -> int:
    return st.number_input(label, least, most, value, key=_key(label), width=_FIELD_WIDTH)


def _key(name: str) -> str:
    return f"downscale-{name}-{downscaling_state().edition}"


def _reading_controls(role: str, upload: Upload) -> None:
    def common(option: str, width: int = 220) -> dict[str, Any]:
        key = f"downscale-read-{option}-{upload.key}"
        action = {"on_change": _read_again, "args": (role, option, key)}
        return {"key": key, "placeholder": "automatic", "width": width, **action}

    choices = {option: CHOICES[option] for option in ("layout", "date_order", "decimal")}
    choices |= {"sheet": upload.sheets, "unit": ("mm", "in") if role == RAIN else ()}
    with controls():
        for option, words in choices.items():
            if words:
                value = getattr(upload.options, option)
                index = words.index(value) if value in words else None
                st.selectbox(option.replace("_", " ").capitalize(), words, index, **common(option))
        st.text_input("Encoding", upload.options.encoding or "", **common("encoding"))
        for option, label in (("missing", "Missing-value codes"), ("columns", "Columns to read")):
            given = getattr(upload.options, option) or ()
            st.multiselect(label, given, given, accept_new_options=True, **common(option))


def _load(role: str, key: str) -> None:
    if file := st.session_state[key]:
        downscaling_state().read(role, Upload(file.name, file.getvalue()))


def _read_again(role: str, option: str, key: str) -> None:
    upload, given = downscaling_state().uploads[role], st.session_state[key] or None
    value: Any = tuple(given) if isinstance(given, list) else given
    upload.options = replace(upload.options, **{option: value})
    downscaling_state().read(role, upload)
