"""Predicting each row from its nearest other rows (Mehrotra and Sharma 2006, eq. 11)."""

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.estimators.neighbours import rank_weights
from streamsim_core.estimators.scaling import squared_distances

_TIE_DIGITS = 9
_BLOCK_PAIRS = 60_000  # distances that stay in the processor's cache while they are ranked


def leave_one_out_means(points: Floats, y: Floats, k: int) -> Floats:
    """The mean of what k-NN would draw for each row, were the row not in the table.

    Tied neighbours share their ranks' chances, which is what random tie-breaking gives on average.
    """
    points, k = np.asfortranarray(points), min(k, len(points) - 1)
    chance_within = np.concatenate([[0], rank_weights(k).cumsum()])
    means = np.empty(y.shape)
    for row, point in enumerate(points):
        distances = squared_distances(point[None], points)[0].round(_TIE_DIGITS)
        distances[row] = np.inf
        near = np.flatnonzero(distances <= np.partition(distances, k - 1)[k - 1])
        ordered = np.sort(distances[near])
        first = np.searchsorted(ordered, distances[near], "left")
        last = np.searchsorted(ordered, distances[near], "right")
        chances = (chance_within[np.minimum(last, k)] - chance_within[first]) / (last - first)
        means[row] = chances @ y[near]
    return means


def leave_one_out_error(points: Floats, y: Floats, k: int) -> float:
    """The mean square error of `leave_one_out_means`, pooled over the columns of `y`."""
    return float(np.mean((y - leave_one_out_means(points, y, k)) ** 2))


class WeightedErrors:
    """The squared error of the first `scored` rows under any weights, fast enough for a sampler.

    `y` is (row, site). Of tied neighbours the earlier comes first, so shuffle the rows beforehand.
    """

    def __init__(self, points: Floats, y: Floats, k: int, scored: int) -> None:
        self._points, self._y, self._k, self._scored = points, y, k, scored
        self._chances = rank_weights(k)
        self._indices = np.arange(len(points))
        self._index_mask = (1 << len(points).bit_length()) - 1
        self._block = np.empty((max(1, _BLOCK_PAIRS // len(points)), len(points)))

    def __call__(self, weights: Floats) -> float:
        means = self._chances @ self._y.take(self._neighbours(weights), axis=0)
        return float(np.square(self._y[: self._scored] - means).sum())

    def _neighbours(self, weights: Floats) -> Ints:
        # 1 + |a - b|² as one matrix product. The 1 keeps every result positive, and the bits of
        # positive floats sort as integers do, so the lowest bits can carry the row's index.
        lengths, ones = np.square(self._points) @ weights, np.ones(len(self._points))
        left = np.column_stack([-2 * weights * self._points, lengths + 1, ones])[: self._scored]
        right = np.vstack([self._points.T, ones, lengths])
        nearest = np.empty((self._scored, self._k), dtype=np.int64)
        for start in range(0, self._scored, len(self._block)):
            queries = left[start : start + len(self._block)]
            distances = np.matmul(queries, right, out=self._block[: len(queries)])
            np.fill_diagonal(distances[:, start:], np.finfo(float).max)
            keys = distances.view(np.int64)
            keys &= ~self._index_mask
            keys |= self._indices
            keys.partition(self._k - 1, axis=1)
            nearest[start : start + len(queries)] = keys[:, : self._k]
        nearest.sort(axis=1)
        return nearest & self._index_mask
