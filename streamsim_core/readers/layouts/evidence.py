"""Telling flow from a table's other measurements, by headings, units and the numbers themselves.

A table is either of gauges, with a column each, or of the variables at one gauge. A heading that
says flow and names no place ("Q", "Mean discharge") shows the second kind.
"""

import re
from dataclasses import dataclass
from itertools import combinations
from typing import NoReturn

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats
from streamsim_core.data.units import UNITS, UNKNOWN
from streamsim_core.errors import Question, StreamSimError, listed, quoted
from streamsim_core.readers.cells.numbers import rough_numbers
from streamsim_core.readers.layouts import headings
from streamsim_core.readers.layouts.body import TableHeader
from streamsim_core.readers.table import Table, spread

_ROWS_JUDGED = 600
_ENOUGH = 24
_MOST_CODES = 6
_MOST_COMPARED = 6
_UNIT_RATIOS = (35.3147, 28.3168, 86.4, 1000, 1.98347, 2.44658, 1233.48)
_EXTREMES = re.compile(r"\b(q ?)?((?<!\d )min|max|minim\w+|maxim\w+|peak)\b")
_SIDE_SERIES = re.compile(rf"{_EXTREMES.pattern}|\b(q ?)?(sim\w*|model+ed|forecast)\b")
_FLOW_STATISTIC = re.compile(r"q? ?\d{1,3}")  # what is left of "Q7" or "Q95" as a site's name
_OBSERVED = re.compile(r"\b(obs|observed|measured|gauged)\b")
_IDENTIFIER = re.compile(r".* (id|nr|no|number|code)")
_PROPER_NAME = re.compile(r"[A-Z][^\W\d_A-Z]{3,}(?: \w+)*")
_ABBREVIATIONS = {"h", "w", "p", "t", "e", "et", "pe", "pr", "rr", "tx", "tn", "ta", "rh"}


@dataclass(frozen=True)
class _Column:
    position: int
    name: str
    label: str
    values: Floats

    @property
    def role(self) -> str | None:
        if headings.measures_something_else(self.label):
            role = headings.role_of(self.label)
            return "level" if role == "level" else "other"
        return headings.role_of(self.label)

    @property
    def unit(self) -> str:
        return headings.unit_in([self.label])

    @property
    def says_flow(self) -> bool:
        return headings.says_flow(self.label)

    @property
    def site(self) -> str:
        return headings.site_in(self.label)

    @property
    def known(self) -> Floats:
        return self.values[np.isfinite(self.values)]


def flows_among(rows: Table, top: TableHeader, measured: list[int]) -> list[int]:
    """The columns that hold flow. Raises `Question` where the evidence leaves two readings."""
    some = rows.iloc[spread(len(rows), _ROWS_JUDGED)]
    columns = [_Column(c, top.name(c), top.label(c), rough_numbers(some[c])) for c in measured]
    if {"A", "B"} <= {column.name for column in columns} and all(len(c.name) == 1 for c in columns):
        return measured  # gauges lettered A to Q
    others = [column for column in columns if column.role in ("level", "weather", "other")]
    kept = [column for column in columns if column.position not in {c.position for c in others}]
    if not kept:
        _refuse(others[0])
    lines = some.index.to_numpy(float)
    kept = [c for c in kept if c.says_flow or not _is_bookkeeping(c, lines)] or kept
    kept = _without_derived(kept)
    if stated := [column for column in kept if column.says_flow]:
        kept = _beside_stated(stated, [c for c in kept if not c.says_flow], others)
    else:
        kept = _without_statement(kept, others, top)
    return [column.position for column in kept]


def _without_derived(columns: list[_Column]) -> list[_Column]:
    plain = [c for c in columns if not headings.is_derived(c.label)]
    if not plain:
        raise Question(
            f"{quoted(columns[0].name)} seems to be worked out from the flow, and not the flow "
            "itself. To use it all the same, name it as the flow column.",
            "columns",
        )
    return plain


def _beside_stated(
    stated: list[_Column], silent: list[_Column], others: list[_Column]
) -> list[_Column]:
    flows = _one_for_each_site(stated)
    # "Q" also stands for quality.
    values = [c for c in silent if c.role == "value" and not _are_codes(c.known)]
    if values and all(c.unit == UNKNOWN and _are_codes(c.known) for c in flows):
        _ask(values, flows)
    if not all(column.site for column in flows):
        # Beside a bare "Flow", a place name may be a second gauge; an abbreviation is not.
        doubtful = [
            c
            for c in silent
            if headings.names_a_place(c.label) or (not others and _PROPER_NAME.fullmatch(c.label))
        ]
        bare = [c for c in flows if not c.site]
        if doubtful or len(bare) > 1 or any(_FLOW_STATISTIC.fullmatch(c.site) for c in flows):
            _ask(bare[:1], [*(c for c in flows if c is not bare[0]), *doubtful])
        _check_is_mean(flows[0])
        return flows
    silent = [c for c in silent if not (headings.is_depth(c.label) or _is_abbreviation(c))]
    if len(silent) > len(flows) and all(c.unit == UNKNOWN for c in flows):
        return sorted(flows + silent, key=lambda c: c.position)  # gauges, one called "Lake inflow"
    if silent:
        _ask(flows, silent)
    return flows


def _check_is_mean(column: _Column) -> None:
    if not column.site and _EXTREMES.search(headings.words_of(column.label)):
        raise Question(
            f"{quoted(column.name)} seems to hold the highest or lowest flows, and volumes need "
            "the means. To use it all the same, name it as the flow column.",
            "columns",
        )


def _one_for_each_site(stated: list[_Column]) -> list[_Column]:
    """Without a site's extremes, its simulation, or its flow again in another unit."""
    sites: dict[str, list[_Column]] = {}
    for column in stated:
        sites.setdefault(column.site, []).append(column)
    kept = []
    for series in sites.values():
        series = [
            c for c in series if not _SIDE_SERIES.search(headings.words_of(c.label))
        ] or series
        series = [c for c in series if not _has_observed_twin(c, series)]
        best = min(series, key=lambda c: (UNITS[c.unit].kind != "rate", c.unit == UNKNOWN))
        kept += [c for c in series if c is best or not _is_in_another_unit(c, best)]
    return sorted(kept, key=lambda column: column.position)


def _has_observed_twin(column: _Column, series: list[_Column]) -> bool:
    """A model writes "Alder" for its own flow, beside "Alder (observed)"."""
    words = re.findall(r"[^\W_]+", column.label.lower())
    for other in series:
        bare, times = _OBSERVED.subn(" ", other.label.lower().replace("_", " "))
        if times and re.findall(r"[^\W_]+", bare) == words:
            return True
    return False


def _is_in_another_unit(column: _Column, best: _Column) -> bool:
    differs = column.unit != best.unit or headings.is_depth(column.label)
    return differs and not _correlation(column, best) < 0.98


def _without_statement(
    kept: list[_Column], others: list[_Column], top: TableHeader
) -> list[_Column]:
    """No heading says flow: the only candidate is, or all are gauges unless something jars."""
    if subject := headings.other_subject(top.titles):
        raise Question(
            f"The file speaks of {quoted(subject)} and not of flow, so {quoted(kept[0].name)} may "
            "be either. If it is flow, name it as the flow column.",
            "columns",
        )
    values = [column for column in kept if column.role == "value"]
    if len(values) == 1 and headings.is_depth(values[0].label) and not _names_flow(top.titles):
        raise Question(
            f"{quoted(values[0].name)} could be runoff, rain or a water level. If it is runoff, "
            "name it as the flow column.",
            "columns",
        )
    if len(kept) == 1 and _is_abbreviation(kept[0]):
        raise Question(
            f"{quoted(kept[0].name)} usually stands for water level or weather. If it is flow, "
            "name it as the flow column.",
            "columns",
        )
    if len(values) == 1 or len(kept) == 1:
        return values or kept
    odd = [c for c in kept if _is_abbreviation(c)] if len(kept) <= _MOST_COMPARED else []
    if others or len(odd) > 1 or (odd and any(len(column.name) > 2 for column in kept)):
        _ask(kept[:1], kept[1:])
    for test in (_is_often_negative, lambda column: headings.is_depth(column.label)):
        if 0 < sum(map(test, kept)) < len(kept) <= _MOST_COMPARED:
            _ask([c for c in kept if not test(c)], [c for c in kept if test(c)])
    for one, other in combinations(kept if len(kept) <= _MOST_COMPARED else [], 2):
        if _are_one_river(one, other):
            _ask([one], [other], "They move as one, like a river's level and its flow. ")
    return kept


def _names_flow(titles: list[str]) -> bool:
    return any(map(headings.says_flow, titles))


def _are_codes(known: Floats) -> bool:
    return bool((known % 1 == 0).all()) and len(np.unique(known)) <= _MOST_CODES


def _is_bookkeeping(column: _Column, lines: Floats) -> bool:
    """A constant, a few whole-number codes, or a count of the rows or of the calendar."""
    known = column.known
    is_label = column.role == "station" or _IDENTIFIER.fullmatch(headings.words_of(column.label))
    if is_label and (known % 1 == 0).all():
        return True
    if len(known) < _ENOUGH or headings.names_a_place(column.label):
        return False
    if np.ptp(known) == 0 or _are_codes(known):
        return True
    slopes = np.diff(known) / np.diff(lines[np.isfinite(column.values)])
    usual = np.median(slopes)
    return bool(usual != 0 and np.mean(np.abs(slopes / usual - 1) < 0.1) > 0.8)


def _is_abbreviation(column: _Column) -> bool:
    return headings.words_of(column.label) in _ABBREVIATIONS


def _is_often_negative(column: _Column) -> bool:
    negatives = column.known[column.known < 0]
    return len(np.unique(negatives)) > 5 and len(negatives) > 0.15 * len(column.known)


def _are_one_river(one: _Column, other: _Column) -> bool:
    """In the ratio of two units, or tied by a curve as a rating ties level to flow."""
    both = (one.values > 0) & (other.values > 0)
    if both.sum() < _ENOUGH or not _correlation(one, other, "spearman") > 0.998:
        return False
    ratios = np.log(one.values[both] / other.values[both])
    if np.std(ratios) < 0.02:
        return bool(np.isclose(np.exp(abs(np.median(ratios))), _UNIT_RATIOS, rtol=0.005).any())
    return bool(np.std(ratios) > 0.1 and _correlation(one, other) < 0.995)


def _correlation(one: _Column, other: _Column, method: str = "pearson") -> float:
    pairs = pd.DataFrame({0: one.values, 1: other.values})
    return float(pairs.corr(method).to_numpy()[0, 1])  # type: ignore[arg-type]


def _ask(first: list[_Column], rest: list[_Column], reason: str = "") -> NoReturn:
    one, others = (listed((quoted(c.name) for c in part), 6) for part in (first, rest))
    raise Question(
        f"The flow could be {one} alone, or be in {others} too or instead. {reason}Say which "
        "columns are flow.",
        "columns",
    )


def _refuse(column: _Column) -> NoReturn:
    if column.role == "level":
        raise StreamSimError(
            f"The column {quoted(column.name)} holds water level, not flow. Get the station's "
            "discharge series."
        )
    raise Question(
        f"By its heading, {quoted(column.name)} is not flow, and no other column is. If it is "
        "flow after all, name it as the flow column.",
        "columns",
    )
