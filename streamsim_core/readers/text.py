"""Bytes to text, and text to cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from streamsim_core.arrays import Ints
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.cells.dates import looks_like_date
from streamsim_core.readers.cells.numbers import NUMBER
from streamsim_core.readers.table import Table, check_size, table_of, table_of_columns

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
# A quoted name, a date with spaces or a time in it, or anything else between spaces.
_WORD = re.compile(
    r'"[^"]*"'
    r"|^\s*(?:\d\d? )?[^\W\d]{3,9}\.? (?:\d\d?, )?(?:1[5-9]|20)\d\d(?= )"
    r"|\S+ \d\d?:\d\d\S*|\S+"
)
_WIDE_WORD = re.compile(r"\S+(?: \S+)*")
_LINES_SAMPLED = 100
_LINE_SAMPLED = 2000
_PLACED_LINES = 2000


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text with plain newlines, and a note if its encoding had to be assumed."""
    notes = []
    try:
        text = content.decode(encoding or _marked_encoding(content))
    except LookupError:
        raise StreamSimError(f"There is no text encoding {quoted(encoding)}.") from None
    except UnicodeError:
        if encoding:
            raise StreamSimError(f"The file is not in the encoding {quoted(encoding)}.") from None
        text = content.decode("cp1252", errors="replace")
        notes.append("Read as Windows-1252 text. If names look wrong, give the file's encoding.")
    text = text.removeprefix("\ufeff").rstrip("\x00\x1a")
    if _CONTROL.search(text):
        raise StreamSimError(
            "The file is binary or damaged. StreamSim reads text, Excel and Parquet files."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


def split(text: str) -> Table:
    """The cells, by whichever separator makes the most sense of the lines."""
    check_size(text.count("\n"), 1)
    lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten()
    filled = lines.filter(pc.match_substring_regex(lines, r"^(?:[^#\s]|\s+\S)"))
    some = filled[:: max(1, len(filled) // _LINES_SAMPLED)].to_pylist()
    separator = max(_SEPARATORS, key=lambda candidate: _sense(some, candidate))
    if _is_one_column_with_commas(filled[:_LINES_SAMPLED].to_pylist()):
        separator = SPACES
    if separator == SPACES:
        return _split_on_spaces(lines)
    cell = f'(?:[^"{separator}]*| *"[^"{separator}]*" *)'
    if '"' not in text or _all_match(lines[_LINES_SAMPLED:], f"^{cell}(?:[{separator}]{cell})*$"):
        head = lines[:_LINES_SAMPLED].to_pylist()
        if all(line.count('"') % 2 == 0 and len(line) < csv.field_size_limit() for line in head):
            rows = [next(csv.reader([s], delimiter=separator, skipinitialspace=True)) for s in head]
            body = pc.replace_substring(lines[_LINES_SAMPLED:], '"', "")
            return _table(rows, pc.split_pattern(body, separator), separator)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        numbered = [(reader.line_num, row) for row in reader]
    except csv.Error:
        raise StreamSimError(
            f"A quotation mark before line {reader.line_num} is not closed."
        ) from None
    return table_of([row for _, row in numbered], [line for line, _ in numbered], separator)


def _all_match(lines: pa.Array, pattern: str) -> bool:
    return pc.all(pc.match_substring_regex(lines, pattern)).as_py() is not False


def _table(head: list[list[str]], body: pa.Array, separator: str) -> Table:
    """From the first rows and the lists of cells below them, which never become Python objects."""
    rows = pa.concat_arrays([pa.array(head, body.type), body])
    starts, lengths = rows.offsets.to_numpy()[:-1], pc.list_value_length(rows).to_numpy()
    check_size(len(rows), int(lengths.max()))
    columns = (
        pd.Series(
            rows.values.take(pa.array(starts + n, mask=lengths <= n)).fill_null(""), dtype="str"
        )
        for n in range(lengths.max())
    )
    return table_of_columns(columns, range(1, len(rows) + 1), separator)


def _split_on_spaces(lines: pa.Array) -> Table:
    """A long file whose rows are all full needs no cell placed by its position."""
    body = pc.ascii_trim_whitespace(lines[_PLACED_LINES:])
    cells = pc.ascii_split_whitespace(
        pc.replace_substring_regex(body, r"(\S) (\d\d?:\d\d)", r"\1_\2")
    )
    widths = pc.unique(pc.list_value_length(cells.filter(pc.not_equal(body, "")))).to_pylist()
    if len(widths) == 1 and _all_match(body, r'^[^"]*$'):
        head = _aligned_rows(lines[:_PLACED_LINES].to_pylist())
        if len(head[-1]) == widths[0]:
            return _table(head, cells, SPACES)
    return table_of(_aligned_rows(lines.to_pylist()), range(1, len(lines) + 1), SPACES)


def _marked_encoding(content: bytes) -> str:
    if marked := next((name for mark, name in _MARKS.items() if content.startswith(mark)), None):
        return marked
    for name, high_bytes in (("utf-16-le", content[1:200:2]), ("utf-16-be", content[:200:2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return name
    return "utf-8"


def _sense(lines: Iterable[str], separator: str) -> tuple[float, int]:
    """How many lines split wholly into single values, and how many split at all."""
    if separator == SPACES:
        # Titles and most separated lines split on spaces too, so spaces must win clearly.
        return 0.6 * sum(_is_clean(_WORD.findall(line[:_LINE_SAMPLED])) for line in lines), 0
    rows = [next(csv.reader([line[:_LINE_SAMPLED]], delimiter=separator)) for line in lines]
    divided = sum(len(row) > 1 for row in rows)
    # Lines of words are never clean, but one such mark in every line is no accident.
    return max(sum(map(_is_clean, rows)), 0.7 * divided * (divided > 0.8 * len(rows))), divided


def _is_clean(cells: list[str]) -> bool:
    others = [cell for cell in cells if not _is_value(cell.strip())]
    joined = any(re.search(r"[\t;|]|\d[, ]+[-\d]", cell) for cell in others)
    return len(cells) > max(1, len(others)) and not joined


def _is_value(cell: str) -> bool:
    return bool(re.fullmatch(NUMBER, cell)) or looks_like_date(cell)


def _is_one_column_with_commas(lines: list[str]) -> bool:
    """Such as "flow", "1,5", "2,25": the commas are in the numbers, as the heading has none."""
    if len(lines) < 2 or re.search(r"[,;\t]|^\d", lines[0]):
        return False
    rest = lines[1:_LINES_SAMPLED]
    return all(re.fullmatch(r"-?\d{1,3}(,\d+)?", line.strip()) for line in rest)


def _aligned_rows(lines: list[str]) -> list[list[str]]:
    """Cells between spaces. In a short row, a cell's position tells which column it is in."""
    found = [list(_WORD.finditer(line)) for line in lines]
    has_data = [_starts_and_ends_with_values(words) for words in found]
    widths = Counter(len(words) for words, data in zip(found, has_data, strict=True) if data)
    width = max(widths, key=lambda n: n * widths[n] ** 0.25, default=0)
    check_size(len(lines), max(map(len, found)))
    full = [w for w, data in zip(found, has_data, strict=True) if data and len(w) == width]
    spans = np.array([[word.span() for word in words] for words in full[:_LINES_SAMPLED]])
    rows = []
    for number, (line, words) in enumerate(zip(lines, found, strict=True)):
        if full and has_data[number] and 1 < len(words) < width:
            rows.append(
                _placed(
                    words, spans, number + 1, is_last=not any(has_data[number + 1 : number + 9])
                )
            )
        elif len(words) > width and len(names := _WIDE_WORD.findall(line)) == width:
            rows.append(names)
        else:
            rows.append([word[0].strip('"') for word in words])
    return rows


def _starts_and_ends_with_values(words: list[re.Match[str]]) -> bool:
    return bool(words) and _is_value(words[-1][0]) and _is_value(words[0][0].strip())


def _placed(words: list[re.Match[str]], spans: Ints, line: int, *, is_last: bool) -> list[str]:
    """`spans` is (row, column, start and end) for the full rows."""
    for side in (1, 0):
        edges = np.median(spans[:, :, side], axis=0)
        offsets = np.abs(np.array([word.span()[side] for word in words])[:, None] - edges)
        columns = offsets.argmin(axis=1)
        if (spans[:, :, side] == edges).mean() > 0.9 and (np.diff(columns) > 0).all():
            cells = dict(zip(columns, (word[0] for word in words), strict=True))
            return [cells.get(column, "") for column in range(len(edges))]
    if is_last:
        return [word[0] for word in words]
    raise StreamSimError(
        f"Line {line} has {len(words)} cells where the others have {spans.shape[1]}, and the "
        "columns are not aligned, so it is unclear which are missing. Write NA in their place."
    )
