"""A catchment's monthly weather: reading it, and refusing what would mislead a water balance."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats, Ints, is_constant
from streamsim_core.data.record import Record, without_days
from streamsim_core.data.seasons import Seasons
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.readers import read_content
from streamsim_core.readers.options import EVERY_COLUMN, ReadOptions

RAIN, TEMPERATURE, PET = "rain_mm", "temperature_c", "pet_mm"
_HEADINGS = {
    RAIN: r"rain|prec|prcp|\bppt|^pr?\b",
    TEMPERATURE: r"temp|tmean|tavg|\btas\b|^t\b",
    PET: r"\bpet|\bet[op0]\b|potential",
}
_NOUNS = {RAIN: "rain", TEMPERATURE: "temperature", PET: "potential evaporation"}
_MAX_YEARS = 500
# Few gauged catchments have under this many mm a year, and few have over this many inches.
_LEAST_MM = 120
_MOST_MM = 12_000
_HOTTEST_MONTH, _COLDEST_MONTH, _KELVIN = 42, -60, 200
_NO_EVAPORATION_BELOW = -5  # °C, in Oudin's formula


@dataclass(frozen=True, eq=False)
class Weather:
    """Consecutive `months`, counted from January 1970, with their rain, temperature and PET."""

    months: Ints
    rain: Floats
    temperature: Floats
    given_pet: Floats | None

    @classmethod
    def of(cls, table: pd.DataFrame | Record) -> "Weather":
        """Raises `StreamSimError` for a gap, a missing column, or numbers that are not metric."""
        record = _monthly(table if isinstance(table, Record) else _from_frame(table))
        months = record.dates.astype("M8[M]")
        columns = dict(zip(record.sites, record.values.T, strict=True))
        for name, values in columns.items():
            _check_complete(name, values, months)
            (_check_temperature if name == TEMPERATURE else _check_depth)(name, values)
        return cls(months.astype(int), columns[RAIN], columns[TEMPERATURE], columns.get(PET))

    def part(self, months: slice) -> "Weather":
        pet = None if self.given_pet is None else self.given_pet[months]
        return Weather(self.months[months], self.rain[months], self.temperature[months], pet)

    def pet(self, warming: Floats) -> Floats:
        """Potential evaporation in mm, shaped (month, warming).

        It is in proportion to the temperature above -5 °C (Oudin et al. 2005). Given values grow
        in that proportion, but no faster than at 0 °C, since it has no bound at -5 °C.
        """
        warmth = self.temperature[:, None] - _NO_EVAPORATION_BELOW
        if self.given_pet is None:
            return self._radiation()[:, None] * np.maximum(warmth + warming, 0) / 100
        growth = 1 + warming / np.maximum(warmth, -_NO_EVAPORATION_BELOW)
        return np.maximum(self.given_pet[:, None], 0) * growth

    def _radiation(self) -> Floats:
        """The sun above the atmosphere, as mm a month that it could evaporate.

        The latitude is unknown, so the yearly wave of temperature stands in for it: the larger
        the wave, the farther from the equator. The sun leads it by a month.
        """
        angles = 2 * np.pi * self.months / 12
        wave = 2 * np.mean((self.temperature - self.temperature.mean()) * np.exp(1j * angles))
        mean, swing = max(14.5 - 0.28 * abs(wave), 9), min(abs(wave) / 24, 0.7)
        daily = mean * (1 + swing * np.cos(angles + np.pi / 6 - np.angle(wave)))
        return daily * Seasons(12).days[self.months % 12]


def read_weather(content: bytes) -> Record:
    """A checked monthly table of `RAIN`, `TEMPERATURE` and perhaps `PET`, from a file's bytes."""
    record = _monthly(read_content(content, ReadOptions(columns=EVERY_COLUMN)).record)
    Weather.of(record)
    return record


def _from_frame(frame: object) -> Record:
    if not isinstance(frame, pd.DataFrame):
        raise StreamSimError(
            f"The weather must be a DataFrame with dates, {RAIN} and {TEMPERATURE}, not a "
            f"{type(frame).__name__}."
        )
    _places([str(heading) for heading in frame.columns])
    # As text, its dates are understood in every form that a file's are.
    has_dates = not pd.api.types.is_numeric_dtype(frame.index)
    text = frame.to_csv(index=has_dates, index_label="date" if frame.index.nlevels == 1 else None)
    return read_content(text.encode(), ReadOptions(columns=EVERY_COLUMN)).record


def _places(headings: list[str]) -> dict[str, int]:
    """Where each variable is: under our own heading, or else the only one that looks like it."""
    places = {}
    for name, pattern in _HEADINGS.items():
        found = [h for h in headings if h.lower() == name] or [
            h for h in headings if re.search(pattern, h.lower().replace("_", " "))
        ]
        if len(found) > 1:
            raise StreamSimError(
                f"The {_NOUNS[name]} could be {listed(map(quoted, found))}. Head the one to use "
                f"{name}."
            )
        if found:
            places[name] = headings.index(found[0])
        elif name != PET:
            raise StreamSimError(
                f"The weather has no column of {_NOUNS[name]}, headed {name}. It has "
                f"{listed(map(quoted, headings)) or 'no columns'}."
            )
    return places


def _monthly(record: Record) -> Record:
    """Our columns alone, by month, from the first month that has them all to the last."""
    places = _places(list(record.sites))
    if record.step == "annual":
        raise StreamSimError("The weather is annual, and a water balance needs it month by month.")
    columns = [
        without_days(
            Record(record.values[:, [place]], record.start, record.step, (name,), _unit_of(name))
        )
        for name, place in places.items()
    ]
    values = np.hstack([column.values for column in columns])
    whole = np.flatnonzero(np.isfinite(values).all(axis=1))
    if not 12 <= len(whole) <= 12 * _MAX_YEARS:
        raise StreamSimError(
            f"The weather has {counted(len(whole), 'month')} with every value. It needs at least "
            f"10 years, and at most {_MAX_YEARS}."
        )
    kept, start = values[whole[0] : whole[-1] + 1], columns[0].dates[whole[0]]
    return replace(columns[0], values=kept, start=start, sites=(*places,), unit="unknown", notes=())


def _unit_of(name: str) -> str:
    """Days of a depth add up to a month; days of temperature are averaged."""
    return "unknown" if name == TEMPERATURE else "mm"


def _check_complete(name: str, values: Floats, months: np.ndarray) -> None:
    if (gaps := ~np.isfinite(values)).any():
        raise StreamSimError(
            f"The weather has gaps: {_NOUNS[name]} is missing in {counted(gaps.sum(), 'month')}, "
            f"first in {months[gaps][0]}. A water balance carries water from month to month, so "
            "fill them, or keep the longest stretch without one."
        )


def _check_temperature(_name: str, values: Floats) -> None:
    if values.max() > _HOTTEST_MONTH:
        unit = "kelvins" if values.min() > _KELVIN else "degrees Fahrenheit"
        raise StreamSimError(
            f"The temperature reaches {values.max():.0f}, too hot for a month's mean in °C. It "
            f"looks like {unit}: convert it to degrees Celsius."
        )
    if values.min() < _COLDEST_MONTH:
        raise StreamSimError(
            f"The temperature falls to {values.min():.0f} °C, which looks like a code for a gap."
        )


def _check_depth(name: str, values: Floats) -> None:
    noun, year = _NOUNS[name], 12 * values.mean()
    # Some formulas give slightly negative evaporation in winter.
    if values.min() < (0 if name == RAIN else -8):
        raise StreamSimError(
            f"The {noun} is negative, {values.min():g}, which looks like a code for a gap."
        )
    if year < _LEAST_MM:
        raise StreamSimError(
            f"The {noun} adds up to only {year:.3g} a year. It looks like inches, or a daily "
            "rate: give millimetres (mm) in each month."
        )
    if year > _MOST_MM:
        raise StreamSimError(f"The {noun} adds up to {year:,.0f} a year, too much to be in mm.")
    if name == RAIN and is_constant(values):
        raise StreamSimError("The rain is the same in every month, so it can explain no flow.")
