"""An Excel workbook: a sheet for each site, a column for each trace, and a sheet of facts."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.units import with_unit
from streamsim_core.exports.base import Export, ExportLayout, Format, check_limit
from streamsim_core.exports.names import distinct, fact_text

_ROWS, _COLUMNS, _NAME_LENGTH = 1_048_576, 16_384, 31
_MAX_SITES = 200  # each sheet holds a file open while it is written, and macOS allows 256
_ABOUT = "About"


def _check(layout: ExportLayout) -> None:
    check_limit("Excel", len(layout.timeline), _ROWS - 1, "steps in a trace")
    check_limit("Excel", layout.traces, _COLUMNS - len(layout.timeline.labels), "traces")
    check_limit("Excel", len(layout.sites), _MAX_SITES, "sites")


def _write(export: Export, path: Path) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    layout, flows = export.layout, export.whole()
    names = _sheet_names(layout.sites)
    book = Workbook(path, {"constant_memory": True, "tmpdir": path.parent})
    bold = book.add_format({"bold": True})
    for site, name in enumerate(names):
        _write_site(book.add_worksheet(name), layout, flows[:, :, site], bold)
    sites = {f"sheet {name}": site for name, site in zip(names, layout.sites, strict=True)}
    _write_facts(book.add_worksheet(_ABOUT), {**export.about, **sites}, bold)
    try:
        book.close()
    except FileCreateError as error:
        raise OSError(str(error)) from error


def _sheet_names(sites: Sequence[str]) -> list[str]:
    allowed = (re.sub(r"[\[\]:*?/\\'\x00-\x1f]|[^\x00-\ufffd]", "_", site) for site in sites)
    return distinct(allowed, _NAME_LENGTH, [_ABOUT, "History"])  # Excel keeps History for itself


def _write_site(sheet: Any, layout: ExportLayout, flows: Floats, bold: Any) -> None:
    labels = layout.timeline.labels
    traces = [with_unit(f"trace {number + 1}", layout.unit) for number in range(len(flows))]
    sheet.freeze_panes(1, len(labels))
    sheet.set_column(len(labels), len(labels) + len(traces) - 1, len(traces[-1]) + 1)
    sheet.write_row(0, 0, [*labels, *traces], bold)
    for row, values in enumerate(np.column_stack([*labels.values(), flows.T]), start=1):
        for column, value in enumerate(values.tolist()):
            sheet.write_number(row, column, value)


def _write_facts(sheet: Any, facts: dict[str, object], bold: Any) -> None:
    sheet.set_column(0, 0, 38)
    sheet.set_column(1, 1, 80)
    for row, (key, value) in enumerate(facts.items()):
        text = fact_text(value)
        sheet.write_string(row, 0, key, bold)
        # XlsxWriter would pass "<r>...</r>" through as markup of its own.
        sheet.write_string(row, 1, f"{text} " if text.endswith("</r>") else text)


EXCEL = Format(
    "excel",
    "Excel",
    "A sheet for each site, a column for each trace.",
    ".xlsx",
    _write,
    max_values=5_000_000,
    check=_check,
)
