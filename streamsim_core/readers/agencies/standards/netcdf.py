"""Station series in NetCDF, classic or NetCDF-4, as GRDC, CAMELS and Caravan write them."""

import re

import numpy as np

from streamsim_core.arrays import Dates, Floats
from streamsim_core.data.record import Record, Step
from streamsim_core.data.units import UNITS, UNKNOWN, find_unit
from streamsim_core.errors import Question, StreamSimError, counted, listed, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.quantities import is_flow, plain_unit, says_flow
from streamsim_core.readers.agencies.frame.readings import not_flow, stated_unit
from streamsim_core.readers.assemble import assemble, check_sites
from streamsim_core.readers.document import Document
from streamsim_core.readers.native.netcdf import MEMBERS, Dataset, Variable, is_netcdf, open_netcdf
from streamsim_core.readers.options import EVERY_COLUMN, ReadOptions
from streamsim_core.readers.steps import distinct_days, infer_step, period_of

_CODES = (-999, -999.9, -9999, -99999, -999999)  # often left undeclared


def recognises(document: Document) -> bool:
    return is_netcdf(document.content)


def read(document: Document) -> Record:
    file, options = open_netcdf(document.content), document.options
    times, series = file.times(), _series(file)
    chosen = _chosen(file, series, options)
    sites, tables = [], []
    for variable in chosen:
        names, table = _by_station(file, variable)
        suffix = f" {variable.name}" if len(chosen) > 1 else ""
        sites += [name + suffix for name in names] or [variable.name]
        tables.append(table)
    values, notes = _without_codes(np.hstack(tables), options)
    step = options.step or infer_step(times)
    spellings = {_unit(file, variable) for variable in chosen}
    unit, unit_notes = _record_unit(spellings, times, step, options)
    if others := [quoted(each.name) for each in series if each not in chosen]:
        read_names = listed(quoted(each.name) for each in chosen)
        notes.append(f"Read {read_names}, and left out {listed(others, 5)}.")
    notes += unit_notes
    return assemble(times, values, sites, unit=unit, step=options.step, notes=notes)


def _series(file: Dataset) -> list[Variable]:
    """The variables of numbers that run through time."""
    time = file.time
    if any(
        {"sample_dimension", "instance_dimension"} & set(v.attributes)
        for v in file.variables.values()
    ):
        raise StreamSimError(
            "The NetCDF file is a ragged array. Save it with the dimensions time and station."
        )
    return [
        each
        for each in file.variables.values()
        if time.dimensions[0] in each.dimensions and not each.is_text
        if each.name != time.fact("bounds") and " since " not in each.fact("units").lower()
    ]


def _chosen(file: Dataset, series: list[Variable], options: ReadOptions) -> list[Variable]:
    """The user's choice, or else the one variable that the file says is flow."""
    names = listed(quoted(each.name) for each in series)
    if not series:
        raise StreamSimError("The NetCDF file has no variable that runs through time.")
    if options.columns == EVERY_COLUMN:
        return series
    if options.columns:
        if unknown := set(options.columns) - {each.name for each in series}:
            raise StreamSimError(f"There is no variable {quoted(min(unknown))}, only {names}.")
        return [each for each in series if each.name in options.columns]
    flows = [each for each in series if is_flow(_label(each), _unit(file, each))]
    for is_better in (
        lambda each: says_flow(_label(each)),
        lambda each: not re.search("(?i)sim|model", _label(each)),
        lambda each: UNITS[find_unit(plain_unit(_unit(file, each))) or UNKNOWN].kind == "rate",
    ):
        flows = list(filter(is_better, flows)) or flows
    if len(flows) == 1:
        return flows
    if not flows and all(_unit(file, each) for each in series):
        raise not_flow(listed((f"{quoted(v.name)} in {quoted(_unit(file, v))}" for v in series), 4))
    candidates = listed(quoted(each.name) for each in flows or series)
    raise Question(f"Say which variable holds the flows. The file has {candidates}.", "columns")


def _label(variable: Variable) -> str:
    return " ".join([variable.name, variable.fact("long_name"), variable.fact("standard_name")])


def _unit(file: Dataset, variable: Variable) -> str:
    """Caravan lists the units of all its variables in one attribute of the file."""
    line = rf"(?m)^\s*{re.escape(variable.name)}:[^\n\[]*\[([^\]\n]+)\]"
    listed_unit = re.search(line, file.attributes.get("units", ""))
    return (
        variable.fact("units") or variable.fact("unit") or (listed_unit[1] if listed_unit else "")
    )


def _by_station(file: Dataset, variable: Variable) -> tuple[list[str], Floats]:
    """The stations' names, if the file has stations, and the values as (time, station)."""
    values, clock = variable.values, file.time.dimensions[0]
    others = {d: n for d, n in zip(variable.dimensions, values.shape, strict=True) if d != clock}
    several = [name for name, size in others.items() if size > 1]
    if any(map(MEMBERS.match, several)):
        raise StreamSimError(
            "This is an ensemble, not a record. Score it on the Diagnostics page, or with "
            "streamsim compare --ensemble."
        )
    if len(several) > 1 or variable.dimensions.count(clock) > 1:
        raise StreamSimError(
            f"{quoted(variable.name)} is a grid of {listed(map(quoted, several))}. Save the "
            "gauge's cell to a file of its own."
        )
    table = np.moveaxis(values, variable.dimensions.index(clock), 0)
    table = table.reshape(len(table), -1)
    check_sites(table.shape[1])
    stations = several or (list(others) if len(others) == 1 else [])
    return file.names_along(stations[0], table.shape[1]) if stations else [], table


def _without_codes(values: Floats, options: ReadOptions) -> tuple[Floats, list[str]]:
    given = [float(code) for code in options.missing or () if re.fullmatch(r"-?\d+\.?\d*", code)]
    codes = _CODES if options.missing is None else given
    coded = np.isin(np.clip(values, -1e30, 1e30).astype(np.float32), np.array(codes, np.float32))
    if not coded.any():
        return values, []
    found = listed(f"{code:g}" for code in np.unique(values[coded]))
    note = f"Read as gaps: {counted(int(coded.sum()), 'value')} of {found}."
    return np.where(coded, np.nan, values), [note]


def _record_unit(
    spellings: set[str], times: Dates, step: Step, options: ReadOptions
) -> tuple[str, list[str]]:
    if len(spellings) > 1 and options.columns != EVERY_COLUMN:
        raise StreamSimError(f"The variables mix {listed(map(quoted, sorted(spellings)))}.")
    if options.columns == EVERY_COLUMN:
        return UNKNOWN, []
    # A depth a day is each step's depth only if the steps are days.
    days = distinct_days(times)
    has_own_step = len(days) == len(times) and not period_of(days)
    return stated_unit(spellings.pop(), step if has_own_step else None)


READERS = (Agency("NetCDF", recognises, read, is_table=False),)
