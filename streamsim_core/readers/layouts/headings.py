"""What a heading or a title says: the role of a column, and the unit of its flows."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from streamsim_core.data.units import UNITS, UNKNOWN, find_unit
from streamsim_core.readers.cells.months import folded

_LEVEL = (
    r"(water |river )?(levels?|stage)|ga[u]?ge (height|ht)|elev(ation)?|cotas?|nive[il]s?|niveau"
    r"|\w*wasserstand|pegelstand|hauteur|altura|livello|altezza|\w*waterstand|waterhoogte"
    r"|va(nn|tten|nd)stand|vedenkorkeus|vodostaj|stan wody|depth|lvl|wl|height|waterlevel"
)
_WEATHER = (
    r"temp|\w*temperatu\w+|t ?(max|min|mean|avg|air|med|moy)|tas\w{0,3}|t2m|prec|precip\w*|prcp"
    r"|ppt|pcp|rain|rainfall|pet|aet|eto|etp|et0|evap\w*|swe|snow\w*|srad|radiation|humidity|wind"
    r"|lluvia|chuva|pluie|\w*niederschlag\w*|pioggia|neerslag|verdunstung|verdamping"
)
_OTHER = (
    r"ph|ec|conductivity|conductance|turbidity|salinity|oxygen|sediment|nitrate|velocity|storage"
    r"|battery|voltage|pressure|uncertainty|error|percentile|completeness|coverage"
)
_FLOW = (
    r"(stream|in|out|river)?flows?|flo|discharges?|disch?|runoff|q|q(obs|sim|mean|avg|min|max|nat"
    r"|m?j|mm?|d|ls|mmj)|mq|vazao|vazoes|caudal(es)?|gasto|descarga|aportacion(es)?|debits?"
    r"|abfluss|durchfluss|zufluss|portat[ae]|deflusso|afvoer|debiet|va(nn|tten|nd)foring"
    r"|virtaama|pr[eou]tok"
)
_BASEFLOW = r"(base|quick) ?flows?|basisabfluss"
# "Log", "running" and "rolling" count only before these words, since rivers bear them as names.
_DERIVED = (
    r"cum|(ac)?cumul\w+|acumulad\w+|anomal\w+|smooth(ed)?|(standard|normal)i[sz]ed|\d+q\d+"
    r"|(moving|running|rolling) (mean|avg|average)|(low|high) flows?|\d+ days? (low|high)"
    rf"|(log(10)?|ln) ({_FLOW})"
)
_DAY, _YEAR = "(dd|gg|jj|tt)", "(yy|aa|jj){1,2}"
_DATE_PATTERNS: dict[Literal["dmy", "mdy"], str] = {
    "dmy": f"{_DAY} mm {_YEAR}",
    "mdy": f"mm {_DAY} {_YEAR}",
}
_ROLES = {
    "date": r"dates?|date ?time|time( ?stamp)?|data|datum|fecha|period|zeit(punkt|stempel)?"
    rf"|{_DAY} mm {_YEAR}|mm {_DAY} {_YEAR}|{_YEAR} mm {_DAY}",
    "water year": r"(water|hydro\w*|wat) ?(year|yr)|wy|wyear|hy[yr]?|(ano|anno|annee) [hi]\w*dro\w*"
    r"|abflussjahr|hydro\w* ja(hr|ar)",
    "year": r"years?|yr|yy(yy)?|y|ano|anio|agno|anno|annee|an|jahr|jaar|calendar year",
    "month": r"month|mon|mo|mm|mnth|m|mes|mese|mois|monat|maand",
    "day": r"day|dd|dy|da|d|dia|jour|tag|giorno|dag",
    "day of year": r"doy|day of (the )?year|julian( day)?|[jy]day",
    "week": r"(iso )?(week|wk|semana|semaine|woche|kw|settimana)( (no|number))?",
    "ten days": r"de[ck]ade?|decena|decendio|ten day( period)?",
    "hour": r"hour|hr|hh(mm)?|hora|heure|ora|stunde|uur|uhrzeit|tijd",
    "minute": r"minutes?|mi|mn",
    "station": r"((code|codigo|cod|nom|nombre) ?)?(station|site|gauge|gage|stn|location|estacao"
    r"|estacion|river|stazione|messstelle|pegel|reach|rch)( ?(id|no|number|name|code|codigo))?"
    r"|id|name",
    "unit": r"units?|unit of measure|unidade?|unite|(parameter)?einheit|unita|eenheid",
    "variable": r"parameter|variable|param|quantity|parametro|parametre|grandeur( .*)?|grootheid",
    "flag": r"(.* )?(flags?|quality|qual|qualifiers?|symbol|sym|cd|q ?c|q?code|status|grade|statut"
    r"|qualit\w+|calidad|kwaliteit|kvalitet|approval( level)?|interpolation( type)?|nivel ?(de )?"
    r"(aprobacion|consistencia)|grado|remarks?|comments?)|(code|codigo|flag|quality|qc) .*",
    "summary": r"(grand |annual |row |yearly )?(totals?|sum|summe|soma|mean|average|avg|media|"
    r"moyenne|mittel|median|min|max|minimum|maximum|count|std|stdev|sd|cv|pct|ann|annual)",
    "level": rf"(.* )?({_LEVEL})( (m|ft|cm|mm|feet|meters|metres|mean|value|min|max))*",
    "weather": rf"(.* )?({_WEATHER})( \w{{1,4}}){{0,2}}",
    "other": rf"(.* )?({_OTHER})( \w{{1,4}}){{0,2}}",
    "place": r"lat|latitude?|lon|long|longitude?|altitude?|area( ?km2)?|drainage area"
    r"|index|row|unnamed \d+|index level \d+|ordinate|objectid|fid",
    "flow": rf"(.* )?({_FLOW})\d*( .*)?",
    "value": r"(.* )?(values?|val|valor|valeur|wert|valore|waarde|resultat|result)( .*)?",
}
CALENDAR = (
    "date", "year", "water year", "month", "day", "day of year", "week", "ten days", "hour",
    "minute",
)  # fmt: skip
_PLACE_WORDS = re.compile(
    r"\b(river|creek|ck|brook|fork|lake|rio|at|near|nr|above|below|bridge|dam|falls|valley)\b"
)
_QUALIFIERS = re.compile(
    rf"\b({_FLOW}|obs\w*|sim\w*|mean|avg|average|daily|monthly|annual|min\w*|max\w*|peak|value"
    r"|med\w*|moyen\w*|diari\w|mens\w+|journalier|total|in|out|of|de|per|rate|river|stream|water"
    r"|mm|day|d|s|model+ed|measured|natural|spec|vol|volume)\b"
)
_NOT_FLOW_UNIT = re.compile(
    r"(in |en |em )?([cd]?m|ft|feet|met(er|re)s|m ?(a\.?s\.?l|aod|ahd|s\.?[nl]\.?m|nap|ngf)\.?"
    r"|m ?u\.? ?(nh?n|[am])\.?|(a?°|o|deg\w*) ?[cf]|%|percent|([kmμu]?g|t)/(l|m3|s|d|day)"
    r"|[μu]s/cm|ntu|[hk]?pa|km2|mi2|m/s|ft/s|w/m2|v|ppm)"
)
_DEPTH = re.compile(r"(?<![a-z])(mm|inch(es)?)(?![a-z])")
_DEPTH_RATE = r"mm ?(/ ?[a-z]+|[a-z]+\^?-1)"
_LEVEL_UNIT = r"(c?unit|units|einheit|unidade?|unite|unita|eenheid|enhet) ?c?m"
_IN_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_UNIT_WORDS = {
    "m3/s": r"m\^?3[ .]?(/|per|_)? ?s(e[cgk])?(\^?-1)?|cumecs?|cms|mc/s"
    r"|cubic met(er|re)s ?(per |/)sec(ond)?",
    "ft3/s": r"(ft|feet)\^?3[ .]?[/_]? ?s(ec)?(\^?-1)?|cfs|cusecs|cubic feet ?(per |/)sec(ond)?",
    "ML/day": r"ml ?(/|per|_) ?d(ay)?|megalit(er|re)s ?(per |/)day",
    "L/s": r"l ?[/_] ?s(e[cg])?|l[ .]?s\^?-1|lps|lit(er|re)s ?(per |/)sec(ond)?",
    "kaf": r"kaf|taf|(thousands?( of)?|1,?000) (ac(re)?[-_ ]?f(ee)?t|af)",
    "acre-ft": r"ac(re)?[-_ ]?f(ee)?t",
    "hm3": r"hm3|mcm",
}
_SCALED = re.compile(r"million|thousand|\b1,?000\b|10\^|x ?10|/ ?km|per (day|km|sq)|/ ?day|km\^?-2")


def words_of(heading: str) -> str:
    """Lower-case words without accents, punctuation or anything in brackets."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _IN_BRACKETS.sub("", heading[:200]))
    return re.sub(r"[\W_]+", " ", folded(spaced).replace("ø", "o")).strip()


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    words = words_of(heading)
    role = next((role for role, names in _ROLES.items() if re.fullmatch(names, words)), None)
    if role in ("level", "weather", "other", "flag") and _is_named_place(heading, words):
        return None
    return role


def _is_named_place(heading: str, words: str) -> bool:
    """Such as "Snow Creek" or "Upper Wind (cfs)", but not "River level" or "Flow (cfs) quality"."""
    *others, last = words.split()
    if re.fullmatch(_ROLES["flag"], last) or re.fullmatch(_OTHER, last):
        return False
    return UNITS[unit_in([heading])].kind == "rate" or bool(others and _PLACE_WORDS.fullmatch(last))


def says_flow(heading: str) -> bool:
    return role_of(heading) == "flow" or UNITS[unit_in([heading])].kind in ("rate", "volume")


def is_derived(heading: str) -> bool:
    """Whether it names a series worked out from the flow, such as its baseflow or running mean."""
    words = words_of(re.sub(r"[()\[\]]", " ", heading))
    kinds = f"{_BASEFLOW}|{_DERIVED}" if says_flow(heading) else _BASEFLOW
    return bool(re.search(rf"\b({kinds})\b", words))


def site_in(heading: str) -> str:
    """What is left of a heading without its unit and its words for flow: empty for "Mean Q"."""
    text = folded(_IN_BRACKETS.sub(lambda m: "" if _is_measure(m[1]) else f" {m[1]} ", heading))
    for words in _UNIT_WORDS.values():
        text = re.sub(_whole(words), " ", text)
    return " ".join(_QUALIFIERS.sub(" ", words_of(text)).split())


def measures_something_else(heading: str) -> bool:
    """Whether it ends in a unit that no flow has, such as cm or °C."""
    units = [*_IN_BRACKETS.findall(heading), *re.findall(r"[_,] ?(cm|ft|degC)$", heading)]
    return any(_NOT_FLOW_UNIT.fullmatch(folded(unit).strip()) for unit in units)


def date_order_in(heading: str) -> Literal["dmy", "mdy"] | None:
    """As spelled out by a heading such as "Date (dd/mm/yyyy)"."""
    words = words_of(re.sub(r"[()\[\]]", " ", heading))
    return next((o for o, form in _DATE_PATTERNS.items() if re.search(rf"\b{form}\b", words)), None)


def is_depth(heading: str) -> bool:
    return bool(_DEPTH.search(folded(heading))) or UNITS[unit_in([heading])].kind == "depth"


def other_subject(titles: Iterable[str]) -> str | None:
    """The level or weather that titles speak of, if none speaks of flow."""
    titles = list(titles)
    text = " ".join(words_of(re.sub(r"[()\[\]]", " ", title)) for title in titles)
    if re.search(rf"\b({_FLOW})\b", text) or UNITS[unit_in(titles)].kind in ("rate", "volume"):
        return None
    subjects = f"{_LEVEL}|{_WEATHER}|{_LEVEL_UNIT}"
    found = re.search(rf"\b(?!elev|height|depth|snow|wind)({subjects})\b", text)
    return found[0] if found else None


def _is_measure(text: str) -> bool:
    return unit_in([f"({text})"]) != UNKNOWN or is_depth(text) or "/" in text


def _whole(words: str) -> str:
    return rf"(?:(?<![a-z0-9])|(?<=unit))({words})(?![a-z0-9])"


def unit_in(texts: Iterable[str]) -> str:
    """The unit, if the texts name exactly one and do not scale it."""
    found = set()
    for text in (folded(text[:500]) for text in texts):
        units = set(filter(None, map(find_unit, _IN_BRACKETS.findall(text))))
        for unit, words in _UNIT_WORDS.items():
            text, times = re.subn(_whole(words), " ", text)
            units |= {unit} if times else set()
        found |= {UNKNOWN} if units and _SCALED.search(text) else units
    return found.pop() if len(found) == 1 else UNKNOWN


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else, as in a second row of headings."""
    plain = folded(cell)
    spelled = any(re.fullmatch(words, plain) for words in (*_UNIT_WORDS.values(), _DEPTH_RATE))
    known = (
        spelled or find_unit(cell) or (cell not in ("M", "V") and _NOT_FLOW_UNIT.fullmatch(plain))
    )
    return bool(_IN_BRACKETS.fullmatch(cell) or known)


def names_a_place(heading: str) -> bool:
    """By a word such as "Creek", or a gauge number."""
    words = words_of(heading)
    return bool(_PLACE_WORDS.search(words) or re.fullmatch(r"\D*\d{5,}\D*", words))
