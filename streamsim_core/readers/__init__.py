"""Files in, records out.

A file is opened as a `Document`, offered to each reader in agencies/, and otherwise read as a plain
table by layouts/. Both parse with cells/ and end in `assemble`. usgs/ fetches a gauge instead,
and dataframes.py makes a pandas object such a table.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from streamsim_core.data.record import Record
from streamsim_core.data.units import unit_named
from streamsim_core.errors import Question, StreamSimError, listed, naming_file, quoted
from streamsim_core.inputs import note_input
from streamsim_core.readers import join as joining
from streamsim_core.readers.agencies import AGENCIES
from streamsim_core.readers.dataframes import read_pandas
from streamsim_core.readers.document import Document
from streamsim_core.readers.layouts import Preview, preview_table, read_table
from streamsim_core.readers.layouts.headings import says_flow
from streamsim_core.readers.options import ReadOptions

MAX_FILE_BYTES = 100_000_000
GAUGE_PREFIX = "usgs:"
Readable: TypeAlias = "str | PathLike[str] | pd.Series[Any] | pd.DataFrame"


@dataclass(frozen=True)
class Reading:
    """A record, and what kind of file it was understood to be."""

    record: Record
    layout: str
    sheets: tuple[str, ...] = ()


def read_record(path: Readable, **options: Any) -> Record:
    """Read a flow record from a file or a pandas object, or fetch one from USGS.

    The format, layout, dates, step and unit are worked out from the file's content. The options are
    keywords that correct that reading; docs/files.md says what is understood without them.

    Parameters
    ----------
    path
        A text, Excel, OpenDocument or Parquet file, or a gauge number such as "usgs:01440000".
        Or a Series or DataFrame, which is read as its file would be, with dates or periods in its
        index or its columns. Times in a zone are taken to be on the station's clock.
    unit
        The unit of the file's numbers, such as "m3/s", "cfs" or "acre-ft". It converts nothing;
        `Record.select` does.
    sheet
        A workbook's sheet. By default, the first that holds a record.
    layout
        "wide" (a column a site), "long" (a station column) or "grid" (years by months). An agency's
        file is then read as a plain table.
    step
        "daily", "monthly" or "annual".
    start
        The first date of a file that has none: "1990-10-15" (days), "1990-10" (months) or "1990".
        It also gives the century of two-digit years.
    date_order
        "dmy", "mdy" or "ymd".
    decimal
        "point" or "comma".
    encoding
        Such as "cp1250". By default UTF-8 or UTF-16, or else Windows-1252.
    year_label
        "end" or "start": the calendar year that a water year is named for.
    missing
        The numbers that mean a gap, in place of the usual codes, and further words that do. "none"
        keeps every number.
    columns
        The headings of the flow columns. "*" takes all that hold numbers.
    date_columns
        The heading of the dates, or those of the year and its parts. A column without a heading
        is "column 1", "column 2" and so on.
    water_year_start
        The month, 1 to 12, in which the file's water years start.
    month_numbers
        "calendar" or "water-year": whether month 1 is January or the water year's first.
    stamps
        "start" or "end": which end of its period a value is stamped with.
    utc_offset
        The hours by which the station's clock is ahead of stamps that were saved in UTC.
    join
        More files of the same gauge, read with the same options, or their `Record`s or pandas
        objects. They extend the first and fill its gaps. A note reports each overlap, and how far
        it disagrees.
    join_sites
        Series of one gauge to make one site, the preferred one first. "*" takes all.

    Returns
    -------
    A `Record` at the file's own step, whose `values` are shaped (step, site) with NaN in gaps. Its
    `notes` say what was left out, merged or assumed.

    Raises
    ------
    StreamSimError
        If the file cannot be read, is past a size limit, or can be read in two ways. The message
        names the cause, and the option that settles it if there is one.

    Examples
    --------
    >>> read_record("assets/nile.csv").step
    'annual'
    """
    return read_path(path, **options).record


def read_path(
    path: Readable,
    *,
    join: Sequence["Readable | Record"] | None = None,
    join_sites: Sequence[str] | None = None,
    **hints: Any,
) -> Reading:
    """As `read_record`, but also says what kind of file it was."""
    options = ReadOptions(**hints)
    reading = _read_one(path, options)
    parts = [(_name_of(path, 1), reading.record)]
    is_one = isinstance(join, str | PathLike | Record | pd.Series | pd.DataFrame)
    others: Any = [join] if is_one else join or ()
    for number, other in enumerate(others, start=2):
        with naming_file(name := _name_of(other, number)):
            part = other if isinstance(other, Record) else _read_one(other, options).record
        parts.append((name, part))
    record = joining.join_records(parts)
    if join_sites:
        is_all = tuple(join_sites) == ("*",)
        record = joining.join_sites(record, None if is_all else join_sites)
    return replace(reading, record=record)


def _name_of(part: object, number: int) -> str:
    return Path(part).name if isinstance(part, str | PathLike) else f"record {number}"


def _read_one(path: Readable, options: ReadOptions) -> Reading:
    if isinstance(path, pd.Series | pd.DataFrame):
        return Reading(_in_unit(read_pandas(path, options), options), type(path).__name__)
    if not isinstance(path, str | PathLike):
        raise StreamSimError(
            "A record is read from a file's path, or a pandas Series or DataFrame with dates, not "
            f"from {quoted(type(path).__name__)}."
        )
    if not str(path).lower().startswith(GAUGE_PREFIX):
        return read_content(file_content(path), options)
    from streamsim_core.readers.usgs.service import fetch_gauge

    return Reading(_in_unit(fetch_gauge(str(path)[len(GAUGE_PREFIX) :]), options), "USGS service")


def read_content(content: bytes, options: ReadOptions | None = None) -> Reading:
    """A record from a file's bytes, as an upload gives them."""
    check_file_size(content)
    if b'"format": "streamsim-study"' in content[:100]:
        raise StreamSimError(
            "This is a study, not a record. Use Open in the dashboard's sidebar, or streamsim run."
        )
    document = Document(content, options or ReadOptions())
    record, layout = _read(document)
    record = replace(record, notes=(*document.notes, *record.notes))
    return Reading(_in_unit(record, document.options), layout, document.sheets)


def check_file_size(content: bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise StreamSimError(f"The file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")


def sheet_names(content: bytes) -> tuple[str, ...]:
    """Those of a workbook, whether or not a record can be read from it."""
    try:
        return Document(content, ReadOptions()).sheets
    except StreamSimError:
        return ()


def first_rows(content: bytes, options: ReadOptions) -> Preview | None:
    """A table's columns for the user to mark, whether or not a record can be read from it."""
    try:
        return preview_table(Document(content, options).table(), options)
    except StreamSimError:
        return None


def file_content(path: str | PathLike[str]) -> bytes:
    """The file's bytes, or just enough of them to tell that it is too large."""
    note_input(Path(path))
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise StreamSimError(f"Cannot read {quoted(path, 200)}: {error.strerror}.") from None


def _in_unit(record: Record, options: ReadOptions) -> Record:
    return record if options.unit is None else replace(record, unit=unit_named(options.unit))


def _read(document: Document) -> tuple[Record, str]:
    if document.options.layout is None and not document.options.date_columns:
        for title, agency in AGENCIES.items():
            if agency.recognises(document):
                try:
                    return agency.read(document), title
                except Question:
                    raise
                except StreamSimError as failure:
                    if not agency.is_table:
                        raise
                    return _read_plainly_instead(document, title, failure)
    if document.sheet or len(document.sheets) < 2:
        return read_table(document.table(), document.options)
    return _read_first_usable_sheet(document)


def _read_plainly_instead(
    document: Document, title: str, failure: StreamSimError
) -> tuple[Record, str]:
    """Only where headings name the flow, since an agency's codes mean nothing to layouts/."""
    try:
        preview = preview_table(document.table(), document.options)
        if not (preview and preview.flows):
            raise failure
        if not (document.options.columns or all(map(says_flow, preview.flows))):
            raise failure
        record, layout = read_table(document.table(), document.options)
    except StreamSimError:
        raise failure from None
    note = f"Read as a plain table. It looks like a {title} file, but as one it fails: {failure}"
    return replace(record, notes=(note, *record.notes)), layout


def _read_first_usable_sheet(document: Document) -> tuple[Record, str]:
    problems = []
    for sheet in document.sheets:
        try:
            record, layout = read_table(document.table(sheet), document.options)
        except StreamSimError as error:
            problems.append((sheet, error))
        else:
            others = listed(quoted(name) for name in document.sheets if name != sheet)
            note = f"Read the sheet {quoted(sheet)}. The workbook also has {others}."
            return replace(record, notes=(note, *record.notes)), layout
    for sheet, reason in problems:
        if isinstance(reason, Question) and reason.option != "start":
            raise Question(f"In the sheet {quoted(sheet)}: {reason}", reason.option)
    sheet, reason = max(problems, key=lambda problem: "Line " in str(problem[1]))
    raise Question(f"No sheet could be read. In {quoted(sheet)}: {reason}", "sheet")
