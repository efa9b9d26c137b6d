"""The k nearest points to any query, worked out once for each region of the space."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.estimators.lookup import BinSearch
from streamsim_core.estimators.neighbours.ranking import sorted_keys
from streamsim_core.estimators.surface import trusted_range

_ON_EDGE = 1e-11  # in standard deviations: above rounding error, below any real difference
_CELLS_A_SIDE = 96


class NeighbourTable(ABC):
    """The points in order of distance from one of the `samples` in each region."""

    def __init__(self, samples: Floats, points: Floats, k: int) -> None:
        keys, bits = sorted_keys(samples, points)
        levels = keys >> bits
        width = int((levels <= levels[:, k - 1 : k]).sum(axis=1).max())
        self.order = (keys[:, :width] & ((1 << bits) - 1)).astype(np.int16)
        # For each region and rank: where its run of tied points starts, and how long that is.
        begins = np.diff(levels[:, :width], prepend=-1).ravel() != 0
        starts, runs = np.flatnonzero(begins), (begins.cumsum() - 1).reshape(-1, width)[:, :k]
        self.starts = starts[runs].astype(np.int32)
        self.ties = np.diff(starts, append=len(begins))[runs].astype(np.int16)
        self.untied = np.where(self.ties == 1, self.order[:, :k], -1)

    @abstractmethod
    def regions(self, queries: Floats) -> Ints: ...


@dataclass(frozen=True)
class TabulatedRanking:
    """A `Ranking` that was read from a table."""

    table: NeighbourTable
    regions: Ints

    def nearest(self, k: int) -> Ints:
        return self.table.order.take(self.regions, axis=0)[:, :k].astype(np.int64)

    def at(self, ranks: Ints, tie_uniforms: Floats) -> Ints:
        table = self.table
        places = self.regions * table.ties.shape[1] + ranks
        points = table.untied.take(places).astype(np.int64)
        if len(tied := (points < 0).nonzero()[0]):
            among = (tie_uniforms[tied] * table.ties.take(places[tied])).astype(np.int64)
            points[tied] = table.order.take(table.starts.take(places[tied]) + among)
        return points


class LineTable(NeighbourTable):
    """Exact, for one coordinate: the order changes only midway between two points.

    Each such place is a region of its own, in which the two are tied.
    """

    def __init__(self, points: Floats, k: int) -> None:
        values = np.unique(points)
        middles = np.sort(np.concatenate([values[n:] + values[:-n] for n in range(1, k + 1)])) / 2
        middles = middles[np.diff(middles, prepend=-np.inf) > 4 * _ON_EDGE]
        edges = np.c_[middles - _ON_EDGE, middles + _ON_EDGE].ravel()
        padded = np.r_[values[0] - 1, edges, values[-1] + 1]
        super().__init__((padded[1:, None] + padded[:-1, None]) / 2, points, k)
        self._bins = BinSearch(edges)

    def regions(self, queries: Floats) -> Ints:
        return self._bins(queries[:, 0])


class GridTable(NeighbourTable):
    """For two coordinates: the neighbours of the centre of the query's cell.

    Cells are even in the root of the distance from the lowest point, since flows crowd there.
    """

    def __init__(self, points: Floats, k: int) -> None:
        self._low = points.min(axis=0)
        # The odd factor keeps round recorded values off the cells' edges.
        spans = np.maximum(trusted_range(points)[1] - self._low, 1e-9) * 1.0003141
        self._scale = _CELLS_A_SIDE**2 / spans
        sides = self._low + ((np.arange(_CELLS_A_SIDE) + 0.5) ** 2)[:, None] / self._scale
        centres = np.stack(np.meshgrid(*sides.T, indexing="ij"), axis=-1).reshape(-1, 2)
        super().__init__(centres, points, k)

    def regions(self, queries: Floats) -> Ints:
        across, up = (
            np.sqrt(np.minimum(np.maximum(column - low, 0) * scale, _CELLS_A_SIDE**2 - 1)).astype(
                np.int64
            )
            for column, low, scale in zip(queries.T, self._low, self._scale, strict=True)
        )
        return across * _CELLS_A_SIDE + up
