"""The paper's measures of day-by-day agreement: Table 6's errors and figure 4's success rates."""

from collections.abc import Mapping

import numpy as np

from streamsim_core.arrays import Bools, Dates, Floats
from streamsim_core.downscaling.calendar import follows_on
from streamsim_core.downscaling.library import is_wet
from streamsim_core.downscaling.resampling import Realisations

AMOUNT = "Daily amount (mm²)"
EXPECTED = "Expected amount (mm²)"
ALL_DAYS = "All days"


def mean_square_errors(run: Realisations, expected: Floats) -> dict[str, Floats]:
    """Eq. 15 for each station, by attribute. A class of days that never occurs is left out."""
    rain, wet = run.library.rain, is_wet(run.library.rain)
    amount, occurrence = np.zeros(rain.shape), np.zeros(rain.shape)
    for sources in run.sources:
        amount += np.square(rain[sources] - rain) / len(run.sources)
        occurrence += (wet[sources] != wet) / len(run.sources)
    errors = {
        EXPECTED: np.square(expected - rain).mean(axis=0),
        AMOUNT: amount.mean(axis=0),
        "Daily occurrence": occurrence.mean(axis=0),
        "Month's wettest day (mm²)": _on_wettest_days(amount, rain, run.dates),
    }
    for label, days in _by_wet_fraction(wet).items():
        if days.any():
            errors[f"{label}: amount (mm²)"] = amount[days].mean(axis=0)
            errors[f"{label}: occurrence"] = occurrence[days].mean(axis=0)
    return errors


def success_rates(run: Realisations) -> dict[str, Floats]:
    """How often a station is rightly wet or dry; NaN where the condition never arises.

    "After a wet day" means wet in both the record and the realisation.
    """
    wet, goes_on = is_wet(run.library.rain), follows_on(run.dates)[1:, None]
    hits, cases = np.zeros((2, 3, wet.shape[1]))
    for sources in run.sources:
        right = wet[sources] == wet
        after_right = goes_on & right[:-1]
        after = np.array([after_right & wet[:-1], after_right & ~wet[:-1]])
        hits += [right.sum(axis=0), *(after & right[1:]).sum(axis=1)]
        cases += [np.full(wet.shape[1], len(wet)), *after.sum(axis=1)]
    rates = hits / np.where(cases > 0, cases, np.nan)
    return dict(zip((ALL_DAYS, "After a wet day", "After a dry day"), rates, strict=True))


def chance_success(rain: Floats) -> Floats:
    """Each station's success rate if days were drawn at random."""
    share = is_wet(rain).mean(axis=0)
    return share**2 + (1 - share) ** 2


def shares_won(errors: Mapping[str, Floats]) -> dict[str, float]:
    """The share of stations at which each distance has the least error. Ties are split."""
    table = np.array(list(errors.values()))
    least = table <= table.min(axis=0) * (1 + 1e-12)
    return dict(zip(errors, (least / least.sum(axis=0)).mean(axis=1).tolist(), strict=True))


def _on_wettest_days(errors: Floats, rain: Floats, dates: Dates) -> Floats:
    starts = np.unique(dates.astype("M8[M]"), return_index=True)[1]
    months = zip(starts, np.split(rain, starts[1:]), strict=True)
    wettest = np.array([start + month.argmax(axis=0) for start, month in months])
    return np.take_along_axis(errors, wettest, axis=0).mean(axis=0)


def _by_wet_fraction(wet: Bools) -> dict[str, Bools]:
    thirds, stations = 3 * wet.sum(axis=1), wet.shape[1]
    few, most = thirds < stations, thirds > 2 * stations
    return {"Under ⅓ wet": few, "⅓ to ⅔ wet": ~few & ~most, "Over ⅔ wet": most}
