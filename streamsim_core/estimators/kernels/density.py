"""Density estimates for many samples at once. Samples are rows; NaN is skipped."""

import numpy as np

from streamsim_core.arrays import Floats

_SHIFTS = 5


def gaussian_density(
    samples: Floats, grid: Floats, bandwidth: float, weights: Floats | float = 1.0
) -> Floats:
    """The Gaussian kernel density estimate of each sample.

    Parameters
    ----------
    samples
        Shaped (sample, value), in any unit. NaN is skipped.
    grid
        Where to evaluate it, in the same unit.
    bandwidth
        The kernel's standard deviation, in the same unit.
    weights
        Each value's relative weight, broadcast against `samples`.

    Returns
    -------
    Probability per unit, shaped (sample, grid).
    """
    shares = np.nan_to_num(weights + 0 * samples)
    shares /= shares.sum(axis=1, keepdims=True)
    known = np.nan_to_num(samples)
    heights = [(shares * np.exp(-0.5 * ((known - at) / bandwidth) ** 2)).sum(axis=1) for at in grid]
    return np.stack(heights, axis=1) / (bandwidth * np.sqrt(2 * np.pi))


def ash_density(samples: Floats, grid: Floats, bandwidth: float) -> Floats:
    """The averaged shifted histogram of each sample (Scott 1985), from five shifts.

    One bin edge is at the grid's start. The bins are √6 bandwidths wide, which smooths as much as
    the Gaussian kernel does. Arguments and result are those of `gaussian_density`.
    """
    step = np.sqrt(6) * bandwidth / _SHIFTS
    cells = np.floor((samples - grid[0]) / step)
    heights = [
        np.nanmean(np.maximum(1 - np.abs(cells - cell) / _SHIFTS, 0), axis=1)
        for cell in np.floor((grid - grid[0]) / step)
    ]
    return np.stack(heights, axis=1) / (step * _SHIFTS)
