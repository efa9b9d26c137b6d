"""The one table of a batch: every scorecard, and every failure."""

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path

from streamsim_core.batch.entries import Entry
from streamsim_core.batch.job import Failure, ScoreRows
from streamsim_core.diagnostics.scoring.groups import GROUPS
from streamsim_core.diagnostics.statistics.basin import CROSS
from streamsim_core.exports.atomic import replacing
from streamsim_core.exports.names import spreadsheet_text

_COLUMNS = (
    *("file", "site", "model", "ensemble"),
    *("fidelity", "whiskers", "novelty", "records", "spread", "drier", "negative", "highest"),
    *GROUPS,
    *CROSS,
    *("notes", "error"),
)


def write_table(outcomes: Mapping[Entry, ScoreRows | Failure], path: Path) -> None:
    with (
        replacing(path) as draft,
        # A file's name need not be valid Unicode.
        draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.DictWriter(file, _COLUMNS)
        writer.writeheader()
        for entry, outcome in outcomes.items():
            for row in _rows(entry, outcome):
                writer.writerow({column: _cell(value) for column, value in row.items()})


def _rows(entry: Entry, outcome: ScoreRows | Failure) -> Iterator[dict[str, object]]:
    names = {"file": entry.file.name, "model": entry.model.name}
    if isinstance(outcome, Failure):
        yield {**names, "error": outcome.message}
        return
    notes = " ".join(outcome.notes)
    for site, numbers in outcome.scores:
        yield {**names, "site": site, "ensemble": entry.ensemble, **numbers, "notes": notes}


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else value
