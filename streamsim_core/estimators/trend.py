"""Rank tests for a gradual trend and for a sudden shift."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats


@dataclass(frozen=True)
class Trend:
    slope: float
    p_value: float


@dataclass(frozen=True)
class Shift:
    first_after: int
    """The index of the first value after the shift."""
    p_value: float


def mann_kendall(times: Floats, values: Floats) -> Trend:
    """The Mann-Kendall test, with Sen's slope."""
    from scipy.stats import kendalltau, theilslopes

    return Trend(float(theilslopes(values, times).slope), float(kendalltau(times, values).pvalue))


def pettitt(values: Floats) -> Shift:
    """The likeliest single change point, with Pettitt's (1979) approximate p-value."""
    from scipy.stats import rankdata

    n = len(values)
    contrasts = np.abs(2 * rankdata(values).cumsum() - np.arange(1, n + 1) * (n + 1))
    p_value = 2 * np.exp(-6 * contrasts.max() ** 2 / (n**3 + n**2))
    return Shift(int(contrasts.argmax()) + 1, min(1.0, float(p_value)))
