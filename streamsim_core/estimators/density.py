"""Density estimates for many samples at once. Samples are rows; NaN is skipped."""

import numpy as np

from streamsim_core.arrays import Floats


def gaussian_density(samples: Floats, grid: Floats, bandwidth: float) -> Floats:
    """The Gaussian kernel estimate of each sample on the grid, shaped (sample, grid)."""
    heights = [np.nanmean(np.exp(-0.5 * ((samples - at) / bandwidth) ** 2), axis=1) for at in grid]
    return np.stack(heights, axis=1) / (bandwidth * np.sqrt(2 * np.pi))
