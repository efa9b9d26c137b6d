"""Gaussian kernel densities with bandwidth matrix H = λ² S (Sharma, Tarboton and Lall 1997)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from streamsim_core.arrays import Floats, Ints, first_minimum
from streamsim_core.estimators.kernels.slice_table import SliceTable
from streamsim_core.estimators.scaling import Scaling, squared_distances

_SEARCH = np.linspace(0.25, 1.1, 35)
_BLOCK = 10
_FEW_QUERIES = 128  # below this, the count of NumPy calls costs more than their length
LEAST_VARIANCE = 1e-10
"""Of standardised points: a direction with less is taken not to vary."""


@dataclass(frozen=True)
class Sphering:
    """Maps points to unit covariance, dropping directions in which they do not vary."""

    mean: Floats
    axes: Floats

    @classmethod
    def of(cls, points: Floats) -> "Sphering":
        """Fit to `points`, shaped (point, coordinate), in any units."""
        scaling = Scaling.of(points)
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(scaling(points).T)))
        kept = variances > LEAST_VARIANCE
        axes = axes[:, kept] / np.sqrt(variances[kept]) / scaling.sd[:, None]
        # With nothing that varies, one null axis makes every point the same.
        return cls(scaling.mean, axes if kept.any() else np.zeros((points.shape[1], 1)))

    def __call__(self, points: Floats) -> Floats:
        # Not a matrix product, whose rounding would depend on the number of points.
        centred = np.ascontiguousarray((points - self.mean).T)
        return (self.axes[:, :, None] * centred[:, None]).sum(axis=0).T


@dataclass(frozen=True)
class GaussianKernel:
    """A multivariate Gaussian kernel density (Sharma, Tarboton and Lall 1997, eqs. 9 to 11).

    Parameters
    ----------
    points
        Shaped (point, coordinate), in any units.
    bandwidth
        λ, without unit: each kernel's covariance is λ² times that of the points.
    """

    points: Floats
    bandwidth: float

    def density(self, queries: Floats) -> Floats:
        """The density at each of `queries` (query, coordinate), in the points' own units."""
        sphering = Sphering.of(self.points)
        distances = squared_distances(sphering(queries), sphering(self.points))
        per_volume = np.prod(np.linalg.svd(sphering.axes, compute_uv=False))
        peak = per_volume / (self.bandwidth * np.sqrt(2 * np.pi)) ** sphering.axes.shape[1]
        return peak * np.exp(-distances / (2 * self.bandwidth**2)).mean(axis=1)


@dataclass(frozen=True)
class ConditionalKernel:
    """The kernel density of a target given its features (Sharma, Tarboton and Lall 1997, eq. 21).

    It is a slice through their joint density: a mixture of normals, one for each point.

    Parameters
    ----------
    features
        Shaped (point, coordinate), in any units.
    targets
        One for each point. The slices' centres and `sd` have their unit.
    bandwidth
        λ of the joint density, as in `GaussianKernel`.
    """

    features: Floats
    targets: Floats
    bandwidth: float

    def draw(self, queries: Floats, uniforms: Floats) -> tuple[Ints, Floats]:
        """For each query, one of the mixture's slices by its weight, and that slice's centre."""
        at = self._sphering(queries)
        if len(at) > _FEW_QUERIES and self._table:
            slices, unsure = self._table.draw(at[:, 0], uniforms)
            unsure[:2] = True  # NumPy would sum a lone query's weights in another order
            again = unsure.nonzero()[0]
            slices[again] = self._weighed_slices(at[again], uniforms[again])
        else:
            slices = self._weighed_slices(at, uniforms)
        return slices, self._residuals[slices] + (at * self._slopes).sum(axis=1)  # eq. 21c

    def _weighed_slices(self, at: Floats, uniforms: Floats) -> Ints:
        slices = _drawn_rows(self._weights(at), uniforms.astype(np.float32))
        return np.minimum(slices, len(self.targets) - 1)

    def _weights(self, at: Floats) -> NDArray[np.float32]:
        """Eq. 21a, as (slice, query). Single precision is ample for weights, and twice as fast."""
        terms = np.ones((at.shape[1] + 1, len(at)), np.float32)
        terms[:-1] = at.T
        weights = np.einsum("ds,dq->sq", self._log_weight_terms, terms)
        weights -= weights.max(axis=0)  # or a far query's would all underflow
        weights.clip(-60, 0, out=weights)  # smaller weights would be slow subnormal numbers
        return np.exp(weights, out=weights)

    @cached_property
    def sd(self) -> float:
        """The standard deviation of every slice (eq. 21b)."""
        return self.bandwidth * float(self._residuals.std(ddof=1))

    @cached_property
    def _log_weight_terms(self) -> NDArray[np.float32]:
        """What multiplies a query's coordinates, and 1, to give each slice's log weight.

        The query's own square is the same for every slice, and is left out. Slices of no weight
        fill up the last block.
        """
        terms = np.vstack([self._points.T, -0.5 * np.square(self._points).sum(axis=1)])
        padded = np.pad(terms / self.bandwidth**2, ((0, 0), (0, -len(self._points) % _BLOCK)))
        padded[-1, len(self._points) :] = -1e30
        return padded.astype(np.float32)

    @cached_property
    def _table(self) -> SliceTable | None:
        """Only on a line: a grid fine enough for two coordinates would take megabytes."""
        on_line = self._points.shape[1] == 1 and self._points.any()
        return SliceTable(self._points[:, 0], self.bandwidth) if on_line else None

    @cached_property
    def _sphering(self) -> Sphering:
        return Sphering.of(self.features)

    @cached_property
    def _points(self) -> Floats:
        return self._sphering(self.features)

    @cached_property
    def _slopes(self) -> Floats:
        return self.targets @ self._points / (len(self.targets) - 1)

    @cached_property
    def _residuals(self) -> Floats:
        return self.targets - self._points @ self._slopes


def _drawn_rows(weights: NDArray[np.float32], uniforms: NDArray[np.float32]) -> Ints:
    """A row for each column, by its weight: first a block of rows, then a row within that."""
    width = weights.shape[1]
    columns = np.arange(width)
    running = _running_sums(weights.reshape(-1, _BLOCK, width).sum(axis=1))
    wanted = uniforms * running[-1]
    blocks = (running[1:-1] < wanted).sum(axis=0, dtype=np.int32)
    wanted -= running.take(blocks * width + columns)
    starts = _BLOCK * width * blocks + columns
    within = weights.take(starts + width * np.arange(_BLOCK - 1)[:, None])
    return _BLOCK * blocks + (_running_sums(within)[1:] < wanted).sum(axis=0, dtype=np.int32)


def _running_sums(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """From zero, down the columns: `np.cumsum` is slow along that axis, unless they are few."""
    running = np.zeros((len(rows) + 1, rows.shape[1]), np.float32)
    if rows.shape[1] <= _FEW_QUERIES:
        rows.cumsum(axis=0, out=running[1:])
        return running
    for index, row in enumerate(rows):
        np.add(running[index], row, out=running[index + 1])
    return running


def reference_bandwidth(points: Floats) -> float:
    """The best λ if the points were Gaussian (eq. 12)."""
    count, dimensions = Sphering.of(points)(points).shape
    return float((4 / (dimensions + 2) / count) ** (1 / (dimensions + 4)))


def lscv_scores(points: Floats, bandwidths: Floats) -> Floats:
    """Least-squares cross-validation of the bandwidth (Sharma, Tarboton and Lall 1997, eq. 15).

    Parameters
    ----------
    points
        Shaped (point, coordinate), in any units; they are sphered first.
    bandwidths
        The values of λ to score.

    Returns
    -------
    For each λ, an estimate of the integrated squared error, less a constant.
    """
    sphered = Sphering.of(points)(points)
    count, dimensions = sphered.shape
    distances = squared_distances(sphered, sphered)[np.triu_indices(count, 1)]
    overlaps = (np.exp(-distances / (4 * bandwidth**2)) for bandwidth in bandwidths)
    sums = np.array([2 * np.sum(o - 2 ** (dimensions / 2 + 1) * o * o) for o in overlaps])
    return (1 + sums / count) / ((2 * np.sqrt(np.pi) * bandwidths) ** dimensions * count)


def bandwidths_to_try(points: Floats) -> Floats:
    """The paper's bounds, which keep tied or clustered data from driving λ to zero."""
    return _SEARCH * reference_bandwidth(points)


def best_bandwidth(points: Floats) -> float:
    """The λ with the least `lscv_scores` for `points` (point, coordinate), within the bounds."""
    bandwidths = bandwidths_to_try(points)
    return float(bandwidths[first_minimum(lscv_scores(points, bandwidths))])
