"""Predicting each row from its nearest other rows (Mehrotra and Sharma 2006, eq. 11)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from streamsim_core.arrays import Bools, Floats, Ints
from streamsim_core.estimators.neighbours.resampling import neighbour_probabilities, rank_weights
from streamsim_core.estimators.scaling import squared_distances

_BLOCK_PAIRS = 100_000  # distances that stay in the processor's cache while they are ranked
_FAR = np.float32(2**30)  # further than any two standardised rows are apart


def leave_one_out_means(points: Floats, y: Floats, k: int) -> Floats:
    """The conditional mean that k-NN gives each row from all the others.

    Parameters
    ----------
    points
        Shaped (row, coordinate), already mapped by a `Metric`.
    y
        Shaped (row,) or (row, site), in any unit.
    k
        How many neighbours; cut to the number of other rows.

    Returns
    -------
    The means, with the shape and unit of `y`.
    """
    points, k = np.asfortranarray(points), min(k, len(points) - 1)
    means = np.empty(y.shape)
    for row, point in enumerate(points):
        distances = squared_distances(point[None], points)[0]
        distances[row] = np.inf
        near, probabilities = neighbour_probabilities(distances, k)
        means[row] = probabilities @ y[near]
    return means


def leave_one_out_error(points: Floats, y: Floats, k: int) -> float:
    """The mean square error of `leave_one_out_means`, pooled over the columns of `y`."""
    return float(np.mean((y - leave_one_out_means(points, y, k)) ** 2))


class WeightedErrors:
    """Each row's squared leave-one-out error as a function of the predictors' weights.

    Made for a sampler's inner loop. Distances are ranked in single precision, which is twice as
    fast and only ever swaps neighbours that are all but equally near.

    Parameters
    ----------
    points
        Standardised predictors (row, predictor). Ties go by position, so shuffle the rows first.
    y
        Shaped (row, site).
    ks
        How many neighbours make a prediction: one choice or several, rising.
    scored
        How many of the first rows are predicted.
    barred
        Shaped (scored row, row): neighbours that are taken only when there are no others.
    """

    def __init__(
        self, points: Floats, y: Floats, ks: Sequence[int], scored: int, barred: Bools | None = None
    ) -> None:
        self._points, self._y, self._k, self._scored = points, y, ks[-1], scored
        self._penalty = None if barred is None else barred * _FAR
        self._squares = np.square(points)
        self._probabilities = np.array([np.pad(rank_weights(k), (0, self._k - k)) for k in ks])
        # |a - b|² is one product of the rows (-2a, |a|², 1) and (b, 1, |b|²).
        self._left = np.ones((scored, points.shape[1] + 2), np.float32)
        self._right = np.vstack([points.T, np.ones((2, len(points)))]).astype(np.float32, "C")
        self._block = np.empty((max(1, _BLOCK_PAIRS // len(points)), len(points)), np.float32)
        self._indices = np.arange(len(points), dtype=np.int32)
        self._index_mask = (1 << len(points).bit_length()) - 1

    def __call__(self, weights: Floats) -> Floats:
        """Summed over the sites, and shaped (choice of k, scored row)."""
        drawn = self._y.take(self._neighbours(weights).T, axis=0)
        means = self._probabilities @ drawn.reshape(self._k, -1)
        errors = means.reshape(len(means), self._scored, -1) - self._y[: self._scored]
        return np.einsum("krs,krs->kr", errors, errors)

    def _neighbours(self, weights: Floats) -> Ints:
        self._right[-1] = self._squares @ weights
        self._left[:, :-2] = -2 * weights * self._points[: self._scored]
        self._left[:, -2] = self._right[-1, : self._scored]
        nearest = np.empty((self._scored, self._k), dtype=np.int32)
        for start in range(0, self._scored, len(self._block)):
            rows = slice(start, start + len(self._block))
            nearest[rows] = self._nearest_keys(rows)
        nearest.sort(axis=1)
        return (nearest & self._index_mask).astype(np.int64)

    def _nearest_keys(self, rows: slice) -> NDArray[np.int32]:
        """Floats sort as their bits do, so the lowest bits can carry the row's index.

        A distance that rounding has made negative sorts first, as the zero it stands for would.
        """
        queries = self._left[rows]
        distances = np.matmul(queries, self._right, out=self._block[: len(queries)])
        if self._penalty is not None:
            distances += self._penalty[rows]
        np.fill_diagonal(distances[:, rows], 4 * _FAR)
        keys = distances.view(np.int32)
        keys &= ~self._index_mask
        keys |= self._indices
        keys.partition(self._k - 1, axis=1)
        return keys[:, : self._k]
