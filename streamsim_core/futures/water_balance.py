"""A monthly water balance: the abcd model (Thomas 1981) beneath a snow store."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from streamsim_core.arrays import Floats

# A month's mean hides cold days and high ground, so snow falls and melts over a range of it.
_SNOW_SPREAD = 2.0  # °C


@dataclass(frozen=True)
class Catchment:
    """The parameters, each with one value for every run."""

    a: Floats
    """Below 1, water runs off before the soil is full."""
    b: Floats
    """The most that the soil can hold and evaporate in a month, in mm."""
    c: Floats
    """The share of the surplus that recharges groundwater."""
    d: Floats
    """The share of groundwater that reaches the river each month."""
    snow_below: Floats
    """The temperature at which half of the precipitation is snow, in °C."""
    melt_above: Floats
    """The temperature at which half of the pack melts in a month, in °C."""
    pet_factor: Floats
    """Corrects potential evaporation, or equally a gauge that catches too little rain."""

    @classmethod
    def at(cls, places: Floats) -> "Catchment":
        """From places (parameter, run) between 0 and 1 in each parameter's range."""
        a, b, c, d, snow, melt, pet = places
        return cls(
            a=1 - 0.5 * 0.002**a,
            b=40 * 40**b,
            c=0.95 * c,
            d=0.02 * 50**d,
            snow_below=-6 + 10 * snow,
            melt_above=-2 + 12 * melt,
            pet_factor=0.4 * 5**pet,
        )


PARAMETERS = len(Catchment.__dataclass_fields__)


@dataclass(frozen=True)
class Balance:
    """In mm. Rain less `flow` less `evaporation` adds up to what is `stored` at the end."""

    flow: Floats
    """Shaped (month, run)."""
    evaporation: Floats
    """Of all the months together, for each run."""
    stored: Floats


def water_balance(catchment: Catchment, rain: Floats, temperature: Floats, pet: Floats) -> Balance:
    """Run the catchment from empty stores. The weather is shaped (month, run), or (month, 1)."""
    snow = rain * expit((catchment.snow_below - temperature) / _SNOW_SPREAD)
    melting = expit((temperature - catchment.melt_above) / _SNOW_SPREAD)
    retained = np.exp(-catchment.pet_factor * pet / catchment.b)
    liquid = rain - snow
    surplus = np.empty(np.broadcast_shapes(snow.shape, retained.shape))
    pack, soil, ground, evaporation = (np.zeros(surplus.shape[1:]) for _ in range(4))
    half, ratio, b = 0.5 / catchment.a, catchment.b / catchment.a, catchment.b
    for month in range(len(surplus)):
        pack += snow[month]
        melt = pack * melting[month]
        pack -= melt
        available = soil + liquid[month] + melt
        middle = (available + b) * half
        opportunity = middle - np.sqrt(middle * middle - available * ratio)
        surplus[month] = available - opportunity
        soil = opportunity * retained[month]
        evaporation += opportunity - soil
    recharge = catchment.c * np.maximum(surplus, 0, out=surplus)
    flow = surplus - recharge
    for month in range(len(flow)):
        ground += recharge[month]
        baseflow = catchment.d * ground
        ground -= baseflow
        flow[month] += baseflow
    return Balance(flow, evaporation, pack + soil + ground)
