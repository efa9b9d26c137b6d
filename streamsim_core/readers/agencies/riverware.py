"""RiverWare's data files for one series slot: keywords, then a value a line."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from streamsim_core.arrays import Dates, shifted
from streamsim_core.data.record import Record, Step
from streamsim_core.errors import Question, StreamSimError, counted, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import numbered_lines
from streamsim_core.readers.agencies.frame.readings import flow_values, stated_unit
from streamsim_core.readers.assemble import assemble
from streamsim_core.readers.cells.dates import parse_dates
from streamsim_core.readers.document import Document

_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:[\s,;]*(.*)")
_STEPS: dict[str, Step] = {"day": "daily", "month": "monthly", "year": "annual"}


def recognises(document: Document) -> bool:
    keywords, lines = _split(numbered_lines(document, opening_only=True))
    if lines and re.match(r"\d+[-/]\d+[-/]\d", lines[0][1]):
        return False  # a dated table under similar keywords
    return "start_date" in keywords or "data_date" in keywords or "number_of_runs" in keywords


def read(document: Document) -> Record:
    keywords, lines = _split(numbered_lines(document))
    if "number_of_runs" in keywords:
        raise StreamSimError(
            "This is RiverWare's output of whole runs (RDF). Export the one slot as a data file."
        )
    if not lines:
        raise StreamSimError("The file has no flow values.")
    first_end = _last_day(document, keywords.get("data_date") or keywords.get("start_date", ""))
    last_end = _last_day(document, keywords["end_date"]) if "end_date" in keywords else None
    step, notes = _step(document, keywords, first_end, last_end, len(lines))
    dates = _dates(first_end, step, len(lines))
    if last_end is not None and dates[-1] != _dates(last_end, step, 1)[0]:
        notes.append(
            f"The file's end_date is {last_end}, but it has {counted(len(lines), 'value')}."
        )
    values, gap_notes = flow_values(document, pd.Series(dict(lines), dtype=str))
    unit, unit_notes = stated_unit(keywords.get("units", ""), step)
    if (scale := _scale(keywords)) != 1:
        notes.append(f"Multiplied by the file's scale, {scale:g}.")
    notes += gap_notes + unit_notes
    return assemble(dates, values[:, None] * scale, ["Flow"], unit=unit, step=step, notes=notes)


def _split(lines: list[tuple[int, str]]) -> tuple[dict[str, str], list[tuple[int, str]]]:
    """The keywords, and the lines after them."""
    lines = [(number, line.partition("#")[0].strip(' \t",;')) for number, line in lines]
    keywords: dict[str, str] = {}
    for position, (_, line) in enumerate(lines):
        if not (found := _KEYWORD.fullmatch(line)):
            return keywords, lines[position:]
        keywords[found[1].lower()] = found[2].strip('"')
    return keywords, []


def _last_day(document: Document, stamp: str) -> np.datetime64:
    """RiverWare stamps the end of a step: 31 January 24:00, or 1 February 00:00."""
    found = re.fullmatch(r"(.+?)(?:[\s,;]+(\d\d?):\d\d(?::\d\d)?)?", stamp)
    if not found:
        raise StreamSimError("A date is blank. Write it like start_date: 2017-01-31 24:00.")
    options = replace(document.options, step=None)
    day = parse_dates(pd.Series([found[1]], [1], dtype=str), options)[0][0].astype("M8[D]")
    return shifted(day, -1 if found[2] in ("0", "00") else 0)


def _step(
    document: Document,
    keywords: dict[str, str],
    first_end: np.datetime64,
    last_end: np.datetime64 | None,
    count: int,
) -> tuple[Step, list[str]]:
    if timestep := keywords.get("timestep"):
        if not (found := re.fullmatch(r"1\W*(day|month|year)s?", timestep.lower())):
            raise StreamSimError(
                f"The timestep is {quoted(timestep)}. A record must be daily, monthly or annual."
            )
        return _STEPS[found[1]], []
    if document.options.step:
        return document.options.step, []
    per = keywords.get("units", "").lower().rpartition("/")[2]
    ends_month = shifted(first_end, 1).astype("M8[M]") != first_end.astype("M8[M]")
    for word, step in _STEPS.items():
        if last_end is not None:
            fits = _dates(first_end, step, count)[-1] == _dates(last_end, step, 1)[0]
        else:
            fits = word == per if ends_month else step == "daily"
        if fits:
            return step, [f"The file states no timestep; its dates and unit imply {step} values."]
    raise Question("The file states no timestep. Is it daily, monthly or annual?", "step")


def _dates(first_end: np.datetime64, step: Step, count: int) -> Dates:
    """The first day of each step."""
    if step == "daily":
        return shifted(first_end, np.arange(count))
    months = 12 if step == "annual" else 1
    return shifted(first_end.astype("M8[M]"), 1 + (np.arange(count) - 1) * months).astype("M8[D]")


def _scale(keywords: dict[str, str]) -> float:
    text = keywords.get("scale", "1")
    scale = float(pd.to_numeric(text, errors="coerce"))
    if not 0 < scale < 1e15:
        raise StreamSimError(f"The scale {quoted(text)} is not one positive number. Correct it.")
    return scale


READERS = (Agency("RiverWare", recognises, read),)
