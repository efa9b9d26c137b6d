"""Ordering points by their distance from queries, with ties kept as ties."""

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.estimators.scaling import squared_distances

# Squared distances are ranked in steps of this size, so that rounding error cannot break a tie.
_RESOLUTION = 2.0**-30


class Ranking:
    """Standardised `points` in order of their distance from each query."""

    def __init__(self, queries: Floats, points: Floats) -> None:
        self._keys, self._bits = sorted_keys(queries, points)

    def nearest(self, k: int) -> Ints:
        """Shaped (query, rank). Of tied points, the earlier comes first."""
        return self._keys[:, :k] & ((1 << self._bits) - 1)

    def at(self, ranks: Ints, tie_uniforms: Floats) -> Ints:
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
        ranks[tied] = equal.argmax(axis=1) + (tie_uniforms[tied] * equal.sum(axis=1)).astype(int)
        return keys[rows, ranks] & ((1 << bits) - 1)


def sorted_keys(queries: Floats, points: Floats) -> tuple[Ints, int]:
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
