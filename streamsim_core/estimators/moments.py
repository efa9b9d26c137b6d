"""Moments and correlations along axis 1 that skip NaN, and give NaN where undefined."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from streamsim_core.arrays import Bools, Floats

_ROUNDING = 1e-12


@contextmanager
def undefined_as_nan() -> Iterator[None]:
    """Silence NumPy about 0/0 and empty slices, where NaN is the answer we want."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        yield


def mean(values: Floats) -> Floats:
    """The mean of `values`, shaped (sample, value, ...), as (sample, ...)."""
    plain = values.mean(axis=1)
    return np.nanmean(values, axis=1) if np.isnan(plain).any() else plain


def departures(values: Floats) -> Floats:
    """Values less their mean; exactly zero if they differ only by rounding error."""
    centre = mean(values)[:, None]
    return _without_rounding_error(values - centre, centre)


def standard_deviation(values: Floats, ddof: int = 1) -> Floats:
    """The standard deviation, with the count of known values less `ddof` as its divisor."""
    count = np.isfinite(values).sum(axis=1)
    return np.sqrt(mean(np.square(departures(values))) * count / (count - ddof))


def skewness(values: Floats) -> Floats:
    """The moment coefficient of skewness, without a correction for bias."""
    centred = departures(values)
    squares = centred * centred
    return mean(squares * centred) / mean(squares) ** 1.5


def pearson(first: Floats, second: Floats) -> Floats:
    """Correlation over the places where both are known."""
    known = np.isfinite(first + second)
    if known.all():
        a, b = departures(first), departures(second)
    else:
        a, b = _known_departures(first, known), _known_departures(second, known)
    return _dot(a, b) / np.sqrt(_dot(a, a) * _dot(b, b))


def kendall(first: Floats, second: Floats) -> Floats:
    """Kendall's tau-b over the places where both are known."""
    # Adding zero times the other spreads each one's NaN to both, and NaN is never ordered.
    both = first + 0 * second, second + 0 * first
    agreeing, untied_a, untied_b = np.zeros((3, *first[:, 0].shape))
    for apart in range(1, first.shape[1]):
        a, b = (_signs(values[:, apart:], values[:, :-apart]) for values in both)
        agreeing += (a * b).sum(axis=1)
        untied_a += np.count_nonzero(a, axis=1)
        untied_b += np.count_nonzero(b, axis=1)
    return agreeing / np.sqrt(untied_a * untied_b)


def quantiles(
    values: Floats, shares: Sequence[float] | Floats, axis: int = 1, *, is_sorted: bool = False
) -> Floats:
    """`np.nanquantile`, without its slow loop over slices. The shares become axis 0."""
    ordered = np.moveaxis(values, axis, -1)
    ordered = ordered if is_sorted else np.sort(ordered)
    last = np.maximum(np.sum(~np.isnan(ordered), axis=-1, keepdims=True) - 1, 0)
    position = last * np.asarray(shares)
    below = np.floor(position).astype(int)
    low = np.take_along_axis(ordered, below, axis=-1)
    high = np.take_along_axis(ordered, np.minimum(below + 1, last), axis=-1)
    return np.moveaxis(low + (position - below) * (high - low), -1, 0)


def _without_rounding_error(centred: Floats, centre: Floats) -> Floats:
    # Nearly always, the first value alone shows that a sample is not constant.
    if not (np.abs(centred[:, :1]) > _ROUNDING * np.abs(centre)).all():
        centred[np.abs(centred) <= _ROUNDING * np.abs(centre)] = 0
    return centred


def _known_departures(values: Floats, known: Bools) -> Floats:
    """`departures` of the known values, and zero elsewhere."""
    filled = np.where(np.isnan(values), 0, values) if np.isnan(values.sum()) else values
    weights = known.astype(float)
    centre = (_dot(filled, weights) / weights.sum(axis=1))[:, None]
    return _without_rounding_error(filled - centre, centre) * weights


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij...,ij...->i...", first, second)


def _signs(first: Floats, second: Floats) -> NDArray[np.int8]:
    return (first > second).view(np.int8) - (first < second).view(np.int8)
