"""Finding an agency's header, its named columns and its lines, however the file was saved."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from weakref import WeakKeyDictionary

import pandas as pd

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.document import Document
from streamsim_core.readers.table import Table, check_size, table_of

HEADER_ROWS = 500
_AFTER_COMMENTS = 20_000
# A line that is no comment and has a figure in its first cells.
_FIRST_FIGURES = re.compile(r'(?m)^(?![ "]{0,9}(?:#|//))(?:[^\n]{0,200}[,;|\t])?[ "]{0,40}-?\d')
_openings: WeakKeyDictionary[Document, str] = WeakKeyDictionary()
_opening_keys: WeakKeyDictionary[Document, list[set[str]]] = WeakKeyDictionary()
_SEPARATORS = re.compile(r"[,;\t|]")


def opening(document: Document) -> str:
    """The file's comments, however long, and what first follows. A sheet's cells are tabbed."""
    if document not in _openings:
        text = "\n".join(_joined(corner(document))) if document.sheets else document.text
        body = _FIRST_FIGURES.search(text)
        _openings[document] = text[: (body.start() if body else 0) + _AFTER_COMMENTS]
    return _openings[document]


def corner(document: Document, sheet: str | None = None) -> Table:
    """A sheet's first rows and columns. An empty sheet has none, and is no agency's."""
    try:
        table = document.table(sheet)
    except StreamSimError:
        return pd.DataFrame()
    return table.iloc[: _comment_rows(table) + 60, :100]


def _comment_rows(table: Table) -> int:
    return int(table.iloc[:, 0].str.startswith("#").cummin().sum())


def key(name: str) -> str:
    """A column's name without case, accents, spaces or punctuation other than underscores."""
    return re.sub(r"[^a-z0-9_]", "", unicodedata.normalize("NFKD", name).lower())


def opening_rows(document: Document) -> Iterator[set[str]]:
    """The keys in each of the first lines, whatever separates them."""
    if document not in _opening_keys:
        lines = opening(document).split("\n")
        cells = (_cells(lines[at]) for at in _header_places(document))
        _opening_keys[document] = [set(map(key, row)) for row in cells]
    return iter(_opening_keys[document])


def _cells(line: str) -> list[str]:
    cells = _SEPARATORS.split(line[:_AFTER_COMMENTS])
    return cells if len(cells) > 1 else cells[0].split()


def _header_places(document: Document) -> list[int]:
    """The lines, from 0, that could be a header: near the top, or near the comments' end."""
    text = opening(document)
    body = _FIRST_FIGURES.search(text)
    end, lines = text.count("\n", 0, body.start() if body else 0), text.split("\n")
    near = sorted({*range(HEADER_ROWS), *range(max(0, end - HEADER_ROWS), end + HEADER_ROWS)})
    return [at for at in near if at < len(lines) and re.search("[A-Za-z]{2}", lines[at])]


def has_header(document: Document, *keys: str) -> bool:
    """Whether one of the first lines names all these columns."""
    return any(row.issuperset(keys) for row in opening_rows(document))


def under_header(document: Document, *keys: str) -> Table:
    """The rows below the first that names all these columns, labelled by its keys."""
    table = from_header(document, *keys)
    for position, row in enumerate(table.head(_comment_rows(table) + HEADER_ROWS).to_numpy()):
        if set(map(key, row)).issuperset(keys):
            return labelled(table.iloc[position:])
    raise StreamSimError(
        f"The header with the column {quoted(keys[0])} is missing or damaged. "
        "Download the file again."
    )


def from_header(document: Document, *keys: str) -> Table:
    """The file's cells. Where a line names these columns, its separator settles the matter."""
    check_size(document.text.count("\n"), 1)
    lines = document.text.split("\n")
    for first in _header_places(document) if document.text else ():
        line = lines[first]
        for separator in "\t;|,":
            if separator in line and set(map(key, line.split(separator))).issuperset(keys):
                return _split(lines[first:], first, separator)
    return document.table()


def labelled(table: Table) -> Table:
    """The rows after the first, which names the columns. A repeated name gets ".2", ".3"..."""
    seen: Counter[str] = Counter()
    names = []
    for name in map(key, table.iloc[0]):
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}.{seen[name]}")
    return table.iloc[1:].set_axis(names, axis="columns")


def without_footer(rows: Table, dated_by: str) -> Table:
    """The rows down to the last one with a date or year, less comments and repeated headers."""
    cells = required(rows, dated_by)
    is_dated = cells.str.match(r"\d|[^\W\d]{3,9}\.?[-/ ]\d")
    is_aside = rows.iloc[:, 0].str.startswith("#")
    is_aside[~is_dated] |= cells[~is_dated].map(key) == dated_by
    above_last = (is_dated & ~is_aside)[::-1].cummax()[::-1]
    return rows[above_last & ~is_aside]


def required(rows: Table, *alternatives: str) -> pd.Series:
    """The first of these columns that the file has."""
    for name in alternatives:
        if name in rows:
            return rows[name]
    raise StreamSimError(
        f"The column {quoted(alternatives[0])} is missing. Download the file again with it."
    )


def optional(rows: Table, *alternatives: str) -> pd.Series:
    """The first of these columns that the file has, or else blanks."""
    if any(name in rows for name in alternatives):
        return required(rows, *alternatives)
    return pd.Series("", rows.index, dtype=str)


def stated(text: str, label: str) -> str:
    """What follows a label (a pattern) that opens a line, as in "# River: Elbe"; else ""."""
    found = re.search(rf'(?im)^[#", ;\t]{{0,20}}(?:{label})["]?[ ]*[:,;\t|](.*)', text)
    return found[1].strip(' \t",;|') if found else ""


def numbered_lines(document: Document, *, opening_only: bool = False) -> list[tuple[int, str]]:
    """Each line that is neither blank nor a comment, with its number."""
    if opening_only:
        lines = list(enumerate(opening(document).split("\n"), 1))
    elif document.sheets:
        table = document.table()
        lines = list(zip(table.index, _joined(table), strict=True))
    else:
        lines = list(enumerate(document.text.split("\n"), 1))
    return [(n, line) for n, line in lines if line.strip(' \t",;\x1a')[:1] not in ("", "#")]


def fields(line: str) -> list[str]:
    """The fields of a line that was written with spaces and may have been saved with others."""
    line = line.replace('"', "").strip(" \t,;")
    if re.search(r"[;\t|]", line) or (" " in line and ", " not in line):
        return re.split(r"[;|\s]+", line)
    return re.split(r"[,\s]+", line)


def _split(lines: list[str], skipped: int, separator: str) -> Table:
    if re.fullmatch(r'"[^"]*"', lines[0]):  # a spreadsheet took each line for one cell
        lines = [line.strip('"') for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        numbered = [(skipped + reader.line_num, row) for row in reader]
    except csv.Error:
        line = skipped + reader.line_num
        raise StreamSimError(f"A quotation mark before line {line} is not closed.") from None
    return table_of([row for _, row in numbered], [line for line, _ in numbered], separator)


def _joined(table: Table) -> list[str]:
    return ["\t".join(row).rstrip("\t") for row in table.to_numpy()]
