"""Arguments that several commands share, and how they are understood."""

import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from streamsim_core.errors import StreamSimError, quoted

if TYPE_CHECKING:
    from streamsim_core.data.record import Record
    from streamsim_core.data.selection import Selection, Source
    from streamsim_core.models.frame.model import Model

File = Annotated[
    Path, Argument(help="The flow record, or usgs:NUMBER to fetch a gauge.", show_default=False)
]
Join = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Another file of the same gauge, to fill out FILE. Repeatable."),
]
JoinSites = Annotated[
    list[str] | None,
    Option(metavar="NAME", help='One of the series to make one site, or "*" for all. Repeatable.'),
]
Sites = Annotated[
    list[str] | None, Option(metavar="NAME", help="A site. Repeatable.  [default: all]")
]
Traces = Annotated[int, Option(help="How many traces to simulate.")]
Seed = Annotated[int, Option(help="The same seed gives the same flows.")]
YearStart = Annotated[
    str | None,
    Option(metavar="MONTH", help="The year's first month, as 10 or Oct.  [default: January]"),
]
FirstYear = Annotated[
    int | None,
    Option("--from", metavar="YEAR", help="The first year to use; years are named by their end."),
]
LastYear = Annotated[int | None, Option("--to", metavar="YEAR", help="The last year to use.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="A model setting, such as k=10. Repeatable."),
]
Predictors = Annotated[
    list[str] | None,
    Option(
        "--predictor",
        metavar="FILE[:COLUMN[:LAG]]",
        help="A series to condition on. Repeatable.  [default: every column, at lag 1]",
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]


def selected(
    source: "Source",
    sites: list[str] | None,
    year_start: str | None,
    first_year: int | None,
    last_year: int | None,
    predictors: list[str] | None = None,
) -> "Selection":
    from streamsim_core.data.seasons import month_number
    from streamsim_core.data.selection import Selection

    names = source.record.select(sites=sites or None).sites
    month = None if year_start is None else month_number(year_start)
    part = Selection(source, names, year_start=month, first_year=first_year, last_year=last_year)
    return replace(part, predictors=_with_predictors(part.record, predictors).predictors)


def _with_predictors(record: "Record", predictors: list[str] | None) -> "Record":
    from streamsim_core.readers import read_record
    from streamsim_core.readers.options import EVERY_COLUMN

    for text in predictors or []:
        # The path runs to the first colon after its suffix, so a drive letter is safe.
        parts = re.fullmatch(r"(.+?\.\w+):(.*?)(?::(-?[0-9]{1,6}))?", text)
        path, column, lag = parts.groups() if parts else (text, "", None)
        series = read_record(path, columns=EVERY_COLUMN)
        print_notes(f"{path}: {note}" for note in series.notes)
        series = series.select(sites=[column]) if column else series
        record = record.with_predictor(series, lag=int(lag or 1))
    return record


def models_with(names: list[str], settings: list[str] | None) -> list["Model"]:
    """Each model takes the settings that it has. One that none of them has is an error."""
    from streamsim_core.models.registry import model_named

    values = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals:
            raise StreamSimError(f"--set takes KEY=VALUE, such as k=10, not {quoted(setting)}.")
        values[key.strip()] = value.strip()
    classes = list(dict.fromkeys(map(model_named, names)))
    known = {key for model in classes for key in model.model_fields}
    return [
        model(**{k: v for k, v in values.items() if k in model.model_fields or k not in known})
        for model in classes
    ]


def refuse_to_overwrite(source: Path, out: Path) -> None:
    both_exist = out.exists() and source.exists()
    if out.samefile(source) if both_exist else out.resolve() == source.resolve():
        raise StreamSimError(
            f"{quoted(out, 200)} is the input file, or another output. Choose another name."
        )


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
