"""An ensemble in a workbook: a sheet for each site and a column for each trace, or a long table."""

import re

import pandas as pd

from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError, naming_file
from streamsim_core.readers.binary import Workbook, open_workbook, sheet_rows
from streamsim_core.readers.ensembles.long_table import from_table, numbers_in
from streamsim_core.readers.ensembles.traces import Traces, stacked

_ABOUT = "About"


def from_workbook(content: bytes) -> Traces:
    book = open_workbook(content)
    tables = {name: _table(book, name) for name in book.sheet_names if name != _ABOUT}
    first = next(iter(tables.values()), pd.DataFrame())
    labels = [name for name in first.columns[:3] if name in ("year", "month", "day")]
    if labels[:2] != ["year", "month"] or first.columns[0] != "year" or first.shape[1] < 3:
        return from_table(first)
    numbers = []
    for name, table in tables.items():
        with naming_file(f"Sheet {name}"):
            if not table.iloc[:, : len(labels)].equals(first.iloc[:, : len(labels)]):
                raise StreamSimError("Its years and months are not those of the first sheet.")
            numbers.append(numbers_in(table))
    rows = sheet_rows(book, _ABOUT).values() if _ABOUT in book.sheet_names else ()
    about = {row[0]: str(row[1]) for row in rows if len(row) > 1}
    headed_unit = re.search(r"\((.+)\)", first.columns[-1])
    return Traces(
        stacked([list(each[:, len(labels) :].T) for each in numbers]),
        numbers[0][:, : len(labels)],
        [about.get(f"sheet {name}", name) for name in tables],
        about.get("unit", headed_unit[1] if headed_unit else UNKNOWN),
    )


def _table(book: Workbook, sheet: str) -> pd.DataFrame:
    header, *rows = list(sheet_rows(book, sheet).values()) or [[]]
    return pd.DataFrame(rows, columns=list(map(str, header)))
