"""The Data page's controls: which part of the record is used."""

from dataclasses import replace

import streamlit as st

from streamsim_core.data.record import year_names
from streamsim_core.data.seasons import MONTH_NAMES
from streamsim_core.data.selection import Selection
from streamsim_core.data.units import UNITS, convertible_units, pretty_unit
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.widgets.text import plain


def selection_controls() -> None:
    """Draw the controls and apply them."""
    work = workspace()
    selection = work.on_data_page
    with st.container(horizontal=True):
        for control in (_sites, _units, _year_start, _period):
            selection = control(selection)
    work.choose(selection)


def selection_problem() -> None:
    """What cannot be modelled is shown but not put to use."""
    work = workspace()
    if problem := work.on_data_page.problem:
        in_use = work.in_use.source.name
        st.error(plain(f"{problem} You can look at it here; the models go on using {in_use}."))
        st.button("Back to the record in use", on_click=_restore)


def _restore() -> None:
    work = workspace()
    # A source under a new key gets new widgets, which start from the selection in use.
    source = replace(work.in_use.source, key=f"{work.in_use.source.key}+")
    work.choose(replace(work.in_use, source=source))
    work.upload = None


def _sites(selection: Selection) -> Selection:
    source = selection.source
    if len(source.record.sites) == 1:
        return selection
    sites = st.multiselect(
        "Sites",
        source.record.sites,
        selection.sites,
        key=f"sites-{source.key}",
        placeholder=f"None chosen: showing {selection.sites[0]}",
        width=290,
    )
    return replace(selection, sites=tuple(sites) or selection.sites[:1])


def _units(selection: Selection) -> Selection:
    source, names = selection.source, list(UNITS)
    file_unit = st.selectbox(
        "Unit in the file",
        names,
        names.index(selection.file_unit or source.record.unit),
        format_func=pretty_unit,
        key=f"file-unit-{source.key}",
        help="Reservoir volumes need it. Without it, a year's total is a plain sum.",
        disabled=source.is_example,
        width=125,
    )
    targets = convertible_units(file_unit)
    kept = selection.unit if selection.file_unit == file_unit else None
    unit = st.selectbox(
        "Work in",
        targets,
        targets.index(kept or file_unit),
        format_func=pretty_unit,
        key=f"unit-{source.key}-{file_unit}",
        disabled=len(targets) == 1,
        width=120,
    )
    return replace(selection, file_unit=file_unit, unit=unit)


def _year_start(selection: Selection) -> Selection:
    month = st.selectbox(
        "Year starts in",
        MONTH_NAMES,
        (selection.year_start or selection.source.record.year_start) - 1,
        key=f"year-start-{selection.source.key}",
        help="A year that starts after January is named for the year in which it ends.",
        width=135,
    )
    return replace(selection, year_start=MONTH_NAMES.index(month) + 1)


def _period(selection: Selection) -> Selection:
    years = year_names(selection.source.record.select(year_start=selection.year_start))
    low, high = int(years[0]), int(years[-1])
    if low == high:
        return selection
    first, last = (
        min(max(year, low), high)
        for year in (selection.first_year or low, selection.last_year or high)
    )
    key = f"period-{selection.source.key}-{low}-{high}"
    first, last = st.slider("Period", low, high, (first, last), key=key)
    # An end left at the record's own stays there when the year start changes.
    return replace(
        selection,
        first_year=first if first > low else None,
        last_year=last if last < high else None,
    )
