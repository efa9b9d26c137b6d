"""A fitted function tabulated once, so that simulation only has to look it up."""

from collections.abc import Callable

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.estimators.lookup import BilinearInterpolator, LinearInterpolator

MARGIN = 0.1
"""How far a fit is trusted beyond its data, as a share of their range."""
_KNOTS_BY_DIMENSION = {1: 128, 2: 24, 3: 8, 4: 4, 5: 3}


def trusted_range(values: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest value of each column at which a fit is still followed."""
    margin = MARGIN * np.ptp(values, axis=0)
    return values.min(axis=0) - margin, values.max(axis=0) + margin


class Surface:
    """A function interpolated on a grid over its data's `trusted_range`, and level beyond it.

    Parameters
    ----------
    function
        From queries (query, coordinate) to one value each.
    points
        The standardised data it was fitted to, shaped (point, coordinate): 1 to 5 coordinates.
    """

    def __init__(self, function: Callable[[Floats], Floats], points: Floats) -> None:
        axes = [_knots(column, _KNOTS_BY_DIMENSION[points.shape[1]]) for column in points.T]
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        table = function(grid.reshape(-1, len(axes))).reshape(grid.shape[:-1])
        self._lookup = (
            LinearInterpolator(axes[0], table) if len(axes) == 1 else _grid_lookup(axes, table)
        )
        self._low = np.array([axis[0] for axis in axes])
        self._high = np.array([axis[-1] for axis in axes])

    def __call__(self, queries: Floats) -> Floats:
        if queries.shape[1] == 1:
            return self._lookup(queries[:, 0])
        return self._lookup(np.clip(queries, self._low, self._high))


def _grid_lookup(axes: list[Floats], table: Floats) -> Callable[[Floats], Floats]:
    if len(axes) == 2:
        return BilinearInterpolator(axes, table)
    from scipy.interpolate import RegularGridInterpolator

    return RegularGridInterpolator(axes, table, bounds_error=False)


def _knots(values: Floats, count: int) -> Floats:
    """Even knots for the sparse tail, and quantiles for where skewed data crowd."""
    if np.ptp(values) == 0:
        return values[0] + np.array([0.0, 1.0])
    even = np.linspace(*trusted_range(values), count)
    return np.unique(np.r_[even, np.quantile(values, np.linspace(0, 1, count + 2)[1:-1])].round(9))
