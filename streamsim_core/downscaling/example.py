"""Made-up tables, for trying the method where the truth is known."""

from functools import cache

import numpy as np

from streamsim_core.arrays import Dates, Floats
from streamsim_core.data.record import Record
from streamsim_core.downscaling.calendar import months_of

_STATIONS = ("Harbour", "Airport", "Vineyard", "Dam", "Ridge", "Plateau")
_PREDICTORS = ("Pressure (hPa)", "Onshore wind (m/s)", "Humidity (%)", "Noise")
_MEANS, _SPREADS = np.array([1015, 1, 65, 0]), np.array([7, 4, 9, 1])
_JUNE = 6


@cache
def example_tables() -> tuple[Record, Record]:
    """Rain and predictors for 20 Junes.

    Low pressure brings rain everywhere, and an onshore wind to the coast; humidity adds a little,
    and the last predictor nothing.
    """
    random = np.random.default_rng(2006)
    dates: Dates = np.arange("2001-06-01", "2020-07-01", dtype="M8[D]")
    air = _persistent(random, len(dates), len(_PREDICTORS))
    pressure, wind, humidity, _ = air.T[:, :, None]
    coastal = np.linspace(1, 0.2, len(_STATIONS))
    unexplained = 0.2 * _persistent(random, len(dates), 1)
    local = 0.35 * random.standard_normal((len(dates), len(_STATIONS)))
    lift = -0.7 * pressure + 0.7 * coastal * wind + 0.35 * humidity + unexplained + local
    rain = 8 * np.maximum(lift - 0.1, 0)
    in_use = months_of(dates) == _JUNE

    def table(values: Floats, names: tuple[str, ...]) -> Record:
        return Record(np.where(in_use[:, None], values.round(1), np.nan), dates[0], "daily", names)

    return table(rain, _STATIONS), table(_MEANS + _SPREADS * air, _PREDICTORS)


def _persistent(random: np.random.Generator, days: int, columns: int) -> Floats:
    """Standard normal, with a lag-1 correlation of 0.6."""
    values = random.standard_normal((days, columns))
    for day in range(1, days):
        values[day] = 0.6 * values[day - 1] + 0.8 * values[day]
    return values
