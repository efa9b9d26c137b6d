"""A NetCDF file's variables, with times and stations as the CF conventions give them."""

import re
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Dates, Floats, shifted
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.native import run_script

MEMBERS = re.compile("(?i)trace|reali[sz]ation|member|ens")
"""How the dimension of an ensemble's traces is named."""
_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_STATION = re.compile(
    r"(?i)(station|site|gauge|gage|basin|feature|river)s?_?(id|no|code|name)?s?|id|name"
)


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    dimensions: tuple[str, ...]
    attributes: dict[str, str]
    stored: np.ndarray | None

    @property
    def values(self) -> np.ndarray:
        """Text, or floats with NaN in gaps."""
        if self.stored is None:
            raise StreamSimError(
                f"The variable {quoted(self.name)} is empty or too large. Save the stations that "
                "you need to a file of their own."
            )
        return self.stored

    @property
    def is_text(self) -> bool:
        return self.stored is not None and self.stored.dtype.kind == "U"

    def fact(self, name: str) -> str:
        return self.attributes.get(name, "").strip()


@dataclass(frozen=True, eq=False)
class Dataset:
    attributes: dict[str, str]
    variables: dict[str, Variable]

    @property
    def time(self) -> Variable:
        clocks = [
            each
            for each in self.variables.values()
            if " since " in each.fact("units").lower() and len(each.dimensions) == 1
            if not each.is_text and each.stored is not None
        ]
        if not clocks:
            raise StreamSimError(
                'The NetCDF file has no time variable with units such as "days since 1950-01-01".'
            )
        return max(clocks, key=lambda each: (each.dimensions == (each.name,), each.values.size))

    def times(self) -> Dates:
        """When each step starts, by its bounds if it has any."""
        time = self.time
        numbers, bounds = time.values, self.variables.get(time.fact("bounds"))
        if bounds and not bounds.is_text and bounds.values.shape == (len(numbers), 2):
            numbers = bounds.values.min(axis=1)
        try:
            return _decoded(
                numbers, time.fact("units"), time.fact("calendar").lower() or "standard"
            )
        except (ValueError, OverflowError, TypeError):
            raise StreamSimError(
                f"The times, in {quoted(time.fact('units'))}, are not all real dates."
            ) from None

    def names_along(self, dimension: str, count: int) -> list[str]:
        """What the stations along this dimension are called, or else their numbers."""
        along = [v for v in self.variables.values() if v.dimensions == (dimension,)]
        for variable in (
            *(v for v in along if v.fact("cf_role") == "timeseries_id"),
            *(v for v in along if v.name == dimension),
            *(v for v in along if _STATION.fullmatch(v.name)),
        ):
            names = [str(name).strip() for name in variable.values]
            names = names if variable.is_text else [name.removesuffix(".0") for name in names]
            if all(names) and len(set(names)) == count:
                return names
        return [f"Site {number}" for number in range(1, count + 1)]


def is_netcdf(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def open_netcdf(content: bytes) -> Dataset:
    attributes, variables = run_script("dump_netcdf.py", content, "NetCDF")
    return Dataset(attributes, {parts[0]: Variable(*parts) for parts in variables})


def _decoded(numbers: Floats, units: str, calendar: str) -> Dates:
    import cftime

    if not (np.abs(numbers) < 1e19).all():
        raise ValueError
    word, _, origin = units.lower().partition(" since ")
    if word.rstrip("s") in ("month", "year"):  # CF's fixed lengths are never what is meant
        months = np.floor(numbers * (12 if word[0] == "y" else 1) + 0.01).astype(np.int64)
        start = cftime.num2date(0, f"days since {origin}", "proleptic_gregorian")
        return shifted(np.datetime64(f"{start.year:04}-{start.month:02}"), months).astype("M8[s]")
    if word == "nanoseconds":
        numbers, word = numbers / 1e9, "seconds"
    # Without its offset from UTC, the origin keeps the days on the station's clock.
    units = (
        f"{word} since " + re.sub(r"(:\d\d[\d.]*) ?(?:z|utc|[-+][\d:]+)$", r"\1", origin).upper()
    )
    if calendar not in _REAL_CALENDARS:
        return np.array([d.isoformat() for d in cftime.num2date(numbers, units, calendar)], "M8[s]")
    first, second = cftime.num2date(numbers[0] + np.arange(2), units, calendar)
    seconds = np.round((numbers - numbers[0]) * (second - first).total_seconds())
    if np.abs(seconds).max() > 1e14:
        raise ValueError
    return shifted(np.datetime64(first.isoformat(), "s"), seconds.astype(np.int64))
