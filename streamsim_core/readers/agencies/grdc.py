"""Daily and monthly station files of the Global Runoff Data Centre, old and new."""

import re

import pandas as pd

from streamsim_core.data.record import MIN_SHARE_OF_DAYS, Record, Step
from streamsim_core.errors import counted, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    has_header,
    opening,
    optional,
    required,
    stated,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import (
    not_flow,
    readings,
    record_from,
    stated_unit,
)
from streamsim_core.readers.document import Document
from streamsim_core.readers.table import Table

# As downloaded, and as people rename it. The date comes first.
_HEADERS = (
    ("yyyymmdd", "hhmm"),
    ("yyyymmdd", "original", "calculated"),
    ("date", "original", "calculated"),
)
_DAILY_FLAGS = {
    "1": "corrected",
    "99": "not recommended by their provider",
    "900": "calculated from water level",
}


def recognises(document: Document) -> bool:
    return "GRDC STATION DATA" in opening(document).upper() or any(
        has_header(document, *header) for header in _HEADERS
    )


def read(document: Document) -> Record:
    head = opening(document)
    content = stated(head, "Data Set Content").lower()
    if content and ("discharge" not in content or re.search("long.term|highest|lowest", content)):
        raise not_flow(quoted(content))
    header = next((keys for keys in _HEADERS if has_header(document, *keys)), _HEADERS[0])
    table = without_footer(under_header(document, *header), header[0])
    dates = table[header[0]].str.replace(r"^(\d{4}-\d\d)-00$", r"\1-01", regex=True)
    step: Step | None = "monthly" if "month" in content else "daily" if "dai" in content else None
    values, notes = (table["value"], []) if "value" in table else _merged(table, step == "monthly")
    # Spreadsheets and code pages mangle the raised 3 of the only unit that GRDC uses.
    spelling = re.sub(r"(?i)^m.{0,3}/s$", "m3/s", stated(head, "Unit(?: of measure)?") or "m3/s")
    unit, unit_notes = stated_unit(spelling)
    return record_from(
        document,
        readings(_site(head), dates, values, optional(table, "flag")),
        unit=unit,
        step=step,
        flags=_DAILY_FLAGS if step == "daily" else None,
        codes=(-999,),
        notes=notes + unit_notes,
    )


def _site(head: str) -> str:
    place = " at ".join(filter(None, [stated(head, "River"), stated(head, "Station")]))
    return f"{stated(head, 'GRDC-No.')} {place}".strip() or "Flow"


def _merged(table: Table, monthly: bool) -> tuple[pd.Series, list[str]]:
    """Days come from the provider first. Months come from GRDC's mean of those days first."""
    columns = {"Original": required(table, "original"), "Calculated": optional(table, "calculated")}
    notes = []
    if monthly:
        percent = pd.to_numeric(optional(table, "flag").str.replace(",", "."), errors="coerce")
        if 28 <= percent.max() <= 31:  # the flag counts days
            percent *= 100 / 30
        thin = (percent > 0) & (percent < 100 * MIN_SHARE_OF_DAYS)
        thin &= _has_value(columns["Calculated"])
        columns["Calculated"] = columns["Calculated"].mask(thin, "")
        if thin.any():
            months = counted(int(thin.sum()), "month")
            notes.append(
                f"Not used: {months} calculated from under {MIN_SHARE_OF_DAYS:.0%} of days."
            )
    first, second = ("Calculated", "Original") if monthly else ("Original", "Calculated")
    fallback = ~_has_value(columns[first]) & _has_value(columns[second])
    if count := int(fallback.sum()):
        notes.append(f'Took {counted(count, "value")} from "{second}", where "{first}" has none.')
    if monthly and (
        count := int((_has_value(columns[first]) & ~_has_value(columns[second])).sum())
    ):
        notes.append(f'Took {counted(count, "value")} from "{first}", where "{second}" has none.')
    return columns[first].mask(fallback, columns[second]), notes


def _has_value(cells: pd.Series) -> pd.Series:
    return cells.str.contains(r"\d") & ~cells.str.fullmatch(r"-999([.,]0*)?")


READERS = (Agency("GRDC", recognises, read),)
