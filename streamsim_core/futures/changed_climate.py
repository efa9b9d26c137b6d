"""Futures with other rain and warmth: through a water balance, or through assumed sensitivities."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import ADVISED_YEARS, SiteSeries
from streamsim_core.errors import StreamSimError
from streamsim_core.futures.calibration import Calibration, Overlap, calibrate
from streamsim_core.futures.future_fit import FutureFit, series_of, volumes_together
from streamsim_core.futures.response import (
    MAX_ELASTICITY,
    MAX_PER_DEGREE,
    RAINS,
    WARMINGS,
    ClimateChange,
    ClimateResponse,
    check_within,
    wetness_weights,
)
from streamsim_core.futures.water_balance import Catchment
from streamsim_core.futures.weather import Weather
from streamsim_core.models.frame.fit import Fit
from streamsim_core.progress import Progress, shows_progress, silent

LEAST_SKILL = 0.1
_FAIR_SKILL = 0.4
_WETNESS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # quantiles of the annual volumes
_WETNESS_WIDTH = 0.15
_TINY = 1e-12


@shows_progress("Calibrating")
def climate(
    fit: Fit,
    weather: pd.DataFrame | Record,
    rain: float = 0,
    warming: float = 0,
    *,
    growing: bool = False,
    progress: Progress = silent,
) -> FutureFit:
    """The fit's traces in a climate with other rain and warmth.

    A monthly water balance with snow (abcd, Thomas 1981) is calibrated on the record, and run on
    the recorded and on the changed weather. The ratio of the two, by month and by the year's
    wetness, multiplies the traces, so the balance's own bias cancels. Neither the flows' unit nor
    the catchment's area is needed. The sites of a basin share one balance.

    Parameters
    ----------
    fit
        Of a monthly or annual record.
    weather
        The catchment's monthly weather without gaps: dates, `rain_mm`, `temperature_c` and, if
        known, `pet_mm`. It must share 10 whole years with the record.
    rain
        The change in every month's precipitation, in %, from -50 to 50.
    warming
        In °C, from -3 to 8. With neither change, the flows are exactly the fit's.
    growing
        Whether the changes build evenly, from none in the first year to all in the last.
    progress
        Called with the share of the calibration that is done, from 0 to 1.

    Returns
    -------
    A `FutureFit`, whose `measures` hold the `skill` on unseen years.

    Raises
    ------
    StreamSimError
        If the weather is unusable, or the water balance has no skill on unseen years.
    """
    all_series, change = series_of(fit), ClimateChange(rain, warming, growing)
    volumes = volumes_together(all_series)
    overlap = Overlap.of(all_series[0], volumes, Weather.of(weather))
    found = calibrate(overlap, progress)
    if found.skill < LEAST_SKILL:
        raise StreamSimError(_no_skill(found))
    response = _response(all_series, *_factor_table(overlap, found.catchment))
    elasticity = overlap.elasticity(overlap.flows, np.ones(len(overlap.years), bool)).item()
    return (
        FutureFit(fit)
        .with_climate(response, change)
        .described(
            change.name,
            [_skill_in_words(overlap, found), _response_in_words(response, volumes, elasticity)],
            _cautions(overlap, found, len(all_series)),
            skill=found.skill,
            efficiency=found.efficiency,
            annual_efficiency=found.annual_efficiency,
            recorded_elasticity=elasticity,
        )
    )


def sensitivities(
    fit: Fit,
    rain: float = 0,
    warming: float = 0,
    *,
    elasticity: float = 2,
    per_degree: float = -5,
    growing: bool = False,
) -> FutureFit:
    """The fit's traces in another climate, by sensitivities that you assume.

    Every flow is multiplied by (1 + elasticity * rain / 100) * (1 + per_degree * warming / 100),
    with neither term below zero.

    Parameters
    ----------
    fit, rain, warming, growing
        As in `climate`.
    elasticity
        The change of flow, in %, for each 1 % of rain: from 0 to 6.
    per_degree
        The change of flow, in %, for each °C of warming: from -25 to 25.
    """
    all_series, change = series_of(fit), ClimateChange(rain, warming, growing)
    check_within("The elasticity", elasticity, 0, MAX_ELASTICITY)
    check_within(
        "The change of flow for each °C, in %,", per_degree, -MAX_PER_DEGREE, MAX_PER_DEGREE
    )
    factors = np.outer(
        (1 + elasticity * RAINS / 100).clip(0), (1 + per_degree * WARMINGS / 100).clip(0)
    )
    table = np.tile(factors[..., None, None], (all_series[0].seasons.count, 1))
    assumed = (
        f"Assumed, not measured: 1 % less rain takes {elasticity:g} % of the flow, and each °C "
        f"changes it by {per_degree:+g} %. Every month changes alike, so snow melts no earlier."
    )
    future = FutureFit(fit).with_climate(_response(all_series, table, np.ones(1)), change)
    return future.described(change.assumed_name, [], [assumed])


def _response(all_series: Sequence[SiteSeries], table: Floats, wetness: Floats) -> ClimateResponse:
    """`wetness` is relative to the mean of all the sites' volumes."""
    mean_year = sum(float(np.nanmean(series.annual)) for series in all_series)
    return ClimateResponse(table, wetness, all_series[0].seasons, mean_year or 1)


def _factor_table(overlap: Overlap, catchment: Catchment) -> tuple[Floats, Floats]:
    """A `ClimateResponse`'s table, and its wetness."""
    rains, warmings = (each.ravel() for each in np.meshgrid(RAINS, WARMINGS, indexing="ij"))
    flows = overlap.modelled(catchment, rains, warmings)
    base = flows[..., (rains == 0) & (warmings == 0)]
    flows, base = (each / base.sum(axis=1).mean() for each in (flows, base))
    after, before = _by_wetness(flows, base), _by_wetness(base, base)
    observed = overlap.flows[..., None]
    recorded = _by_wetness(observed, observed)
    # A month that the balance leaves almost dry must not multiply the river's real flow in it.
    table = 1 + (after - before) / np.where(after > before, np.maximum(before, recorded), before)
    # The balance's seasons are not quite the record's, yet years must change as its years do.
    table *= (
        after.sum(axis=0)
        / before.sum(axis=0)
        / np.average(table, axis=0, weights=np.broadcast_to(recorded, table.shape))
    )
    totals = overlap.flows.sum(axis=1, keepdims=True)
    wetness = np.quantile(totals, _WETNESS) + _TINY * np.arange(len(_WETNESS))
    water = overlap.flows.T @ wetness_weights(totals, wetness)[..., 0]
    table *= flows.sum(axis=(0, 1)) / np.einsum("mk,mkr->r", water, table)
    return np.moveaxis(table, 2, 0).reshape(len(RAINS), len(WARMINGS), *table.shape[:2]), wetness


def _by_wetness(flows: Floats, ranked_by: Floats) -> Floats:
    """Flows (year, season, run) averaged over years of like rank: (season, wetness, run)."""
    from scipy.stats import rankdata  # slow to load

    ranks = (rankdata(ranked_by.sum(axis=(1, 2))) - 0.5) / len(flows)
    weights = np.exp(-0.5 * ((ranks[:, None] - _WETNESS) / _WETNESS_WIDTH) ** 2)
    return np.einsum("yk,ymr->mkr", weights / weights.sum(axis=0), flows) + _TINY


def _no_skill(found: Calibration) -> str:
    return (
        "The water balance has no skill: on years that it was not calibrated on, it does little or "
        f"no better than the usual flow for the time of year (skill {max(found.skill, -9):.2f}, "
        f"and {LEAST_SKILL} is needed). The weather may be another place's or misdated, or dams "
        "may rule the river. Check the file, or assume sensitivities instead."
    )


def _skill_in_words(overlap: Overlap, found: Calibration) -> str:
    monthly = f"{found.efficiency:.2f} for months and " if overlap.flows.shape[1] > 1 else ""
    return (
        f"The water balance was calibrated on {len(overlap.years)} years, {overlap.years[0]} to "
        f"{overlap.years[-1]}. On years that it did not see, its skill is {found.skill:.2f}, where "
        "0 is no better than the usual flow for the time of year and 1 is perfect. Its "
        f"Nash-Sutcliffe efficiency there is {monthly}{found.annual_efficiency:.2f} for years."
    )


def _response_in_words(response: ClimateResponse, volumes: Floats, elasticity: float) -> str:
    whole = volumes[np.isfinite(volumes).all(axis=1), :, None]
    drier, warmer = (
        100 * (response.applied(whole, change).sum() / whole.sum() - 1)
        for change in (ClimateChange(rain=-10), ClimateChange(warming=1))
    )
    return (
        f"With 10 % less rain the flow changes by {drier:+.0f} %, where the record's own wet and "
        f"dry years suggest {100 * (0.9**elasticity - 1):+.0f} %. With 1 °C of warming it changes "
        f"by {warmer:+.0f} %."
    )


def _cautions(overlap: Overlap, found: Calibration, sites: int) -> list[str]:
    cautions = {
        "The water balance explains little of this river, so take its changes as rough.": (
            min(found.skill, found.annual_efficiency) < _FAIR_SKILL
        ),
        f"Only {len(overlap.years)} years have both flow and weather, so the river's sensitivity "
        "to rain is uncertain.": len(overlap.years) < ADVISED_YEARS,
        "The weather has no potential evaporation, so that is estimated from temperature.": (
            overlap.weather.given_pet is None
        ),
        "Annual flows cannot show when snow melts, so the effect of warming is rough.": (
            overlap.flows.shape[1] == 1
        ),
        "One water balance serves the whole basin, so every site changes by the same share. To "
        "give a site its own, choose it alone, with its own weather.": sites > 1,
    }
    return [caution for caution, applies in cautions.items() if applies]
