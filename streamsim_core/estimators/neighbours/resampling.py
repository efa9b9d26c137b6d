"""Nearest-neighbour resampling and its cross-validation (Lall and Sharma 1996)."""

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.estimators.neighbours.ranking import Ranking, sorted_keys
from streamsim_core.estimators.neighbours.tables import (
    GridTable,
    LineTable,
    NeighbourTable,
    TabulatedRanking,
)

_RANK_STEPS = 2**14
_MOST_TABLE_WORK = 1_000_000
_MOST_GRIDDED_POINTS = 300


def square_root_rule(points: int) -> int:
    return max(1, round(points**0.5))


def rank_weights(k: int) -> Floats:
    """The chance of drawing the nearest, second nearest, ... neighbour (eq. 4)."""
    weights = 1 / np.arange(1, k + 1)
    return weights / weights.sum()


class Neighbours:
    """The k nearest among standardised `points`, shaped (point, coordinate).

    With one coordinate they are looked up. With two they are too, if `roughly` will do.
    """

    def __init__(self, points: Floats, k: int, *, roughly: bool = False) -> None:
        self.points, self.k = points, k
        shares = (np.arange(_RANK_STEPS) + 0.5) / _RANK_STEPS
        self._ranks = np.searchsorted(rank_weights(k).cumsum()[:-1], shares).astype(np.int16)
        count, dimensions = points.shape
        self._table: NeighbourTable | None = None
        if dimensions == 1 and count**2 * k <= _MOST_TABLE_WORK:
            self._table = LineTable(points, k)
        elif dimensions == 2 and roughly and count <= _MOST_GRIDDED_POINTS:
            self._table = GridTable(points, k)

    def draw(self, queries: Floats, rank_chance: Floats, tie_chance: Floats) -> Ints:
        """One neighbour of each query, drawn with `rank_weights` from two uniform numbers."""
        ranks = self._ranks.take((rank_chance * _RANK_STEPS).astype(np.int64)).astype(np.int64)
        return self.rank(queries).at(ranks, tie_chance)

    def draw_by_weight(
        self, queries: Floats, weights: Floats, chance: Floats, tie_chance: Floats
    ) -> tuple[Ints, Ints]:
        """One neighbour of each query, drawn by the points' own `weights`, and all k of them."""
        ranking = self.rank(queries)
        nearest = ranking.nearest(self.k)
        return ranking.at(_drawn_ranks(weights.take(nearest), chance), tie_chance), nearest

    def rank(self, queries: Floats) -> Ranking | TabulatedRanking:
        if self._table is None:
            return Ranking(queries, self.points)
        return TabulatedRanking(self._table, self._table.regions(queries))


def _drawn_ranks(weights: Floats, chance: Floats) -> Ints:
    running = weights.cumsum(axis=1)
    return (running > (chance * running[:, -1])[:, None]).argmax(axis=1)


def gcv_scores(points: Floats, targets: Floats, largest_k: int) -> Floats:
    """Generalised cross-validation error (eq. 9) for k = 2, 3, ... `largest_k`.

    Each point is its own first neighbour, so k = 1 would be 0/0. Tied neighbours count with
    their mean, which is what random tie-breaking gives on average.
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
