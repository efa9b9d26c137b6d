"""Fractional Gaussian noise: what a short sample says of it, and how to continue it."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from streamsim_core.arrays import Floats, Ints, read_only

HURST_GRID = read_only(np.linspace(0.45, 0.95, 21))
_PRIOR_MEAN, _PRIOR_SD = 0.68, 0.1
# The likelihood costs the cube of this, and more values would hardly narrow the posterior.
_MOST_VALUES = 250


def autocorrelation(hurst: ArrayLike, lags: ArrayLike) -> Floats:
    """Autocorrelation of fractional Gaussian noise (Mandelbrot and Van Ness 1968).

    Parameters
    ----------
    hurst
        The Hurst coefficient, between 0 and 1; 0.5 is white noise.
    lags
        In steps, of either sign. Broadcast against `hurst`.
    """
    power, lag = 2 * np.asarray(hurst, dtype=float), np.abs(np.asarray(lags, dtype=float))
    return ((lag + 1) ** power + np.abs(lag - 1) ** power) / 2 - lag**power


class HurstPosterior:
    """The posterior of the mean, deviation and Hurst coefficient of fractional Gaussian noise.

    The prior is flat in the mean and in the log deviation, and normal in the Hurst coefficient
    (Tyralis and Koutsoyiannis 2014). A long sample is taken as several independent stretches.

    Parameters
    ----------
    times
        The step at which each value was observed, rising; there may be gaps.
    values
        At least three, in any unit.

    Attributes
    ----------
    probabilities
        Of each coefficient in `HURST_GRID`.
    """

    def __init__(self, times: Ints, values: Floats) -> None:
        self._count, centre = len(values), values.mean()
        stretches = np.array_split(np.arange(len(values)), -(-len(values) // _MOST_VALUES))
        weights, crosses, squares, log_determinants = np.sum(
            [_quadratic_forms(times[rows], values[rows] - centre) for rows in stretches], axis=0
        )
        self._weights, self._means = weights, centre + crosses / weights
        self._squares = np.maximum(squares - crosses**2 / weights, 1e-24)
        deviances = log_determinants + np.log(weights) + (self._count - 1) * np.log(self._squares)
        deviances += ((HURST_GRID - _PRIOR_MEAN) / _PRIOR_SD) ** 2
        densities = np.exp((deviances.min() - deviances) / 2)
        self.probabilities = densities / densities.sum()

    def draw(self, uniforms: Floats, normals: Floats) -> tuple[Ints, Floats, Floats]:
        """Places in `HURST_GRID`, means and deviations, one of each for every draw.

        Parameters
        ----------
        uniforms
            Shaped (2, draw): the quantiles of the Hurst coefficient and of the variance.
        normals
            A standard normal score of the mean for each draw.
        """
        places = np.searchsorted(self.probabilities.cumsum()[:-1], uniforms[0])
        chi_squares = 2 * gammaincinv((self._count - 1) / 2, 1 - uniforms[1])
        deviations = np.sqrt(self._squares[places] / chi_squares)
        means = self._means[places] + normals * deviations / np.sqrt(self._weights[places])
        return places, means, deviations


@cache
def autoregressions(depth: int) -> tuple[Floats, Floats]:
    """The best linear predictor of unit noise from its last 0 to `depth` values.

    The Durbin-Levinson recursion, for every coefficient in `HURST_GRID`.

    Returns
    -------
    Coefficients (order, lag - 1, Hurst), and the residuals' deviations (order, Hurst).
    """
    wanted = autocorrelation(HURST_GRID, np.arange(1, depth + 1)[:, None])
    slopes = np.zeros((depth + 1, depth, len(HURST_GRID)))
    variances = np.ones((depth + 1, len(HURST_GRID)))
    for order in range(depth):
        known = slopes[order, :order]
        partial = (wanted[order] - (known * wanted[:order][::-1]).sum(axis=0)) / variances[order]
        slopes[order + 1, :order] = known - partial * known[::-1]
        slopes[order + 1, order] = partial
        variances[order + 1] = variances[order] * (1 - partial**2)
    return read_only(slopes), read_only(np.sqrt(variances))


class FractionalNoise:
    """Many series of unit noise, each with its own Hurst coefficient, made a step at a time.

    The autocorrelation is exact up to `depth` lags and dies away beyond them, so that every step
    costs the same however long the series.

    Parameters
    ----------
    places
        Each series' place in `HURST_GRID`, in an array of any shape.
    """

    def __init__(self, places: Ints, depth: int) -> None:
        self._places, self._depth, self._order = places, depth, 0
        self._slopes, self._deviations = np.empty((0, *places.shape)), np.ones(places.shape)
        self._past = np.empty((2 * depth, *places.shape))  # newest first, from `_newest` on
        self._newest = len(self._past)

    @property
    def long_run_gain(self) -> Floats:
        """How far a lasting change of 1 in its innovations moves each series."""
        slopes, deviations = autoregressions(self._depth)
        return (deviations[-1] / (1 - slopes[-1].sum(axis=0))).take(self._places)

    def step(self, innovations: Floats) -> Floats:
        """The next value of each series, given standard normal innovations."""
        past = self._past[self._newest : self._newest + self._order]
        expected = np.einsum("l...,l...->...", self._slopes, past)
        return self._append(expected + self._deviations * innovations)

    def observe(self, values: Floats, innovations: Floats) -> None:
        """Take these as the next values; where one is NaN, make it from its innovation."""
        made = self.step(innovations)
        self._past[self._newest] = np.where(np.isnan(values), made, values)

    def _append(self, values: Floats) -> Floats:
        if self._newest == 0:
            self._past[self._depth :], self._newest = self._past[: self._depth], self._depth
        self._newest -= 1
        self._past[self._newest] = values
        if self._order < self._depth:
            self._order += 1
            slopes, deviations = autoregressions(self._depth)
            self._slopes = slopes[self._order, : self._order].take(self._places, axis=1)
            self._deviations = deviations[self._order].take(self._places)
        return values


def _quadratic_forms(times: Ints, values: Floats) -> Floats:
    """1'R⁻¹1, 1'R⁻¹x, x'R⁻¹x and log det R, for each Hurst coefficient's correlation matrix R."""
    from scipy.linalg import solve_triangular

    lags = np.abs(times[:, None] - times)
    columns, forms = np.column_stack([np.ones(len(values)), values]), []
    for correlations in autocorrelation(HURST_GRID[:, None], np.arange(lags.max() + 1)):
        factor = np.linalg.cholesky(correlations[lags])
        ones, whitened = solve_triangular(factor, columns, lower=True, check_finite=False).T
        log_determinant = 2 * np.log(factor.diagonal()).sum()
        forms.append([ones @ ones, ones @ whitened, whitened @ whitened, log_determinant])
    return np.array(forms).T
