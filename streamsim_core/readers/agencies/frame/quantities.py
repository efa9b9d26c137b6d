"""What a self-describing file's names and units say of a series."""

import re

from streamsim_core.data.units import UNITS, UNKNOWN, find_unit

_FLOW = re.compile(
    r"(?i)discharge|flow|runoff|d[ée]bit|caudal|vaz[aã]o|abfluss|portata|afvoer|00060"
    r"|water_volume_transport|(?<![a-z])(?:q|qobs|qsim|dis)(?![a-z])"
)
_NOT_MEAN_FLOW = re.compile(
    r"(?i)precip|rain|snow|evap|level|stage|height|storage|veloc|sediment|temper|flag|qualit|uncert"
    r"|base_?flow|(?<![a-z])(?:std|count|qc)(?![a-z])"
)
# After a number, "min" is minutes.
_EXTREME = re.compile(
    r"(?i)maxim|minim|(?:daily|day|monthly|month|yearly|year)(?:max|min)"
    r"|(?<![a-z])(?:max|(?<!\d)(?<!\d[ ._-])min)(?![a-z])"
)
_SPELLED_OUT = {
    r"cubic[ _]?met(?:er|re)s?|m\*\*3|m\^3": "m3",
    r"cubic[ _]?f(?:oo|ee)t|\[ft_i\]3|f(?:oo|ee)t\^?3": "ft3",
    r"megalit(?:er|re)s?": "ML",
    r"lit(?:er|re)s?": "L",
    r"millimet(?:er|re)s?": "mm",
    r"seconds?": "s",
    r"[ _]per[ _]": "/",
    r"[ .*]?(s|d|day|month|year|yr)(?:\*\*|\^)?-1$": r"/\1",
}


def plain_unit(spelling: str) -> str:
    """A unit in words, UDUNITS or UCUM as people write it: "m3 s-1" is "m3/s"."""
    for pattern, plain in _SPELLED_OUT.items():
        spelling = re.sub(f"(?i){pattern}", plain, spelling)
    return spelling


def says_flow(label: str) -> bool:
    return bool(_FLOW.search(label))


def is_extreme(label: str) -> bool:
    return bool(_EXTREME.search(label))


def is_flow(label: str, unit: str) -> bool:
    """By its name or by being a rate, unless either shows it to be something else."""
    if _NOT_MEAN_FLOW.search(label) or is_extreme(label):
        return False
    if re.fullmatch(r"(?i)c?m|ft|m/s|k|%", plain_unit(unit)):
        return False
    return says_flow(label) or UNITS[find_unit(plain_unit(unit)) or UNKNOWN].kind == "rate"
