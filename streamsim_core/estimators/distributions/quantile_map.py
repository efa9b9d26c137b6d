"""Giving one sample the distribution of another, smoothed and with tails."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.estimators.lookup import LinearInterpolator

_SMOOTHING_PASSES = 2
_TAIL = np.geomspace(1e-5, 0.01, 20, endpoint=False)
_SHARES = np.r_[_TAIL, np.linspace(0.01, 0.99, 197), 1 - _TAIL[::-1]]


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
    """

    def __init__(self, source: Floats, target: Floats, signed: bool) -> None:
        ordered = np.sort(source, axis=None)
        positions = (np.arange(len(ordered)) + 0.5) / len(ordered)
        shares = np.unique(np.clip(_SHARES, positions[0], positions[-1]))
        knots = np.interp(shares, positions, ordered)
        values = smooth_quantiles(np.sort(target[np.isfinite(target)]), shares, signed)
        self._interpolator = LinearInterpolator(knots, values)

    def __call__(self, values: Floats) -> Floats:
        return self._interpolator(values)


def smooth_quantiles(ordered: Floats, shares: Floats, signed: bool) -> Floats:
    """Quantiles from smoothed order statistics at their median ranks, with exponential tails.

    Parameters
    ----------
    ordered
        The sample, sorted, in any unit.
    shares
        Non-exceedance probabilities, strictly between 0 and 1.
    signed
        If false, zeros stay a mass of their own and the lower tail stays above zero.
    """
    count, knots = len(ordered), ordered.copy()
    for _ in range(_SMOOTHING_PASSES):
        around = (knots[:-2] + knots[2:]) / 2 if signed else np.sqrt(knots[:-2] * knots[2:])
        knots[1:-1] = (knots[1:-1] + around) / 2
    positions = (np.arange(count) + 0.7) / (count + 0.4)
    quantiles = np.interp(shares, positions, knots)
    tail = max(3, int(count**0.5 / 1.5))
    above = np.log(np.maximum(positions[0] / (1 - shares), 1))
    below = np.log(np.maximum(positions[0] / shares, 1))
    quantiles += above * (knots[-tail:].mean() - knots[-tail - 1])
    if signed:
        return quantiles - below * (knots[tail] - knots[:tail].mean())
    if knots[0] > 0:
        return quantiles * np.exp(-below * np.log(knots[tail] / knots[:tail]).mean())
    return quantiles
