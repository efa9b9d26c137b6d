"""Which kernel a uniform number picks, found without weighing every kernel."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from streamsim_core.arrays import Bools, Floats, Ints
from streamsim_core.estimators.surface import trusted_range

_CELLS = 512
_STEPS = (4, 2, 1)  # of the bisection, from where the guide starts it
_ROUNDING = float(np.finfo(np.float32).eps)
_Singles = NDArray[np.float32]


class SliceTable:
    """The cumulative weights of Gaussian kernels on a line, tabulated against the query.

    A guide table starts a short bisection of the weights, interpolated between
    two nodes. The interpolation's error is bounded, so the table knows which of its answers are
    those that weighing every kernel would give.

    Parameters
    ----------
    points
        The kernels' centres, standardised and not all equal.
    bandwidth
        Their standard deviation.
    """

    def __init__(self, points: Floats, bandwidth: float) -> None:
        nodes, self._spacing = np.linspace(*trusted_range(points), _CELLS + 1, retstep=True)
        self._low, slopes = nodes[0], points / bandwidth**2
        logs = (nodes[:, None] - points / 2) * slopes
        logs -= logsumexp(logs, axis=1, keepdims=True)
        # A row holds the weight before each kernel, and room for a bisection to overshoot.
        self._width = len(points) + sum(_STEPS) + 1
        before = np.full((_CELLS + 1, self._width), 2, np.float32)
        before[:, 0], before[:, 1 : len(points)] = -1, np.exp(logs).cumsum(axis=1)[:, :-1]
        self._before, self._guide = before.ravel(), _guide(before)
        largest_logs = (np.abs(nodes) + np.abs(points).max()) * np.abs(slopes).max()
        rounding = _ROUNDING * (2 * largest_logs + len(points))
        self._errors = _interpolation_errors(logs, slopes, self._spacing) + rounding

    def draw(self, queries: Floats, uniforms: Floats) -> tuple[Ints, Bools]:
        """A kernel for each query, and whether it is too close to call or off the table."""
        places = (queries - self._low) / self._spacing
        on_table = np.minimum(np.maximum(places, 0), _CELLS - 1e-6)
        cells = on_table.astype(np.int64)
        across, wanted = (on_table - cells).astype(np.float32), uniforms.astype(np.float32)
        rows = cells * self._width
        found = rows + self._guide.take(rows + (uniforms * self._width).astype(np.int64))
        for step in _STEPS:
            found += step * (self._weight_before(found, step, across) < wanted)
        margins = np.minimum(
            wanted - self._weight_before(found, 0, across),
            self._weight_before(found, 1, across) - wanted,
        )
        return found - rows, (margins <= self._errors.take(cells)) | (on_table != places)

    def _weight_before(self, entries: Ints, ahead: int, across: _Singles) -> _Singles:
        """Of the kernel so far `ahead` of each of `entries`, part way `across` to the next node."""
        left = self._before[ahead:].take(entries)
        return left + across * (self._before[ahead + self._width :].take(entries) - left)


def _guide(before: _Singles) -> Ints:
    """For each cell, and each even part of 0 to 1, the first kernel that can be picked."""
    width = before.shape[1]
    parts = np.ceil(np.maximum(before[:-1, 1:], before[1:, 1:]) * width).astype(np.int64)
    entries = np.minimum(parts, width) + (width + 1) * np.arange(_CELLS)[:, None]
    counts = np.bincount(entries.ravel(), minlength=_CELLS * (width + 1)).reshape(_CELLS, -1)
    return counts[:, :-1].cumsum(axis=1).astype(np.min_scalar_type(width))


def _interpolation_errors(log_weights: Floats, slopes: Floats, spacing: float) -> Floats:
    """The most that a cumulative weight can stray from its chord, in the cell after each node.

    Its second derivative is at most the weighted variance of the log weights' `slopes`. By Jensen's
    inequality, a weight grows no faster than its slope exceeds their mean at the node.
    """
    excess = slopes - (np.exp(log_weights) @ slopes)[:, None]
    largest = np.exp(np.minimum(log_weights + spacing * np.maximum(excess, 0), 0))
    return (largest * excess**2).sum(axis=1) * spacing**2 / 8
