"""A made-up catchment whose true response is known, and fits to try futures on."""

from functools import cache

import numpy as np
import pandas as pd

from streamsim_core import MODELS, futures
from tests.support import ar1, record_of, seasonal_flows

YEARS = 20


@cache
def weather():
    random, months = np.random.default_rng(3), np.arange(12 * YEARS)
    wave = -np.cos(months * np.pi / 6)
    columns = {
        "rain_mm": random.gamma(4, 20, len(months)) * random.lognormal(0, 0.15, YEARS).repeat(12),
        "temperature_c": 6 + 12 * wave + random.normal(0, 1.5, len(months)),
        "pet_mm": 55 * (1 + 0.9 * wave),
    }
    return pd.DataFrame(columns, pd.date_range("1950-01-01", periods=len(months), freq="MS"))


def true_flows(rain=0, warming=0):
    """Not the abcd model: degree-day snow, a bucket that spills, and a linear store."""
    pack, soil, store, flows = 0, 100, 20, []
    for depth, degrees, pet in weather().to_numpy():
        depth, warm = depth * (1 + rain / 100), degrees + warming
        snow = depth * np.clip((2 - warm) / 5, 0, 1)
        melt = min(pack + snow, 25 * max(warm, 0))
        pack += snow - melt
        spill = (depth - snow + melt) * min(soil / 200, 1) ** 2
        soil += depth - snow + melt - spill
        soil *= np.exp(-pet * (1 + warming / max(degrees + 5, 5)) / 200)
        flows.append(0.6 * (store + spill))
        store = 0.4 * (store + spill)
    return np.array(flows)


@cache
def catchment_fit():
    """In a unit of its own, as if times an area."""
    return MODELS["ism"]().fit(record_of(37 * true_flows()))


@cache
def calibrated():
    return futures.climate(catchment_fit(), weather())


@cache
def river_fit(kind="monthly", uncertain=False):
    """Sixty years from 1950, of which the last twenty are drier."""
    flows = seasonal_flows(60) * np.repeat([1, 1, 0.75], 240)
    if kind == "annual":
        record = record_of(flows.reshape(60, 12).sum(axis=1), "annual")
    elif kind == "monthly":
        record = record_of(flows, unit="hm3")
    else:
        other = 0.3 * flows * np.exp(0.3 * ar1(720, seed=5))
        record = record_of(np.c_[flows, other, flows + other], unit="hm3")
    model = MODELS["kirsch" if kind == "basin" else "par"]
    return model(record_uncertainty=uncertain, basin="total" if kind == "total" else "auto").fit(
        record
    )


def recorded_totals(fit):
    """Shaped (year, site)."""
    return np.column_stack([series.annual for series in fit._series])


def totals(fit, traces=400, years=40):
    """Shaped (trace, year, site)."""
    return fit.simulate(traces, years).flows.sum(axis=2)
