"""Parametric distributions fitted by moments, and Filliben's measure of their fit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import gammainc, gammainccinv, ndtr, ndtri

from streamsim_core.arrays import Floats

_LEAST_SKEW = 0.01


class Marginal(Protocol):
    """A distribution, as the map between standard normal scores and values."""

    def value_at(self, scores: Floats) -> Floats: ...

    def cdf(self, values: Floats) -> Floats: ...


@dataclass(frozen=True)
class Normal:
    """The normal distribution."""

    mean: float
    sd: float

    def value_at(self, scores: Floats) -> Floats:
        return self.mean + self.sd * scores

    def cdf(self, values: Floats) -> Floats:
        return ndtr((values - self.mean) / self.sd)


@dataclass(frozen=True)
class Lognormal:
    """The distribution of `bound + scale * exp(log_sd * z)`, for a standard normal z."""

    bound: float
    scale: float
    log_sd: float

    @classmethod
    def above(cls, bound: float, mean: float, sd: float) -> "Lognormal":
        """Matches the moments of the values: those of their logs give far too long a tail."""
        relative = (sd / (mean - bound)) ** 2
        return cls(bound, (mean - bound) / np.sqrt(1 + relative), np.sqrt(np.log1p(relative)))

    def value_at(self, scores: Floats) -> Floats:
        return self.bound + self.scale * np.exp(self.log_sd * scores)

    def cdf(self, values: Floats) -> Floats:
        return ndtr(np.log(np.maximum((values - self.bound) / self.scale, 1e-300)) / self.log_sd)


@dataclass(frozen=True)
class Gamma:
    """The gamma distribution shifted to start at `bound` (Pearson type III)."""

    bound: float
    scale: float
    shape: float

    @classmethod
    def above(cls, bound: float, mean: float, sd: float) -> "Gamma":
        """The one with this lower bound, mean and standard deviation."""
        return cls(bound, sd**2 / (mean - bound), ((mean - bound) / sd) ** 2)

    def value_at(self, scores: Floats) -> Floats:
        return self.bound + self.scale * gammainccinv(self.shape, ndtr(-scores))

    def cdf(self, values: Floats) -> Floats:
        return gammainc(self.shape, np.maximum(values - self.bound, 0) / self.scale)


def fit_normal(sample: Floats) -> Marginal | None:
    """The normal with the sample's mean and standard deviation."""
    return Normal(sample.mean(), sample.std(ddof=1))


def fit_lognormal(sample: Floats) -> Marginal | None:
    """The lognormal with the sample's mean and standard deviation; None unless all are positive."""
    return Lognormal.above(0, sample.mean(), sample.std(ddof=1)) if sample.min() > 0 else None


def fit_lognormal3(sample: Floats) -> Marginal | None:
    """The shifted lognormal with the sample's first three moments; None without positive skew."""
    if (skew := _skew(sample)) < _LEAST_SKEW:
        return None
    variation = 2 * np.sinh(np.arcsinh(skew / 2) / 3)  # the real root of v^3 + 3v = skew
    mean, sd = sample.mean(), sample.std(ddof=1)
    return Lognormal.above(mean - sd / variation, mean, sd)


def fit_gamma3(sample: Floats) -> Marginal | None:
    """The shifted gamma with the sample's first three moments; None without positive skew."""
    if (skew := _skew(sample)) < _LEAST_SKEW:
        return None
    mean, sd = sample.mean(), sample.std(ddof=1)
    return Gamma.above(mean - 2 * sd / skew, mean, sd)


FAMILIES: dict[str, Callable[[Floats], Marginal | None]] = {
    "normal": fit_normal,
    "lognormal": fit_lognormal,
    "lognormal3": fit_lognormal3,
    "gamma3": fit_gamma3,
}
"""Each gives None for a sample that its family cannot describe."""


def order_scores(count: int) -> Floats:
    """Normal scores of the medians of uniform order statistics (Filliben 1975)."""
    medians = (np.arange(1, count + 1) - 0.3175) / (count + 0.365)
    medians[-1] = 0.5 ** (1 / count)
    medians[0] = 1 - medians[-1]
    return ndtri(medians)


def filliben_correlation(marginal: Marginal, sample: Floats) -> float:
    """The probability plot correlation coefficient (Filliben 1975): 1 for a perfect fit.

    Parameters
    ----------
    marginal
        The fitted distribution.
    sample
        Shaped (value,), in the distribution's unit, without gaps.
    """
    return float(np.corrcoef(np.sort(sample), marginal.value_at(order_scores(len(sample))))[0, 1])


def _skew(sample: Floats) -> float:
    return float(np.mean(((sample - sample.mean()) / sample.std()) ** 3))
