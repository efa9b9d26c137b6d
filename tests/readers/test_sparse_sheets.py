"""A workbook costs what its filled cells do."""

import io

import openpyxl
import pytest

from streamsim_core.errors import StreamSimError
from streamsim_core.readers.binary import open_workbook, sheet_table


def book_of(cells):
    book = openpyxl.Workbook()
    book.active["C3"] = "notes"
    sheet = book.create_sheet("R & D")
    for at, value in cells.items():
        sheet.cell(*at, value)
    book.save(content := io.BytesIO())
    return open_workbook(content.getvalue())


def test_a_far_cell_adds_one_row_and_one_column():
    cells = {(2, 2): "year", (2, 30): "flow", (5, 2): 1990, (5, 30): 1.5, (1_048_576, 16_384): "x"}
    book = book_of(cells)
    loaded = book.cells.get_sheet_by_name("R & D")
    assert (loaded.height, loaded.width) == (3, 3)
    table = sheet_table(book, "R & D")
    assert table.to_numpy().tolist() == [["year", "flow", ""], ["1990", "1.5", ""], ["", "", "x"]]
    assert table.index.tolist() == [2, 5, 1_048_576]
    assert sheet_table(book, "Sheet").index.tolist() == [3]


def test_cells_that_form_no_table_are_refused():
    with pytest.raises(StreamSimError, match="scattered"):
        book_of({(at, at): 1 for at in range(1, 2400)})
