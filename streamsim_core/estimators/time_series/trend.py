"""Rank tests for a gradual trend and for a sudden shift."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from streamsim_core.arrays import Floats, Ints, read_only
from streamsim_core.estimators.time_series.fractional_noise import autocorrelation

# Equally likely beforehand, which evens out false alarms. Nearer 1, noise can mimic any step.
_HURSTS = (0.5, 0.6, 0.7, 0.8, 0.9)
_NULL_HURST = 0.7
_NULL_RECORDS = 1999
_CHANGE_VARIANCE = 2.0  # the prior variance of a step, over that of the noise
_TREND_SPAN = 1.5  # a trend must rise further than a step to move the values as much
_TREND_WEIGHT = 0.3  # the prior chance that a change is a trend
_MOST_VALUES = 125  # the cost grows with the square of this


@dataclass(frozen=True)
class Change:
    """The likelier of a trend and a shift, and the p-value of there being either."""

    first_after: int | None
    """The index of the first value after a shift; None where a trend is likelier."""
    p_value: float


@dataclass(frozen=True)
class Trend:
    """Sen's slope, in the values' unit for each unit of time, and its two-sided p-value."""

    slope: float
    p_value: float


@dataclass(frozen=True)
class Shift:
    """A change point and its approximate p-value."""

    first_after: int
    """The index of the first value after the shift."""
    p_value: float


def likeliest_change(times: Ints, values: Floats) -> Change:
    """One test for a trend or a shift, in a series that has long spells of high and low values.

    The statistic is the Bayes factor of fractional Gaussian noise with a step or a straight line
    in its mean against the noise alone, on the normal scores of the values. Both sides average
    over the Hurst coefficient, so a step is not first mistaken for persistence. The p-value is
    the share of seeded stationary records, with a Hurst coefficient of 0.7 and the same gaps and
    ties, whose factor is as large; it is never below 0.0005.

    Parameters
    ----------
    times
        The step at which each value was observed, rising; there may be gaps.
    values
        At least six, in any unit.
    """
    scores = _normal_scores(values)
    steps, blocks = _blocks(times, scores)
    shift, trend = _bayes_factors(steps, blocks[None])[:, 0]
    null = _null_factors(tuple(steps), tuple(np.sort(blocks)))
    p_value = (1 + np.count_nonzero(null >= (shift + trend) * (1 - 1e-9))) / (1 + len(null))
    return Change(_best_split(scores) if shift >= trend else None, float(p_value))


def mann_kendall(times: Floats, values: Floats) -> Trend:
    """The Mann-Kendall test for a monotonic trend, with Sen's slope.

    It assumes independent values; `likeliest_change` allows for persistence.

    Parameters
    ----------
    times
        When each value was observed, such as its year.
    values
        Shaped (time,), in any unit, without NaN.
    """
    from scipy.stats import kendalltau, theilslopes

    return Trend(float(theilslopes(values, times).slope), float(kendalltau(times, values).pvalue))


def pettitt(values: Floats) -> Shift:
    """The rank test of Pettitt (1979) for one shift in level.

    It assumes independent values; `likeliest_change` allows for persistence.

    Parameters
    ----------
    values
        Shaped (time,), in order, in any unit, without NaN.
    """
    from scipy.stats import rankdata

    n = len(values)
    contrasts = np.abs(2 * rankdata(values).cumsum() - np.arange(1, n + 1) * (n + 1))
    p_value = 2 * np.exp(-6 * contrasts.max() ** 2 / (n**3 + n**2))
    return Shift(int(contrasts.argmax()) + 1, min(1.0, float(p_value)))


def _normal_scores(values: Floats) -> Floats:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = counts.cumsum() - (counts - 1) / 2
    scores: Floats = ndtri(ranks[places] / (len(values) + 1))
    return scores


def _blocks(times: Ints, scores: Floats) -> tuple[Ints, Floats]:
    """Shorten a long series to means of blocks, which have the same Hurst coefficient."""
    width = -(-len(scores) // _MOST_VALUES)
    steps, block = np.unique((times - times[0]) // width, return_inverse=True)
    return steps, _normal_scores(np.bincount(block, scores) / np.bincount(block))


def _splits(count: int) -> Ints:
    """Where a shift may fall: a few odd values at either end are not a new level."""
    edge = max(3, count // 20)
    return np.arange(edge, count - edge + 1)


def _best_split(scores: Floats) -> int:
    """The least-squares place of a step."""
    splits = _splits(len(scores))
    contrasts = (scores - scores.mean()).cumsum()[splits - 1]
    return int(splits[np.argmax(contrasts**2 / (splits * (len(scores) - splits)))])


def _correlations(hurst: float, times: Ints) -> Floats:
    return autocorrelation(hurst, np.arange(times[-1] + 1))[np.abs(times[:, None] - times)]


def _bayes_factors(times: Ints, records: Floats) -> Floats:
    """The shift's and the trend's shares of each record's Bayes factor, shaped (2, record).

    The mean, the deviation and the size of the change integrate out in closed form.
    """
    count = len(times)
    steps = np.arange(count)[:, None] >= _splits(count)
    shapes = np.column_stack([steps, _TREND_SPAN * times / times[-1]])
    logs, factors = [], []
    for hurst in _HURSTS:
        correlations = _correlations(hurst, times)
        inverse = np.linalg.inv(correlations)
        sums = inverse.sum(axis=0)
        precision = inverse - np.outer(sums, sums) / sums.sum()  # blind to the mean
        weighted = records @ precision
        squares = np.maximum(np.einsum("rt,rt->r", weighted, records), 1e-12)
        gains = 1 + _CHANGE_VARIANCE * (shapes * (precision @ shapes)).sum(axis=0)
        explained = (weighted @ shapes) ** 2 * (_CHANGE_VARIANCE / gains) / squares[:, None]
        each = (1 - explained) ** ((1 - count) / 2) / np.sqrt(gains)
        factors.append([(1 - _TREND_WEIGHT) * each[:, :-1].mean(1), _TREND_WEIGHT * each[:, -1]])
        volume = np.linalg.slogdet(correlations).logabsdet + np.log(sums.sum())
        logs.append(-(volume + (count - 1) * np.log(squares)) / 2)
    likelihoods = np.exp(logs - np.max(logs, axis=0))
    shares: Floats = np.einsum("hr,hkr->kr", likelihoods / likelihoods.sum(axis=0), factors)
    return shares


@lru_cache(maxsize=64)
def _null_factors(times: tuple[int, ...], scores: tuple[float, ...]) -> Floats:
    """Bayes factors of stationary records that hold these scores, given in rising order."""
    steps = np.array(times)
    noise = np.random.default_rng(0).standard_normal((_NULL_RECORDS, len(steps)))
    noise = noise @ np.linalg.cholesky(_correlations(_NULL_HURST, steps)).T
    records = np.empty_like(noise)
    np.put_along_axis(records, noise.argsort(axis=1), np.array(scores), axis=1)
    return read_only(_bayes_factors(steps, records).sum(axis=0))
