"""Units of flow, and the conversions between rates and volumes."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.errors import StreamSimError, listed, quoted

UNKNOWN = "unknown"
_SECONDS_A_DAY = 86_400
_CUBIC_FOOT = 0.3048**3


@dataclass(frozen=True)
class Unit:
    """`size` is in m3 a day for a rate, m3 for a volume and mm for a depth."""

    kind: Literal["rate", "volume", "depth", "unknown"]
    size: float
    total: str
    """The unit in which a year's flow or a reservoir's storage is given."""
    aliases: tuple[str, ...] = ()

    @property
    def accumulates(self) -> bool:
        """Whether a month's value is the sum of its days rather than their mean."""
        return self.kind in ("volume", "depth")


UNITS = {
    UNKNOWN: Unit("unknown", 1, UNKNOWN),
    "m3/s": Unit("rate", _SECONDS_A_DAY, "hm3", ("cms", "cumec", "cumecs", "m3s-1", "m3/sec")),
    "ft3/s": Unit("rate", _CUBIC_FOOT * _SECONDS_A_DAY, "acre-ft", ("cfs", "cusecs", "ft3/sec")),
    "L/s": Unit("rate", _SECONDS_A_DAY / 1000, "ML"),
    "ML/day": Unit("rate", 1000, "ML", ("ml/d", "mld")),
    "acre-ft": Unit(
        "volume", 43_560 * _CUBIC_FOOT, "acre-ft", ("af", "ac-ft", "acft", "acre-feet")
    ),
    "kaf": Unit("volume", 43_560_000 * _CUBIC_FOOT, "kaf", ("taf",)),
    "hm3": Unit("volume", 1e6, "hm3", ("mcm", "gl")),
    "ML": Unit("volume", 1000, "ML"),
    "m3": Unit("volume", 1, "m3"),
    "mm": Unit("depth", 1, "mm"),
    "in": Unit("depth", 25.4, "in", ("inch", "inches")),
}
_SPELLINGS = {
    spelling.lower(): name for name, unit in UNITS.items() for spelling in (name, *unit.aliases)
}


def find_unit(spelling: str) -> str | None:
    """Our name for a unit, however it was spelled, or None."""
    plain = spelling.lower().replace("³", "3").replace("^", "").replace(" ", "")
    per_step = _SPELLINGS.get(re.sub("/(month|mon|mo|year|yr)$", "", plain))
    return per_step if per_step and UNITS[per_step].accumulates else _SPELLINGS.get(plain)


def unit_named(spelling: str) -> str:
    """Our name for a unit that the user asked for."""
    if name := find_unit(spelling):
        return name
    raise StreamSimError(f"There is no unit {quoted(spelling)}. The units are {listed(UNITS)}.")


def convertible_units(name: str) -> list[str]:
    """The units that flows in this one can be converted to, itself included."""
    kind = UNITS[name].kind
    kinds = ("rate", "volume") if kind in ("rate", "volume") else (kind,)
    return [other for other, unit in UNITS.items() if unit.kind in kinds]


def conversion_factors(source: str, target: str, days: Floats) -> Floats:
    """What to multiply flows by to change their unit, for steps of these lengths."""
    if source == UNKNOWN and target != UNKNOWN:
        raise StreamSimError(
            f"Flows of unknown unit cannot be converted to {target}. Give the file's unit first."
        )
    if target not in convertible_units(source):
        possible = listed(convertible_units(source))
        raise StreamSimError(f"{source} cannot be converted to {target}, only to {possible}.")
    return _amount_per_step(source, days) / _amount_per_step(target, days)


def volume_weights(name: str, days: Floats) -> Floats:
    """What to multiply each season's flow by before summing, to get the unit's `total`."""
    return conversion_factors(name, UNITS[name].total, days)


def with_unit(label: str, name: str) -> str:
    """An axis title such as "Flow (m³/s)"."""
    return label if name == UNKNOWN else f"{label} ({pretty_unit(name)})"


def pretty_unit(name: str) -> str:
    return name.replace("3", "³")


def _amount_per_step(name: str, days: Floats) -> Floats:
    unit = UNITS[name]
    return unit.size * (days if unit.kind == "rate" else np.ones_like(days))
