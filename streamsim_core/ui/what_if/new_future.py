"""The screen on which futures are added and removed. Nothing changes until one is used."""

from collections.abc import Callable
from functools import partial
from math import ceil, floor
from typing import TypeVar

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from streamsim_core.data.record import Record
from streamsim_core.data.selection import new_key
from streamsim_core.errors import counted, naming_file
from streamsim_core.figures.futures import period_figure, rings_figure
from streamsim_core.figures.style import CHART_CONFIG
from streamsim_core.futures import examples
from streamsim_core.futures.period import offered_periods
from streamsim_core.futures.reconstruction import Reconstruction
from streamsim_core.futures.specs import (
    ClimateFuture,
    Future,
    ImportedFuture,
    PeriodFuture,
    SensitivityFuture,
    TreeRingFuture,
)
from streamsim_core.study.future_files import climate_from, imported_from, rings_from
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.what_if.futures import set_adding
from streamsim_core.ui.what_if.session import ScenarioRunner, answering_model, workshop
from streamsim_core.ui.widgets.common import controls, show_notes, showing_errors, switch
from streamsim_core.ui.widgets.text import plain

_F = TypeVar("_F", TreeRingFuture, ClimateFuture, ImportedFuture)
_FIRST_CHANGE = {"rain": -10.0, "warming": 2.0}
_ON_LEVERS = "Rain and warming become levers, which start at 10 % less rain and 2 °C warmer."


def show() -> None:
    with controls():
        kind = switch("Kind of future", list(_KINDS), "future-kind")
        st.space("stretch")
        st.button("Back", on_click=set_adding, args=(False,), icon=":material/arrow_back:")
    with showing_errors():
        _KINDS[kind]()
    _added()


def _period() -> None:
    series = workspace().in_use.series
    st.write("What if it stays like some years of the record? Drag across the chart to pick them.")
    offered = offered_periods(series)
    with (buttons := controls()):
        for title, (first, last) in offered.items():
            if st.button(f"{title}: {first} to {last}"):
                _use(PeriodFuture(first_year=first, last_year=last))
    ends = int(series[0].years[0]), int(series[0].years[-1])
    latest = max(offered.values(), default=ends)
    first, last = _years("period", ends, latest, lambda years: period_figure(series, years))
    _offer(PeriodFuture(first_year=first, last_year=last), buttons, f"Use {first} to {last}")


def _tree_rings() -> None:
    st.write("A reconstruction's wet and dry spells shape the traces. The gauge gives their sizes.")
    label = "A table of years, and the reconstructed flow in any unit"
    future, buttons = _from_file(TreeRingFuture, label, rings_from, examples.example_rings)
    if not future:
        return
    agreement = st.container()  # above the chart, so that a warning is seen beside the button
    rings, series = Reconstruction.of(future.rings.record()), workspace().in_use.series
    ends = int(rings.years[0]), int(rings.years[-1])
    picked = _years("rings", ends, ends, lambda years: rings_figure(rings, series, years))
    first, last = (None, None) if picked == ends else picked
    replay = st.toggle("Open every trace with the worst drought of those years")
    changes = {"first_year": first, "last_year": last, "worst_drought": replay}
    with agreement, showing_errors():
        _offer(future.model_copy(update=changes), buttons)


def _climate() -> None:
    st.write(f"A water balance learns how the river answers its weather. {_ON_LEVERS}")
    label = "The catchment's monthly weather: date, rain_mm, temperature_c and, if known, pet_mm"
    future, buttons = _from_file(ClimateFuture, label, climate_from, examples.example_weather)
    if future:
        _offer(future.model_copy(update=_FIRST_CHANGE), buttons)


def _sensitivities() -> None:
    st.write(f"Without weather data, assume how the flow answers. {_ON_LEVERS}")
    typed = {}
    with (buttons := controls()):
        for name in ("elasticity", "per_degree"):
            field = SensitivityFuture.model_fields[name]
            ends = float(field.metadata[0].ge), float(field.metadata[1].le)
            typed[name] = st.number_input(
                str(field.title), *ends, float(field.default), 0.5, "%g", width=220
            )
    _offer(SensitivityFuture.model_validate(typed | _FIRST_CHANGE), buttons)


def _imported() -> None:
    st.write(
        "Another program's traces, such as flows from climate models, feed the same reservoir."
    )
    label = "Traces with the columns trace, year, month and one for each site, in the record's unit"
    read = partial(imported_from, unit=workspace().in_use.record.unit)
    future, buttons = _from_file(ImportedFuture, label, read, examples.example_ensemble)
    if not future and (outside := workspace().outside):
        future = cached((outside.key, ImportedFuture), lambda: ImportedFuture.of(outside.ensemble))
    if not future:
        return
    if (years := future.ensemble.shape[1]) < workshop().horizon:
        st.warning(
            f"Its traces last {counted(years, 'year')}. Using it shortens the planning horizon "
            f"from {workshop().horizon} to that, for every future."
        )
    _offer(future, buttons)


_KINDS = {
    "Like a period": _period,
    "Tree rings": _tree_rings,
    "Climate": _climate,
    "Climate, assumed": _sensitivities,
    "Imported": _imported,
}


def _from_file(
    kind: type[_F], label: str, read: Callable[[bytes, str], _F], example: Callable[[Record], _F]
) -> tuple[_F | None, DeltaGenerator]:
    """The uploaded file's future or else the latest of its kind, and a row for buttons."""
    record = workspace().in_use.record
    with (buttons := controls()):
        file = st.file_uploader(label, key=f"future-file-{kind.__name__}", width=560)
        if not file and st.button("Try an example", help="Made up, to suit this record."):
            _use(example(record))
    if file:
        with naming_file(file.name):
            return cached(
                (file.file_id, kind, record.unit), lambda: read(file.getvalue(), file.name)
            ), buttons
    earlier = [each for each in workspace().futures.added if isinstance(each, kind)]
    return earlier[-1] if earlier else None, buttons


def _years(
    name: str,
    ends: tuple[int, int],
    first: tuple[int, int],
    figure: Callable[[tuple[int, int]], go.Figure],
) -> tuple[int, int]:
    """A run of years, which the chart and the slider under it both set."""
    state, key = st.session_state, f"future-{name}-{ends}"
    chart = f"future-chart-{name}-{state.setdefault(key, first)}"

    def drag() -> None:
        for box in state[chart].selection.box:
            low, high = max(ceil(min(box["x"])), ends[0]), min(floor(max(box["x"])), ends[1])
            state[key] = (low, high) if low <= high else state[key]

    st.plotly_chart(
        figure(state[key]), key=chart, on_select=drag, selection_mode="box", config=CHART_CONFIG
    )
    st.slider("Years", *ends, format="%d", key=key, label_visibility="collapsed")
    return state[key]


def _offer(future: Future, buttons: DeltaGenerator, label: str = "Use this future") -> None:
    """What it rests on and cannot tell, and the button that uses it. Refuses one that is unfit."""
    fit = ScenarioRunner(answering_model(), future).fit
    if buttons.button(label, type="primary"):
        _use(future)
    show_notes(fit.facts)
    if fit.cautions:
        st.warning(plain(" ".join(fit.cautions)), icon=":material/warning:")


def _use(future: Future) -> None:
    work, shop = workspace(), workshop()
    _ = ScenarioRunner(answering_model(), future).fit  # a refusal must come before any change
    work.futures, work.levers_key = work.futures.adding(future), new_key()
    if isinstance(future, ImportedFuture):
        shop.horizon = min(shop.horizon, future.ensemble.shape[1])
    set_adding(False)
    st.rerun()


def _added() -> None:
    work = workspace()
    for number, name in enumerate(list(work.futures.by_name)[1:], start=1):
        if number == 1:
            st.subheader("Your futures", anchor=False)
        with st.container(horizontal=True, vertical_alignment="center"):
            fewer = (work, "futures", work.futures.without(number))
            st.button("Remove", f"remove-future-{number}", on_click=setattr, args=fewer)
            st.write(plain(name))
