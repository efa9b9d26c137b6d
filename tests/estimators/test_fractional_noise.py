"""Fractional Gaussian noise, and the posterior of its Hurst coefficient."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal

from streamsim_core.estimators.time_series.fractional_noise import (
    HURST_GRID,
    FractionalNoise,
    HurstPosterior,
    autocorrelation,
)
from tests.support import ar1


def correlations(hurst, length):
    """From the variance of a sum of n values, which is n to the power 2H."""
    of_sums = np.abs(np.arange(-1, length + 1)) ** (2 * hurst)
    return toeplitz(np.diff(of_sums, 2) / 2)


def test_the_noise_has_the_covariance_of_fractional_gaussian_noise():
    noise = FractionalNoise(np.full(20, 12), depth=50)
    factor = np.array([noise.step(unit) for unit in np.eye(20)])
    np.testing.assert_allclose(factor @ factor.T, correlations(HURST_GRID[12], 20), atol=1e-12)
    np.testing.assert_allclose(autocorrelation(0.5, [0, 1, -3]), [1, 0, 0], atol=1e-12)


def test_the_hurst_posterior_matches_numerical_integration_with_a_gap():
    times = np.r_[0:6, 9:15]
    values = ar1(15, seed=2)[times]
    means, deviations = np.linspace(-12, 12, 241), np.geomspace(0.1, 20, 60)
    residuals = (values - means[:, None])[None] / deviations[:, None, None]
    evidence = np.array([
        (multivariate_normal(cov=correlations(hurst, 15)[np.ix_(times, times)]).pdf(residuals)
         / deviations[:, None] ** len(values)).sum()
        for hurst in HURST_GRID
    ])  # fmt: skip
    expected = evidence * np.exp(-(((HURST_GRID - 0.68) / 0.1) ** 2) / 2)
    found = HurstPosterior(times, values).probabilities
    np.testing.assert_allclose(found, expected / expected.sum(), atol=1e-3)
