"""Drawing a whole recorded day, at every station at once, for each day to be downscaled."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from streamsim_core.arrays import Dates, Floats, Ints
from streamsim_core.downscaling.calendar import follows_on, places_in_year
from streamsim_core.downscaling.library import AnalogueLibrary, is_wet
from streamsim_core.downscaling.period import Period
from streamsim_core.downscaling.settings import MAX_WINDOW, SamplingOptions
from streamsim_core.errors import StreamSimError
from streamsim_core.estimators.neighbours.distances import Metric, fit_metric
from streamsim_core.estimators.neighbours.resampling import draw_among, neighbour_probabilities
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
        """One realisation's depths in mm, shaped (day, station)."""
        return self.library.rain[self.sources[realisation]]


def fit_distance(
    name: str, library: AnalogueLibrary, sampling: SamplingOptions, progress: Progress = silent
) -> Metric:
    """`fit_metric` for the library's rain, with neighbours kept to the season window."""
    return fit_metric(
        name,
        library.features,
        library.rain,
        library.ks,
        seed=sampling.seed,
        iterations=sampling.iterations,
        likelihood=sampling.likelihood,
        progress=progress,
        barred=library.out_of_season if library.window < MAX_WINDOW else None,
    )


def check_draws(days: int, sampling: SamplingOptions) -> None:
    """Refuse more than `MAX_DRAWS` days in all the realisations together."""
    if days * sampling.realisations > MAX_DRAWS:
        raise StreamSimError(
            f"{sampling.realisations:,} realisations of {days:,} days are more than the limit of "
            f"{MAX_DRAWS:,} days in all. Ask for at most {MAX_DRAWS // days:,}."
        )


def day_ahead(
    library: AnalogueLibrary, metric: Metric, sampling: SamplingOptions, progress: Progress = silent
) -> tuple[Realisations, Floats]:
    """The paper's test: each day from all the others, knowing yesterday's recorded wet fraction.

    Also returns each day's expected rain, shaped (day, station).
    """
    search = _AnalogueSearch(library, metric, library.dates, is_own=True)
    uniforms = _uniforms(len(library.dates), sampling)[..., 0]
    sources, expected = np.empty(uniforms.shape, dtype=np.int64), np.empty(library.rain.shape)
    for day, features in enumerate(library.features):
        [(near, probabilities)] = search.neighbours(day, features[None])
        sources[:, day] = draw_among(near, probabilities, uniforms[:, day])
        expected[day] = probabilities @ library.rain[near]
        progress((day + 1) / len(expected))
    return Realisations(library, library.dates, sources), expected


def free_run(
    library: AnalogueLibrary,
    metric: Metric,
    period: Period,
    sampling: SamplingOptions,
    progress: Progress = silent,
) -> Realisations:
    """Downscale a period by conditional k-NN resampling (Mehrotra and Sharma 2006).

    Each realisation knows only its own yesterday. After a gap, that is any day in season.

    Parameters
    ----------
    library
        The recorded days that can be drawn.
    metric
        From `fit_distance` on the same library.
    period
        The days to downscale, with their predictors.
    sampling
        How many realisations, and the seed.
    """
    search = _AnalogueSearch(library, metric, period.dates, is_own=period.is_own)
    uniforms = _uniforms(len(period.dates), sampling)
    wet_fractions = is_wet(library.rain).mean(axis=1)
    sources = np.empty(uniforms.shape[:2], dtype=np.int64)
    for day, goes_on in enumerate(follows_on(period.dates)):
        yesterday = sources[:, day - 1] if goes_on else search.any_day(day, uniforms[:, day, 1])
        # Realisations with the same wet fraction have the same neighbours.
        fractions, group = np.unique(wet_fractions[yesterday], return_inverse=True)
        rows = np.column_stack([np.tile(period.values[day], (len(fractions), 1)), fractions])
        for index, (near, probabilities) in enumerate(search.neighbours(day, rows)):
            members = group == index
            sources[members, day] = draw_among(near, probabilities, uniforms[members, day, 0])
        progress((day + 1) / len(period.dates))
    return Realisations(library, period.dates, sources)


class _AnalogueSearch:
    """The library's days that are in season for each of `dates`, by their distance."""

    def __init__(
        self, library: AnalogueLibrary, metric: Metric, dates: Dates, *, is_own: bool
    ) -> None:
        self._library, self._metric, self._dates, self._is_own = library, metric, dates, is_own
        self._coordinates = metric(library.features).T.copy()
        self._places, self._library_places = places_in_year(dates), places_in_year(library.dates)
        self._in_season = lru_cache(maxsize=None)(self._find_season)

    def neighbours(self, day: int, rows: Floats) -> list[tuple[Ints, Floats]]:
        """For each row of features, the days that can be drawn and their probabilities."""
        pool = self._in_season(self._places[day])
        distances = squared_distances(self._metric(rows), self._coordinates.take(pool, axis=1).T)
        if self._is_own:
            distances[:, self._library.dates[pool] == self._dates[day]] = np.inf
        found = (neighbour_probabilities(row, self._metric.k) for row in distances)
        return [(pool[near], probabilities) for near, probabilities in found]

    def any_day(self, day: int, uniforms: Floats) -> Ints:
        pool = self._in_season(self._places[day])
        return pool[(uniforms * len(pool)).astype(int)]

    def _find_season(self, place: int) -> Ints:
        return np.flatnonzero(self._library.in_window(np.array([place]), self._library_places)[0])


def _uniforms(days: int, sampling: SamplingOptions) -> Floats:
    """A realisation at a time, so that asking for more leaves the earlier ones unchanged."""
    check_draws(days, sampling)
    return np.random.default_rng(sampling.seed).random((sampling.realisations, days, 2))
