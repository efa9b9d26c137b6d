"""Nearest-neighbour resampling and its cross-validation (Lall and Sharma 1996)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.estimators.scaling import squared_distances

# Squared distances are ranked in steps of this size, so that rounding error cannot break a tie.
_RESOLUTION = 2.0**-30


def square_root_rule(points: int) -> int:
    return max(1, round(points**0.5))


def rank_weights(k: int) -> Floats:
    """The chance of drawing the nearest, second nearest, ... neighbour (eq. 4)."""
    weights = 1 / np.arange(1, k + 1)
    return weights / weights.sum()


class Ranking:
    """Standardised `points` in order of their distance from each query."""

    def __init__(self, queries: Floats, points: Floats) -> None:
        self._keys, self._bits = _sorted_keys(queries, points)

    def nearest(self, k: int) -> Ints:
        """Shaped (query, rank). Of tied points, the earlier comes first."""
        return self._keys[:, :k] & ((1 << self._bits) - 1)

    def at(self, ranks: Ints, tie_chance: Floats) -> Ints:
        """The point at each query's rank, counted from 0.

        Choosing evenly among the points tied there gives the same probabilities as the paper's
        shuffle before sorting.
        """
        keys, bits, ranks = self._keys, self._bits, ranks.copy()
        rows, last = np.arange(len(keys)), keys.shape[1] - 1
        level = keys[rows, ranks] >> bits
        tied = np.flatnonzero(
            ((ranks > 0) & (keys[rows, ranks - 1] >> bits == level))
            | ((ranks < last) & (keys[rows, np.minimum(ranks + 1, last)] >> bits == level))
        )
        equal = keys[tied] >> bits == level[tied, None]
        ranks[tied] = equal.argmax(axis=1) + (tie_chance[tied] * equal.sum(axis=1)).astype(int)
        return keys[rows, ranks] & ((1 << bits) - 1)


@dataclass(frozen=True)
class Neighbours:
    """The k nearest among standardised `points`, shaped (point, coordinate)."""

    points: Floats
    k: int

    def draw(self, queries: Floats, rank_chance: Floats, tie_chance: Floats) -> Ints:
        """One neighbour of each query, drawn with `rank_weights` from two uniform numbers."""
        ranks = np.searchsorted(self._rank_thresholds, rank_chance)
        return Ranking(queries, self.points).at(ranks, tie_chance)

    @cached_property
    def _rank_thresholds(self) -> Floats:
        return rank_weights(self.k).cumsum()[:-1]


def gcv_scores(points: Floats, targets: Floats, largest_k: int) -> Floats:
    """Generalised cross-validation error (eq. 9) for k = 2, 3, ... `largest_k`.

    Each point is its own first neighbour, so k = 1 would be 0/0. Tied neighbours count with
    their mean, which is what random tie-breaking gives on average.
    """
    keys, bits = _sorted_keys(points, points)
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


def _sorted_keys(queries: Floats, points: Floats) -> tuple[Ints, int]:
    """Rounded distances, each with its point's index in the low bits, sorted for each query.

    One integer sort is several times faster than an argsort. Also returns the number of low bits.
    """
    bits = len(points).bit_length()
    steps = squared_distances(queries, points)
    steps *= 1 / _RESOLUTION
    steps += 0.5
    keys = np.minimum(steps, 2.0 ** (62 - bits), out=steps).astype(np.int64)
    keys <<= bits
    keys |= np.arange(len(points))
    keys.sort(axis=1)
    return keys, bits
