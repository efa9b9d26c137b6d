"""Made-up inputs for trying each future on any record. Each says so in its name.

They are generated from the record itself, so they agree with it and prove nothing about it.
"""

import numpy as np
from scipy.special import ndtri

from streamsim_core.arrays import Floats, shifted
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import MIN_YEARS, usable_series
from streamsim_core.data.stored import StoredEnsemble, StoredRecord
from streamsim_core.errors import StreamSimError
from streamsim_core.futures.future_fit import volumes_together
from streamsim_core.futures.specs import ClimateFuture, ImportedFuture, TreeRingFuture
from streamsim_core.futures.weather import RAIN, TEMPERATURE
from streamsim_core.models.frame.basin import in_common, stacked

_RING_YEARS = 800
_RING_LAG_1 = 0.45
_RING_AGREEMENT = 0.8
_WEATHER_YEARS = 100
_TRACES, _YEARS, _DRYING = 100, 100, 0.3


def example_rings(record: Record) -> TreeRingFuture:
    """Eight persistent centuries that end with the record, and follow it there."""
    from scipy.signal import lfilter  # slow to load

    all_series, random = usable_series(record), np.random.default_rng(762)
    last = int(np.clip(all_series[0].years[-1], _RING_YEARS, 9999))
    shocks = random.standard_normal(_RING_YEARS)
    scores = lfilter([np.sqrt(1 - _RING_LAG_1**2)], [1, -_RING_LAG_1], shocks)
    totals = volumes_together(all_series).sum(axis=1)
    places = all_series[0].years - last + _RING_YEARS - 1
    shared = np.isfinite(totals) & (places >= 0) & (places < _RING_YEARS)
    scores[places[shared]] *= np.sqrt(1 - _RING_AGREEMENT**2)
    scores[places[shared]] += _RING_AGREEMENT * _normal_scores(totals[shared])
    start = np.datetime64(f"{last - _RING_YEARS + 1:04}-01-01")
    rings = Record(np.exp(0.25 * scores).round(3)[:, None], start, "annual", ("Made-up rings",))
    return TreeRingFuture(rings=StoredRecord.of(rings), is_example=True)


def example_weather(record: Record) -> ClimateFuture:
    """A temperate climate whose rain follows the river, and is warmest when that is lowest."""
    all_series, random = in_common(usable_series(record)), np.random.default_rng(1981)
    volumes = volumes_together(all_series)[-_WEATHER_YEARS:].clip(0)
    if np.isfinite(volumes).all(axis=1).sum() < MIN_YEARS:
        raise StreamSimError("The record's last century has too many gaps to make up its weather.")
    usual = np.nanmean(volumes, axis=0)
    relative = np.nan_to_num(volumes / (usual + 1e-12), nan=1)
    shape = (len(volumes), 12)
    rain = 90 * (0.1 + 0.9 * relative) ** 0.55 * (0.2 + 0.8 * usual / usual.mean()) ** 0.2
    rain = rain * random.lognormal(0, 0.12, shape)
    angles = 2 * np.pi * np.arange(12) / 12
    wettest = np.angle(np.resize(usual, 12) @ np.exp(1j * angles) + 1e-6 * usual.sum())
    temperature = 11 - 10 * np.cos(angles - wettest + np.pi / 4) + random.normal(0, 1, shape)
    values = np.column_stack([rain.ravel(), temperature.ravel()]).round(1)
    start = shifted(all_series[0].start, 12 * (len(all_series[0].flows) - len(volumes)))
    weather = Record(values, start, "monthly", (RAIN, TEMPERATURE))
    return ClimateFuture(weather=StoredRecord.of(weather), rain=-10, warming=2, is_example=True)


def example_ensemble(record: Record) -> ImportedFuture:
    """The record's years from random starts, each trace drying by its own amount."""
    all_series, random = in_common(usable_series(record)), np.random.default_rng(2100)
    first = all_series[0]
    years = stacked(all_series)[first.whole]
    rows = (random.integers(len(years), size=(_TRACES, 1)) + np.arange(_YEARS)) % len(years)
    factors = 1 - np.outer(random.uniform(0, 2 * _DRYING, _TRACES), np.linspace(0, 1, _YEARS))
    flows, sites = years[rows] * factors[..., None, None], tuple(s.site for s in all_series)
    ensemble = Ensemble(flows, sites, first.unit, first.seasons.year_start, "a drying century")
    return ImportedFuture(ensemble=StoredEnsemble.of(ensemble), is_example=True)


def _normal_scores(values: Floats) -> Floats:
    from scipy.stats import rankdata  # slow to load

    return ndtri((rankdata(values) - 0.5) / len(values))
