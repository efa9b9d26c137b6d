"""Standardising predictors, so that distances do not depend on their units."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, is_constant


@dataclass(frozen=True)
class Scaling:
    """Maps columns to zero mean and unit variance; a column that was constant maps to zero."""

    mean: Floats
    sd: Floats

    @classmethod
    def of(cls, points: Floats) -> "Scaling":
        """Fit to `points`, shaped (point, coordinate), in any units."""
        sd = [np.inf if is_constant(column) else column.std(ddof=1) for column in points.T]
        return cls(points.mean(axis=0), np.array(sd))

    def __call__(self, points: Floats) -> Floats:
        return (points - self.mean) / self.sd


def squared_distances(queries: Floats, points: Floats) -> Floats:
    """Squared Euclidean distances, shaped (query, point).

    Summed a column at a time: a matrix product would round differently with the number of
    queries, and a trace must not depend on how many others are simulated beside it.
    """
    total = np.square(queries[:, :1] - points[:, 0])
    for column in range(1, points.shape[1]):
        total += np.square(queries[:, column, None] - points[:, column])
    return total
