"""Cells to flows: decimal marks, flags, and the words and codes that mean a gap."""

import re
from collections.abc import Callable, Sequence
from typing import NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa

from streamsim_core.arrays import Bools, Floats
from streamsim_core.errors import Question, StreamSimError, counted, listed, quoted
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Cells, Table

_GROUPING = "' \u2019\u00a0\u202f\u2009"
_SPELLINGS = {
    mark: rf"[-+]?(?:(?:[1-9][0-9]{{0,2}}(?:[{other}{_GROUPING}][0-9]{{3}})+|[0-9]+)"
    rf"(?:[{own}][0-9]*)?|[{own}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    for mark, own, other in (("point", ".", ","), ("comma", ",", "."))
}
NUMBER = "(?:{point}|{comma})".format(**_SPELLINGS)
_FLAGS = r"^[eE<~] ?|[ _]?(?:\*+|\(?(?i:e|est|b|p|a|r|ice|[ap][:, ]e)\)?)$"
_BLANKS = {"", "na", "nan", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "nd", "n.d.", "\\n"}
_WORDS = {
    "ice", "eqp", "ssn", "bkw", "dis", "rat", "mnt", "fld", "tst", "pr", "pmp", "m", "x", "nr",
    "missing", "miss", "no data", "nodata", "no record", "gap", "unknown", "s/d", "sd", "brt",
    "art", "#value!", "#div/0!", "#ref!", "#nv", "#n/d", "lücke", "luecke", "fehlwert", "lacune",
    "sin dato", "sin datos", "falha", "mancante",
}  # fmt: skip
_PLACEHOLDER = r"[-*.?_–—]+"
_CODE = re.compile(r"-9{2,}(\.9+)?|-9{2,}8|-8{3,}|-7{3,}|-32768|9{4,}(\.9+)?|99\.99+|999\.9+")
_LONE_CODES = (-1, -9, -100, -1000, -1.2345)
"""Codes only where they are the one negative value. The last is the Raven model's."""
_ENOUGH_TO_TELL = 10


def parse_flows(
    cells: Table, options: ReadOptions, decimal: str | None = None, declared: Sequence[float] = ()
) -> tuple[Floats, list[str]]:
    """Flows (row, column) with NaN for gaps. The column labels name the sites in messages.

    `declared` are the numbers that the file itself says are gaps.
    """
    columns = [column.astype("str") for _, column in cells.items()]
    raw = pd.concat(columns, ignore_index=True) if columns else pd.Series([], dtype="str")

    def describe(where: Bools) -> str:
        column, row = divmod(int(where.argmax()), len(cells))
        name, cell = cells.columns[column], cells.iat[row, column]
        return f"Line {cells.index[row]}, column {quoted(name)}: {quoted(cell)}"

    text, notes = _without_words(raw, options)
    mark = options.decimal or {".": "point", ",": "comma"}.get(decimal or "", decimal)
    if not mark:
        mark, said = _decimal_mark(text, cells.attrs.get("separator", ""), describe)
        notes += said
    if (bad := ~(_spelled(text, mark) | _mask(text == ""))).any():
        _refuse(describe(bad))
    values = _as_floats(text, mark)
    if (huge := np.isinf(values)).any():
        _refuse(describe(huge))
    codes = _missing_codes(values[np.isfinite(values)], options)
    coded = np.isin(values, [*codes, *(declared if options.missing is None else ())])
    if coded.any():
        found = listed(f"{code:.10g}" for code in np.unique(values[coded]))
        notes.append(f"Read as gaps: {counted(int(coded.sum()), 'value')} of {found}.")
    return np.where(coded, np.nan, values).reshape(cells.shape[::-1]).T, notes


def share_numeric(cells: Cells) -> float:
    """The share of numbers among the cells that are not gaps; 1 if all are."""
    text, _ = _without_words(cells, ReadOptions())
    filled = text[text != ""]
    return float(filled.str.fullmatch(NUMBER).mean()) if len(filled) else 1.0


def rough_numbers(cells: Cells) -> Floats:
    """Good enough to judge a column by: NaN for words, for doubtful spellings and for codes."""
    text = cells.str.replace(",", ".").mask(cells.str.fullmatch(_CODE.pattern), "")
    values = pd.to_numeric(text, errors="coerce").to_numpy(float)
    return np.where(np.abs(values) < 1e30, values, np.nan)


def _mask(truths: "pd.Series[bool]") -> Bools:
    return truths.to_numpy(dtype=bool)


def _spelled(text: Cells, mark: str) -> Bools:
    return _mask(text.str.fullmatch(_SPELLINGS[mark]))


def _refuse(cell: str) -> NoReturn:
    raise StreamSimError(
        f"{cell} is not a number. Correct it or, for a gap, leave the cell empty or list it as a "
        "missing-value code."
    )


def _without_words(raw: Cells, options: ReadOptions) -> tuple[Cells, list[str]]:
    """Blank for a word that means a gap, and the bare number for a flagged one."""
    is_odd = ~_mask(raw.str.fullmatch(NUMBER) | (raw == ""))
    if not is_odd.any():
        return raw, []
    odd = raw[is_odd].str.replace("−", "-").str.removeprefix("'")
    lower = odd.str.lower()
    words = lower.isin({*_WORDS, *(word.lower() for word in options.missing or ())})
    gaps = words | lower.isin(_BLANKS) | lower.str.fullmatch(_PLACEHOLDER)
    bare = odd.str.replace(_FLAGS, "", regex=True)
    flagged = (bare != odd) & bare.str.fullmatch(NUMBER)
    notes = []
    if words.any():
        found = listed(map(quoted, odd[words].unique()), 5)
        notes.append(f"Read as gaps: {counted(int(words.sum()), 'cell')} saying {found}.")
    if flagged.any():
        notes.append(f"Kept: {counted(int(flagged.sum()), 'value')} with a flag beside the number.")
    text = raw.copy()
    text[is_odd] = odd.mask(flagged, bare).mask(gaps, "").to_numpy()
    return text, notes


def _decimal_mark(
    text: Cells, separator: str, describe: Callable[[Bools], str]
) -> tuple[str, list[str]]:
    point, comma = _spelled(text, "point"), _spelled(text, "comma")
    only_point, only_comma = point & ~comma, comma & ~point
    if only_point.any() and only_comma.any():
        rarer = min(only_point, only_comma, key=np.sum)
        raise StreamSimError(
            f"{describe(rarer)} has another decimal mark than the rest. Correct it."
        )
    if only_comma.any():
        return "comma", ["Read with decimal commas."]
    marked = point & _mask(text.str.contains("[.,]"))
    if only_point.any() or not marked.any():
        return "point", []
    # Every mark has exactly three digits after it, as in 1,234.
    is_comma = "," in text[marked].iloc[0]
    as_decimal, as_thousands = ("comma", "point") if is_comma else ("point", "comma")
    whole = text[point & ~marked & _mask(text.str.match("[1-9]"))]
    if (not is_comma and separator in (",", "")) or (whole.str.len() > 3).any():
        return as_decimal, ["Read with decimal commas."] if is_comma else []
    if len(whole) and text[marked].nunique() >= _ENOUGH_TO_TELL:
        return as_thousands, [f"Read the mark in {text[marked].iloc[0]} as a thousands mark."]
    if not (is_comma or len(whole) or separator == ";"):
        return "point", []
    raise Question(
        f"{describe(marked)} could have a decimal mark or a thousands mark. Say whether the "
        "decimal mark is a point or a comma.",
        "decimal",
    )


def _as_floats(text: Cells, mark: str) -> Floats:
    plain = text.str.replace(f"[{',' if mark == 'point' else '.'}{_GROUPING}]", "", regex=True)
    plain = plain.str.replace(",", ".").mask(plain == "", "nan")
    return pa.array(plain).cast(pa.float64()).to_numpy(zero_copy_only=False)


def _missing_codes(values: Floats, options: ReadOptions) -> list[float]:
    """The codes among these values. A river with real negative flows may really have a -99."""
    if options.missing is not None:
        given = pd.to_numeric(pd.Series(options.missing, dtype="str"), errors="coerce")
        return list(given.dropna())
    odd, counts = np.unique(values[(values < 0) | (values >= 99.99)], return_counts=True)
    suspect = np.array([bool(_CODE.fullmatch(f"{value:.10g}")) for value in odd], dtype=bool)
    real = values[~np.isin(values, odd[suspect])]
    lowest, highest = real.min(initial=0), real.max(initial=0)
    commonest = counts[~suspect & (odd < 0)].max(initial=0)
    codes = [
        value
        for value, count in zip(odd[suspect], counts[suspect], strict=True)
        if value < 2 * lowest or value > 3 * highest or (value < 0 and count > 2 * commonest + 2)
    ]
    negatives = real[real < 0]
    if len(negatives) > 1 and lowest in _LONE_CODES and (negatives == lowest).all():
        codes.append(lowest)
    return codes
