"""What a heading or a title says: the role of a column, and the unit of its flows."""

import re
from collections.abc import Iterable

from streamsim_core.data.units import UNKNOWN, find_unit
from streamsim_core.readers.cells.months import folded

_LEVEL = (
    r"(water |river )?(level|stage)|ga[u]?ge (height|ht)|elevation|cota|nivel|niveau|wasserstand"
)
_ROLES = {
    "date": r"dates?|date ?time|time( ?stamp)?|data|datum|fecha|period",
    "water year": r"water ?(year|yr)|wy|wyear",
    "year": r"year|yr|yyyy|y|ano|anno|annee|jahr|calendar year",
    "month": r"month|mon|mo|mm|mnth|m|mes|mois|monat",
    "day": r"day|dd|dy|d|dia|jour|tag",
    "day of year": r"doy|day of year|julian day",
    "station": r"(station|site|gauge|gage|stn|location|estacao|estacion|river)"
    r"( ?(id|no|number|name|code))?|id|name",
    "unit": r"units?|unit of measure",
    "variable": r"parameter|variable|param|quantity",
    "flag": r"(.* )?(flags?|quality|qual|qualifiers?|symbol|sym|cd|qc|quality code|status|grade)"
    r"|code",
    "summary": r"(grand |annual |row |yearly )?(totals?|sum|summe|soma|mean|average|avg|media|"
    r"moyenne|mittel|median|min|max|minimum|maximum|count|std|stdev|sd|cv|pct|ann|annual)",
    "level": rf"(.* )?({_LEVEL})( (m|ft|cm|feet|meters|metres|mean|value))*",
    "weather": r"(.* )?(temp|temperature|precip|precipitation|rain|rainfall|pet)( .{1,4})?",
    "place": r"lat|latitude|lon|long|longitude|area|drainage area"
    r"|index|row|unnamed \d+|index level \d+",
    "flow": r"(.* )?(flow|streamflow|discharge|runoff|inflow|q|vazao|caudal|debit|value)( .*)?",
}
_IN_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_UNIT_WORDS = {
    "m3/s": r"m\^?3 ?(/|per|_)? ?s(ec)?(-1)?|cumecs?|cms|cubic met(er|re)s per second",
    "ft3/s": r"ft\^?3 ?/ ?s(ec)?|cfs|cusecs|cubic feet per second",
    "ML/day": r"ml ?(/|per|_) ?d(ay)?|megalit(er|re)s per day",
    "L/s": r"l/s",
    "kaf": r"kaf|taf|(thousands?( of)?|1,?000) (ac(re)?[-_ ]?f(ee)?t|af)",
    "acre-ft": r"ac(re)?[-_ ]?f(ee)?t",
    "hm3": r"hm3|mcm",
}
_SCALED = re.compile(r"million|thousand|\b1,?000\b|10\^|x ?10|/ ?km|per (day|km|sq)|/ ?day")


def role_of(heading: str) -> str | None:
    words = re.sub(r"[\W_]+", " ", folded(_IN_BRACKETS.sub("", heading[:200]))).strip()
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, words)), None)


def unit_in(texts: Iterable[str]) -> str:
    """The unit, if the texts name exactly one and do not scale it."""
    found = set()
    for text in (folded(text[:500]) for text in texts):
        units = set(filter(None, map(find_unit, _IN_BRACKETS.findall(text))))
        for unit, words in _UNIT_WORDS.items():
            text, times = re.subn(rf"(?<![a-z0-9])({words})(?![a-z0-9])", " ", text)
            units |= {unit} if times else set()
        found |= {UNKNOWN} if units and _SCALED.search(text) else units
    return found.pop() if len(found) == 1 else UNKNOWN


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else, as in a second row of headings."""
    return bool(_IN_BRACKETS.fullmatch(cell) or find_unit(cell) or cell in ("m", "ft", "cm"))
