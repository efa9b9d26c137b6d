"""Searching and interpolating in a fixed table, several times faster than NumPy's own."""

import numpy as np

from streamsim_core.arrays import Floats, Ints

_BUCKETS_AN_EDGE = 32
_MOST_BUCKETS = 2**15
_FEW_VALUES = 200  # a plain search of so few takes less than the calls that would avoid it


class BinSearch:
    """`np.searchsorted(edges, values)`, exactly.

    Most even buckets hold no edge and so know their answer; only the rest are searched.
    """

    def __init__(self, edges: Floats) -> None:
        count = min(_BUCKETS_AN_EDGE * (len(edges) + 1), _MOST_BUCKETS)
        low, high = (edges[0], edges[-1]) if len(edges) else (0.0, 0.0)
        self._edges, self._scale = edges, (count - 4) / max(high - low, 1e-3 * abs(high), 1e-4)
        self._shift = 2 - low * self._scale
        occupied = self._buckets(edges)
        self._answers = np.searchsorted(occupied, np.arange(count)).astype(np.int32)
        self._answers[occupied] = -1

    def __call__(self, values: Floats) -> Ints:
        if values.size <= _FEW_VALUES:
            return self._edges.searchsorted(values)
        cells = self._answers.take(self._buckets(values), mode="clip").astype(np.int64)
        unsure = (cells.ravel() < 0).nonzero()[0]
        cells.put(unsure, self._edges.searchsorted(values.take(unsure)))
        return cells

    def _buckets(self, values: Floats) -> Ints:
        return (values * self._scale + self._shift).astype(np.int64)


class LinearInterpolator:
    """`np.interp(values, x, y)`: linear between the rising `x`, and level beyond them."""

    def __init__(self, x: Floats, y: Floats) -> None:
        steps = np.diff(x)
        slopes = np.divide(np.diff(y), steps, out=np.zeros_like(steps), where=steps > 0)
        self._cells = BinSearch(x)
        self._x, self._y, self._slopes = np.r_[x[0], x], np.r_[y[0], y], np.r_[0, slopes, 0]

    def __call__(self, values: Floats) -> Floats:
        cells = self._cells(values)
        return self._y.take(cells) + self._slopes.take(cells) * (values - self._x.take(cells))


class BilinearInterpolator:
    """Bilinear interpolation of `table` over two `axes`, for queries (query, 2) within them."""

    def __init__(self, axes: list[Floats], table: Floats) -> None:
        self._table = table
        self._axes = [(BinSearch(axis[1:-1]), axis[:-1], 1 / np.diff(axis)) for axis in axes]

    def __call__(self, queries: Floats) -> Floats:
        (row, down), (column, across) = (
            (cell := cells(values), (values - starts.take(cell)) * slopes.take(cell))
            for values, (cells, starts, slopes) in zip(queries.T, self._axes, strict=True)
        )
        width = self._table.shape[1]
        corners = self._table.take(
            row * width + column + np.array([[0], [1], [width], [width + 1]])
        )
        near, far = corners[::2] + across * (corners[1::2] - corners[::2])
        return near + down * (far - near)
