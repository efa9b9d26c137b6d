"""Nearest-neighbour resampling and its cross-validation (Lall and Sharma 1996)."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.estimators.neighbours.ranking import Ranking, sorted_keys
from streamsim_core.estimators.neighbours.tables import (
    GridTable,
    LineTable,
    NeighbourTable,
    TabulatedRanking,
)

_TIE_DIGITS = 9
_RANK_STEPS = 2**14
_MOST_TABLE_WORK = 1_000_000
_MOST_GRIDDED_POINTS = 300


def square_root_rule(points: int) -> int:
    """The rule of thumb for k: the square root of the sample size (Lall and Sharma 1996)."""
    return max(1, round(points**0.5))


def k_choices(points: int, most: int) -> tuple[int, ...]:
    """The ks to try: up to twice the rule of thumb, or `most`, in steps of about a quarter."""
    largest = min(2 * square_root_rule(points), most)
    steps = 1 + int(np.log(largest) / np.log(1.25))
    return tuple(sorted({round(k) for k in np.geomspace(1, largest, steps)}))


def rank_weights(k: int) -> Floats:
    """The resampling kernel (eq. 4): the probability of each of k ranks, proportional to 1/rank."""
    weights = 1 / np.arange(1, k + 1)
    return weights / weights.sum()


@cache
def _cumulative_weights(k: int) -> Floats:
    return np.concatenate([[0], rank_weights(k).cumsum()])


def neighbour_probabilities(distances: Floats, k: int) -> tuple[Ints, Floats]:
    """The distribution that k-NN draws from for one query (eq. 4).

    Tied neighbours share their ranks' probabilities, as random tie-breaking does on average.

    Parameters
    ----------
    distances
        Squared, from the query to each standardised point; infinite to leave a point out.
    k
        How many ranks count. Ties at the last rank can make the neighbours more than k.

    Returns
    -------
    The indices of the points that can be drawn, and the probability of each.
    """
    distances, within = distances.round(_TIE_DIGITS), _cumulative_weights(k)
    near = np.flatnonzero(distances <= np.partition(distances, k - 1)[k - 1])
    ordered = np.sort(distances[near])
    first, last = (ordered.searchsorted(distances[near], side) for side in ("left", "right"))
    return near, (within[np.minimum(last, k)] - within[first]) / (last - first)


def draw_among(near: Ints, probabilities: Floats, uniforms: Floats) -> Ints:
    """One draw from a result of `neighbour_probabilities` for each of `uniforms`."""
    return near[probabilities.cumsum()[:-1].searchsorted(uniforms, side="right")]


class Neighbours:
    """The k-nearest-neighbour bootstrap of a fixed sample (Lall and Sharma 1996).

    Parameters
    ----------
    points
        Standardised, shaped (point, coordinate). With one coordinate, the neighbours are usually
        read from an exact table.
    k
        How many neighbours can be drawn.
    approximate
        With two coordinates, allow the neighbours of the query's cell in a fine grid.
    """

    def __init__(self, points: Floats, k: int, *, approximate: bool = False) -> None:
        self.points, self.k = points, k
        shares = (np.arange(_RANK_STEPS) + 0.5) / _RANK_STEPS
        self._ranks = np.searchsorted(_cumulative_weights(k)[1:-1], shares).astype(np.int16)
        count, dimensions = points.shape
        self._table: NeighbourTable | None = None
        if dimensions == 1 and count**2 * k <= _MOST_TABLE_WORK:
            self._table = LineTable(points, k)
        elif dimensions == 2 and approximate and count <= _MOST_GRIDDED_POINTS:
            self._table = GridTable(points, k)

    def draw(self, queries: Floats, rank_uniforms: Floats, tie_uniforms: Floats) -> Ints:
        """The index of one neighbour of each query, drawn with `rank_weights`.

        Parameters
        ----------
        queries
            Shaped (query, coordinate), scaled as the points are.
        rank_uniforms, tie_uniforms
            One uniform number each for every query, to pick the rank and to break a tie.
        """
        ranks = self._ranks.take((rank_uniforms * _RANK_STEPS).astype(np.int64)).astype(np.int64)
        return self.rank(queries).at(ranks, tie_uniforms)

    def summarised(
        self, summary: Callable[[Ints], Floats]
    ) -> Callable[[Ranking | TabulatedRanking], Floats]:
        """A function from a ranking to a `summary` of each query's k neighbours (query, k).

        With a table, the summary is worked out once for each of its regions.
        """
        if self._table is None:
            return partial(_summarise, summary, self.k)
        return partial(_look_up, summary(self._table.order[:, : self.k].astype(np.int64)))

    def rank(self, queries: Floats) -> Ranking | TabulatedRanking:
        """The points in order of distance from each of `queries` (query, coordinate)."""
        if self._table is None:
            return Ranking(queries, self.points)
        return TabulatedRanking(self._table, self._table.regions(queries))


def _summarise(
    summary: Callable[[Ints], Floats], k: int, ranking: Ranking | TabulatedRanking
) -> Floats:
    return summary(ranking.nearest(k))


def _look_up(summaries: Floats, ranking: TabulatedRanking) -> Floats:
    return summaries.take(ranking.regions, axis=0)


def gcv_scores(points: Floats, targets: Floats, largest_k: int) -> Floats:
    """Generalised cross-validation error of k-NN, for each k (Lall and Sharma 1996, eq. 9).

    Each point is its own first neighbour, so k = 1 would be 0/0. Tied neighbours count with their
    mean, which is what random tie-breaking gives on average.

    Parameters
    ----------
    points
        Standardised, shaped (point, coordinate).
    targets
        What followed each point, in any unit.
    largest_k
        At most the number of points.

    Returns
    -------
    One score for each k from 2 to `largest_k`, in the unit of `targets` squared.
    """
    keys, bits = sorted_keys(points, points)
    successors = np.empty((len(points), largest_k))
    successors[:, 0] = targets
    for row, row_keys in enumerate(keys):
        order = row_keys & ((1 << bits) - 1)
        others = order != row
        _, tie = np.unique(row_keys[others] >> bits, return_inverse=True)
        means = np.bincount(tie, targets[order[others]]) / np.bincount(tie)
        successors[row, 1:] = means[tie[: largest_k - 1]]
    weights = 1 / np.arange(1, largest_k + 1)
    harmonic = weights.cumsum()[1:]
    forecasts = (successors * weights).cumsum(axis=1)[:, 1:] / harmonic
    return np.mean((targets[:, None] - forecasts) ** 2, axis=0) / (1 - 1 / harmonic) ** 2
