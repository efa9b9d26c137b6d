"""Any other JSON: its records become a table, which is read as a CSV of them would be."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from streamsim_core.data.record import Record
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import Question, StreamSimError, listed, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.quantities import is_extreme, is_flow
from streamsim_core.readers.agencies.frame.readings import not_flow, stated_unit
from streamsim_core.readers.document import Document
from streamsim_core.readers.layouts import read_table
from streamsim_core.readers.layouts.headings import other_subject, says_flow
from streamsim_core.readers.table import check_size

_Row = dict[str, Any]
_TIME = re.compile(r"(?i)date|time|year|month")
_STATION = re.compile(r"(?i)(station|site|gauge)_?(id|no|number|code)?")
_QUANTITY = re.compile(r"(?i)(station)?(parameter|variable)(type)?_?(name)?(eng)?")
_STATISTIC = re.compile(r"(?i)ts_?(short)?name|statistic|method|aggregation")
_HEADER = re.compile(r"(?i)columns|headers?|fields")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_UNIT = re.compile(r"(?i)(ts_)?units?_?(symbol)?|uom")


def recognises(document: Document) -> bool:
    return bool(re.match(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{]|\]\s*$))', document.text))


def read(document: Document) -> Record:
    try:
        reply = json.loads(document.text)
        lists = list(_lists(reply, {}))
    except (ValueError, RecursionError):
        raise StreamSimError("The JSON is cut short or damaged. Download it again.") from None
    if not lists:
        raise StreamSimError("The JSON has no list of dated values.")
    # A list of series may be as long as its series are, but it has no dates of its own.
    dated = [(facts, rows) for facts, rows in lists if any(map(_TIME.search, rows[0]))] or lists
    longest = max(reversed(dated), key=lambda found: len(found[1]))[1]
    names = {name for name in longest[0] if _TIME.search(name)} or longest[0].keys()
    alike = [(facts, rows) for facts, rows in lists if names <= rows[0].keys()]
    flows, unit = _flow_lists(alike)
    rows = [_matching(facts, _STATION) | row for facts, rows in flows for row in rows]
    check_size(len(rows), len({name for row in rows for name in row}))
    table = pd.DataFrame(rows, dtype=object).to_csv(index=False).encode(errors="replace")
    record = _read_csv(Document(table, replace(document.options, encoding=None, decimal="point")))
    if not document.options.columns and record.unit == UNKNOWN:
        _check_subject(flows[0][0], [*flows[0][1][0], f"({unit})"])
    notes = [*record.notes]
    if unit and record.unit == UNKNOWN:
        unit, said = stated_unit(unit, record.step)
        record, notes = replace(record, unit=unit), notes + said
    if len(flows) < len(alike):
        notes.append(f"Left out, not being mean flow: {len(alike) - len(flows):,} series.")
    if isinstance(reply, dict) and _has_more(reply):
        notes.append("This is one page of a longer reply, so the record is incomplete.")
    return replace(record, notes=tuple(notes))


def _check_subject(facts: _Row, names: list[str]) -> None:
    """What a reply says around its records counts as a table's titles do."""
    titles = [value[-200:] for value in facts.values() if isinstance(value, str)]
    if not any(map(says_flow, names)) and (subject := other_subject(titles)):
        raise Question(
            f"The file speaks of {quoted(subject)} and not of flow. If its values are flow, name "
            "their field as the flow column.",
            "columns",
        )


def _read_csv(document: Document) -> Record:
    from streamsim_core.readers.agencies import AGENCIES  # which lists this module

    for agency in AGENCIES.values():
        if agency.is_table and agency.recognises(document):
            return agency.read(document)
    return read_table(document.table(), document.options)[0]


def _lists(node: Any, facts: _Row) -> Iterator[tuple[_Row, list[_Row]]]:
    """Each list of records, with the plain facts of the objects that hold it."""
    if isinstance(node, dict):
        facts = facts | {name: v for name, v in node.items() if not isinstance(v, dict | list)}
        columns = {name: v for name, v in node.items() if _is_plain_list(v)}
        if len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
            cells = zip(*columns.values(), strict=True)
            yield facts, [dict(zip(columns, row, strict=True)) for row in cells]
        facts |= _column_names(node)
        if rows := _keyed_by_date(node):
            yield facts, rows
        for child in node.values():
            yield from () if _is_dated(child) else _lists(child, facts)
    elif isinstance(node, list) and node:
        if all(map(_is_plain_list, node)):
            names = str(facts.get("columns", "date,value")).split(",")
            if all(len(row) == len(names) for row in node):
                yield facts, [dict(zip(names, row, strict=True)) for row in node]
        elif all(isinstance(item, dict) for item in node):
            yield facts, list(map(_flat, node))
            for item in node:
                yield from _lists(item, facts)


def _is_dated(node: Any) -> bool:
    if not (isinstance(node, dict) and node and all(map(_ISO_DAY.match, node))):
        return False
    return _is_plain_list(list(node.values()))


def _keyed_by_date(node: _Row) -> list[_Row]:
    """The rows of {date: value}, or of {name: {date: value}} as pandas writes it."""
    series = {"value": node} if _is_dated(node) else {n: v for n, v in node.items() if _is_dated(v)}
    days = dict.fromkeys(day for values in series.values() for day in values)
    check_size(len(days), len(series))
    return [{"date": day} | {n: values.get(day) for n, values in series.items()} for day in days]


def _column_names(node: _Row) -> _Row:
    for header in _matching(node, _HEADER).values():
        if isinstance(header, str):
            return {"columns": header}
        if _is_plain_list(header):
            return {"columns": ",".join(map(str, header))}
    return {}


def _is_plain_list(node: Any) -> bool:
    return (
        isinstance(node, list) and bool(node) and not any(isinstance(v, dict | list) for v in node)
    )


def _flat(record: _Row) -> _Row:
    """A GeoJSON feature stands for its properties, and a linked object for its address."""
    if isinstance(record.get("properties"), dict):
        record = record["properties"]
    cells = {name: v.get("@id") if isinstance(v, dict) else v for name, v in record.items()}
    return {name: v for name, v in cells.items() if not isinstance(v, dict | list)}


def _matching(facts: _Row, pattern: re.Pattern[str]) -> _Row:
    return {name: value for name, value in facts.items() if value and pattern.fullmatch(name)}


def _flow_lists(lists: list[tuple[_Row, list[_Row]]]) -> tuple[list[tuple[_Row, list[_Row]]], str]:
    """Those that are not said to be something else, and the unit that they are said to be in."""
    flows, units, others = [], set(), []
    for facts, rows in lists:
        label = " ".join(map(str, _matching(facts, _QUANTITY).values()))
        unit = str(next(iter(_matching(facts, _UNIT).values()), ""))
        statistic = " ".join(map(str, _matching(facts, _STATISTIC).values()))
        if is_flow(label or "flow", unit) and not is_extreme(statistic):
            flows.append((facts, rows))
            units.add(unit)
        else:
            others.append(quoted(" ".join(filter(None, (label, statistic, unit)))))
    if not flows:
        raise not_flow(listed(dict.fromkeys(others), 4))
    if len(units) > 1:
        raise StreamSimError(f"The file mixes {listed(map(quoted, sorted(units)))}. Keep one.")
    return flows, units.pop()


def _has_more(reply: _Row) -> bool:
    links = reply["links"] if isinstance(reply.get("links"), list) else []
    return bool(reply.get("next")) or any(
        isinstance(x, dict) and x.get("rel") == "next" for x in links
    )


READERS = (Agency("JSON", recognises, read, is_table=False),)
