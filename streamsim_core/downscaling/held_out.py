"""The four distances, compared on years that their weights were not fitted to."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from streamsim_core.arrays import Bools, Floats, Ints
from streamsim_core.downscaling.calendar import places_in_year, season_labels
from streamsim_core.downscaling.library import MIN_DAYS, AnalogueLibrary
from streamsim_core.downscaling.resampling import fit_distance
from streamsim_core.downscaling.settings import SamplingOptions
from streamsim_core.estimators.neighbours.distances import DISTANCES, Metric
from streamsim_core.estimators.neighbours.resampling import neighbour_probabilities
from streamsim_core.estimators.scaling import squared_distances
from streamsim_core.progress import Progress, part_of, silent

_MIN_YEARS = 4
TOO_FEW_YEARS = (
    f"Every error is in-sample. A test on unseen years needs {_MIN_YEARS} years, and in every "
    f"other year together {MIN_DAYS} days, with more than k in each day's season window."
)


@dataclass(frozen=True)
class HeldOut:
    """By distance, in mm²: the expected amount's mean square error, and the 95% margin of its
    difference from the plain distance's, taking years as independent.
    """

    errors: dict[str, float]
    margins: dict[str, float]


def can_hold_out(library: AnalogueLibrary) -> bool:
    """Whether the odd years and the even years can each stand alone."""
    years = _years(library)
    return years.max() + 1 >= _MIN_YEARS and all(
        len(half.dates) >= MIN_DAYS and half.days_in_window(library.dates).min() > library.ks[-1]
        for half in (_only(library, years % 2 == parity) for parity in (0, 1))
    )


def held_out_errors(
    library: AnalogueLibrary, sampling: SamplingOptions, progress: Progress = silent
) -> HeldOut:
    """Fit each distance to every other year and score it on the rest, both ways round.

    A day's neighbours come from all the years but its own. Check `can_hold_out` first.
    """
    years = _years(library)
    errors = {distance: np.empty(len(years)) for distance in DISTANCES}
    for parity in (0, 1):
        fitted, part = years % 2 == parity, part_of(progress, parity, 2)
        for distance, by_day in errors.items():
            metric = fit_distance(distance, _only(library, fitted), sampling, part)
            by_day[~fitted] = _errors_from_other_years(library, metric, years, ~fitted)
    return HeldOut(
        {distance: float(by_day.mean()) for distance, by_day in errors.items()},
        {name: _margin(by_day - errors["plain"], years) for name, by_day in errors.items()},
    )


def _years(library: AnalogueLibrary) -> Ints:
    """Numbered from 0. A winter that runs over the new year is one."""
    return np.unique(season_labels(library.dates), return_inverse=True)[1]


def _only(library: AnalogueLibrary, days: Bools) -> AnalogueLibrary:
    dates, rain, features = library.dates[days], library.rain[days], library.features[days]
    return replace(library, dates=dates, rain=rain, features=features)


def _errors_from_other_years(
    library: AnalogueLibrary, metric: Metric, years: Ints, days: Bools
) -> list[float]:
    points, places = metric(library.features), places_in_year(library.dates)
    errors = []
    for day in np.flatnonzero(days):
        in_season = library.in_window(places[day, None], places)[0]
        pool = np.flatnonzero(in_season & (years != years[day]))
        distances = squared_distances(points[day, None], points[pool])[0]
        near, probabilities = neighbour_probabilities(distances, metric.k)
        expected = probabilities @ library.rain[pool[near]]
        errors.append(float(np.square(expected - library.rain[day]).mean()))
    return errors


def _margin(differences: Floats, years: Ints) -> float:
    """Of their mean, by Student's t on a standard error that is clustered by year."""
    totals = np.bincount(years, differences - differences.mean())
    standard_error = np.sqrt(len(totals) * totals.var(ddof=1)) / len(years)
    return float(stdtrit(len(totals) - 1, 0.975) * standard_error)
