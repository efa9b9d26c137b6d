"""Giving one sample the distribution of another, smoothed and with tails."""

import numpy as np

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.estimators.lookup import LinearInterpolator

_SMOOTHING_PASSES = 2
_TAIL = np.geomspace(1e-5, 0.01, 20, endpoint=False)
_SHARES = np.r_[_TAIL, np.linspace(0.01, 0.99, 197), 1 - _TAIL[::-1]]
# How many ranks' worth of probability lies beyond a sample's largest value.
_MEDIAN_RANK = 0.7
_FEWEST_BEYOND, _MOST_BEYOND = 0.05, 1.5


class QuantileMap:
    """Empirical quantile mapping: a value goes to the same quantile of another distribution.

    Parameters
    ----------
    source
        A large sample, of any shape, of the values that will be mapped.
    target
        A sample of the wanted distribution, whose unit the results take. NaN is skipped.
    signed
        Whether results may be negative.
    keep_mean
        As in `smooth_quantiles`.
    """

    def __init__(
        self, source: Floats, target: Floats, signed: bool, *, keep_mean: bool = False
    ) -> None:
        ordered = np.sort(source, axis=None)
        positions = (np.arange(len(ordered)) + 0.5) / len(ordered)
        shares = np.unique(np.clip(_SHARES, positions[0], positions[-1]))
        knots = np.interp(shares, positions, ordered)
        sample = np.sort(target[np.isfinite(target)])
        values = smooth_quantiles(sample, shares, signed, keep_mean=keep_mean)
        self._interpolator = LinearInterpolator(knots, values)

    def __call__(self, values: Floats) -> Floats:
        return self._interpolator(values)


class ShareMap(LinearInterpolator):
    """From non-exceedance probabilities to a `sample`'s `smooth_quantiles`, keeping its mean."""

    def __init__(self, sample: Floats, signed: bool) -> None:
        super().__init__(
            _SHARES, smooth_quantiles(np.sort(sample), _SHARES, signed, keep_mean=True)
        )


def shares_among(ordered: Floats, values: Floats, uniforms: Floats) -> Floats:
    """Each value's non-exceedance probability in a large sorted sample, strictly within 0 and 1.

    A value that ties takes a place among its equals by its own one of `uniforms`, so the shares
    are uniform even where the sample has masses.
    """
    below, through = (ordered.searchsorted(values, side) for side in ("left", "right"))
    return np.clip((below + uniforms * (through - below)) / len(ordered), *_SHARES[[0, -1]])


def smooth_quantiles(
    ordered: Floats, shares: Floats, signed: bool, *, keep_mean: bool = False
) -> Floats:
    """Quantiles from smoothed order statistics at their median ranks, with exponential tails.

    Parameters
    ----------
    ordered
        The sample, sorted, in any unit.
    shares
        Non-exceedance probabilities, strictly between 0 and 1.
    signed
        If false, zeros stay a mass of their own and the lower tail stays above zero.
    keep_mean
        Median ranks give the largest value more than its share of the probability, which adds
        water where one flood rules the mean. If true, its plotting position is instead the one
        at which the distribution has the sample's mean.
    """
    beyond = _unbiased_rank(ordered, signed) if keep_mean else _MEDIAN_RANK
    return _quantiles(ordered, shares, signed, beyond)


def smoothing_bias(sample: Floats, signed: bool) -> float:
    """What `smooth_quantiles` adds to a sample's mean at median ranks. NaN is skipped."""
    return _bias(np.sort(sample[np.isfinite(sample)]), signed, _MEDIAN_RANK)


def _bias(ordered: Floats, signed: bool, beyond: float) -> float:
    quantiles = _quantiles(ordered, _SHARES, signed, beyond)
    mean = np.average((quantiles[1:] + quantiles[:-1]) / 2, weights=np.diff(_SHARES))
    return float(mean - ordered.mean())


def _unbiased_rank(ordered: Floats, signed: bool) -> float:
    """The bias grows with the probability beyond the largest value, and nearly in proportion."""
    if is_constant(ordered):
        return _MEDIAN_RANK
    ranks = np.linspace(_FEWEST_BEYOND, _MOST_BEYOND, 5)
    return float(np.interp(0, [_bias(ordered, signed, rank) for rank in ranks], ranks))


def _quantiles(ordered: Floats, shares: Floats, signed: bool, beyond: float) -> Floats:
    count, knots = len(ordered), ordered.copy()
    for _ in range(_SMOOTHING_PASSES):
        around = (knots[:-2] + knots[2:]) / 2 if signed else np.sqrt(knots[:-2] * knots[2:])
        knots[1:-1] = (knots[1:-1] + around) / 2
    positions = (np.arange(count) + _MEDIAN_RANK) / (count - 1 + _MEDIAN_RANK + beyond)
    quantiles = np.interp(shares, positions, knots)
    tail = max(3, int(count**0.5 / 1.5))
    above = np.log(np.maximum((1 - positions[-1]) / (1 - shares), 1))
    below = np.log(np.maximum(positions[0] / shares, 1))
    quantiles += above * (knots[-tail:].mean() - knots[-tail - 1])
    if signed:
        return quantiles - below * (knots[tail] - knots[:tail].mean())
    if knots[0] > 0:
        return quantiles * np.exp(-below * np.log(knots[tail] / knots[:tail]).mean())
    return quantiles
