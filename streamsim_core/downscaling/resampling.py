"""Drawing a whole recorded day, at every station at once, for each day to be downscaled."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from streamsim_core.arrays import Dates, Floats, Ints
from streamsim_core.downscaling.calendar import days_apart, follows_on, places_in_year
from streamsim_core.downscaling.library import AnalogueLibrary, is_wet
from streamsim_core.downscaling.period import Period
from streamsim_core.downscaling.settings import MAX_WINDOW, SamplingOptions
from streamsim_core.errors import StreamSimError
from streamsim_core.estimators.neighbours.distances import Metric, fit_metric
from streamsim_core.estimators.neighbours.leave_one_out import neighbour_chances
from streamsim_core.estimators.scaling import squared_distances
from streamsim_core.progress import Progress, silent

MAX_DRAWS = 10_000_000


@dataclass(frozen=True, eq=False)
class Realisations:
    """`sources` is (realisation, day): the day of the library whose rain each takes."""

    library: AnalogueLibrary
    dates: Dates
    sources: Ints

    def rain(self, realisation: int) -> Floats:
        return self.library.rain[self.sources[realisation]]


def fit_distance(
    name: str, library: AnalogueLibrary, iterations: int, seed: int, progress: Progress = silent
) -> Metric:
    return fit_metric(
        name,
        library.features,
        library.rain,
        k=library.k,
        seed=seed,
        iterations=iterations,
        progress=progress,
        barred=library.out_of_season if library.window < MAX_WINDOW else None,
    )


def check_draws(days: int, effort: SamplingOptions) -> None:
    if days * effort.realisations > MAX_DRAWS:
        raise StreamSimError(
            f"{effort.realisations:,} realisations of {days:,} days are more than the limit of "
            f"{MAX_DRAWS:,} days in all. Ask for at most {MAX_DRAWS // days:,}."
        )


def day_ahead(
    library: AnalogueLibrary, metric: Metric, effort: SamplingOptions, progress: Progress = silent
) -> tuple[Realisations, Floats]:
    """The paper's test: each day from all the others, knowing yesterday's recorded wet fraction.

    Also returns each day's expected rain, shaped (day, station).
    """
    search = _Search(library, metric, library.dates, is_own=True)
    chance = _chance(len(library.dates), effort)[..., 0]
    sources, expected = np.empty(chance.shape, dtype=np.int64), np.empty(library.rain.shape)
    for day, features in enumerate(library.features):
        [(near, chances)] = search.neighbours(day, features[None])
        sources[:, day] = _draw(near, chances, chance[:, day])
        expected[day] = chances @ library.rain[near]
        progress((day + 1) / len(expected))
    return Realisations(library, library.dates, sources), expected


def free_run(
    library: AnalogueLibrary,
    metric: Metric,
    period: Period,
    effort: SamplingOptions,
    progress: Progress = silent,
) -> Realisations:
    """Each realisation knows only its own yesterday. After a gap, that is any day in season."""
    search = _Search(library, metric, period.dates, is_own=period.is_own)
    chance = _chance(len(period.dates), effort)
    wet_fractions = is_wet(library.rain).mean(axis=1)
    sources = np.empty(chance.shape[:2], dtype=np.int64)
    for day, goes_on in enumerate(follows_on(period.dates)):
        yesterday = sources[:, day - 1] if goes_on else search.any_day(day, chance[:, day, 1])
        # Realisations with the same wet fraction have the same neighbours.
        fractions, group = np.unique(wet_fractions[yesterday], return_inverse=True)
        rows = np.column_stack([np.tile(period.values[day], (len(fractions), 1)), fractions])
        for index, (near, chances) in enumerate(search.neighbours(day, rows)):
            members = group == index
            sources[members, day] = _draw(near, chances, chance[members, day, 0])
        progress((day + 1) / len(period.dates))
    return Realisations(library, period.dates, sources)


class _Search:
    """The library's days that are in season for each of `dates`, by their distance."""

    def __init__(
        self, library: AnalogueLibrary, metric: Metric, dates: Dates, *, is_own: bool
    ) -> None:
        self._library, self._metric, self._dates, self._is_own = library, metric, dates, is_own
        self._coordinates = metric(library.features).T.copy()
        self._places, self._library_places = places_in_year(dates), places_in_year(library.dates)
        self._in_season = lru_cache(maxsize=None)(self._find_season)

    def neighbours(self, day: int, rows: Floats) -> list[tuple[Ints, Floats]]:
        """For each row of features, the days that can be drawn and their chances."""
        pool = self._in_season(self._places[day])
        distances = squared_distances(self._metric(rows), self._coordinates.take(pool, axis=1).T)
        if self._is_own:
            distances[:, self._library.dates[pool] == self._dates[day]] = np.inf
        found = (neighbour_chances(row, self._library.k) for row in distances)
        return [(pool[near], chances) for near, chances in found]

    def any_day(self, day: int, chance: Floats) -> Ints:
        pool = self._in_season(self._places[day])
        return pool[(chance * len(pool)).astype(int)]

    def _find_season(self, place: int) -> Ints:
        apart = days_apart(np.array([place]), self._library_places)[0]
        return np.flatnonzero(apart <= self._library.window)


def _chance(days: int, effort: SamplingOptions) -> Floats:
    """A realisation at a time, so that asking for more leaves the earlier ones unchanged."""
    check_draws(days, effort)
    return np.random.default_rng(effort.seed).random((effort.realisations, days, 2))


def _draw(near: Ints, chances: Floats, chance: Floats) -> Ints:
    return near[chances.cumsum()[:-1].searchsorted(chance, side="right")]
