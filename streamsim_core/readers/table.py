"""A file's cells as text, before anything is known of what they mean."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import TypeAlias

import numpy as np
import pandas as pd

from streamsim_core.arrays import Ints
from streamsim_core.errors import StreamSimError

Table: TypeAlias = pd.DataFrame
"""Stripped strings, without empty rows or columns, indexed by line number."""
Cells: TypeAlias = "pd.Series[str]"

MAX_ROWS = 5_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 30_000_000
_BLANK_SPACE = " \t\n\u00a0\u200b\ufeff"


def check_size(rows: int, columns: int) -> None:
    """Refuse a table past the limits, before memory is spent on it."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise StreamSimError(
            f"The table has {rows:,} rows and {columns:,} columns. The limits are {MAX_ROWS:,} "
            f"rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells: split the file."
        )


def table_of(rows: Sequence[Sequence[str]], lines: Sequence[int], separator: str = "") -> Table:
    """`separator` is what split a text file's lines; typed cells have none."""
    check_size(len(rows), max(map(len, rows), default=0))
    columns = (pd.Series(cells, dtype="str") for cells in zip_longest(*rows, fillvalue=""))
    return table_of_columns(columns, lines, separator)


def table_of_columns(columns: Iterable[Cells], lines: Sequence[int], separator: str) -> Table:
    columns = (column.str.strip(_BLANK_SPACE) for column in columns)
    table = pd.DataFrame(dict(enumerate(column for column in columns if (column != "").any())))
    if table.empty:
        raise StreamSimError("The file is empty.")
    table = table.set_axis(pd.Index(lines))
    if not (filled := (table != "").any(axis=1)).all():
        table = table[filled]
    table.attrs["separator"] = separator
    return table


def transposed(table: Table) -> Table:
    rows = table.to_numpy().T.tolist()
    return table_of(rows, range(1, len(rows) + 1), table.attrs.get("separator", ""))


def sample(cells: Cells, size: int = 200) -> Cells:
    """Filled cells from all through a column: enough to tell what it holds."""
    filled = np.flatnonzero(cells != "")
    return cells.iloc[filled[spread(len(filled), size)]]


def spread(count: int, size: int) -> Ints:
    """Up to `size` of `count` positions, in order; at random, lest they follow a cycle."""
    if count <= size:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, size, replace=False))
