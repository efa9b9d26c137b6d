"""Moments and correlations along axis 1 that skip NaN, and give NaN where undefined."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from streamsim_core.arrays import Floats

_ROUNDING = 1e-12


@contextmanager
def undefined_as_nan() -> Iterator[None]:
    """Silence NumPy about 0/0 and empty slices, where NaN is the answer we want."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        yield


def departures(values: Floats) -> Floats:
    """Values less their mean; exactly zero if they differ only by rounding error."""
    mean = np.nanmean(values, axis=1, keepdims=True)
    centred = values - mean
    centred[np.abs(centred) <= _ROUNDING * np.abs(mean)] = 0
    return centred


def skewness(values: Floats) -> Floats:
    centred = departures(values)
    squares = centred * centred
    return np.nanmean(squares * centred, axis=1) / np.nanmean(squares, axis=1) ** 1.5


def pearson(first: Floats, second: Floats) -> Floats:
    """Correlation over the places where both are known."""
    # Adding zero times the other spreads each one's NaN to both.
    a, b = departures(first + 0 * second), departures(second + 0 * first)
    return np.nansum(a * b, axis=1) / np.sqrt(np.nansum(a * a, axis=1) * np.nansum(b * b, axis=1))


def quantiles(values: Floats, shares: Sequence[float] | Floats, axis: int = 1) -> Floats:
    """`np.nanquantile`, without its slow loop over slices. The shares become axis 0."""
    ordered = np.sort(np.moveaxis(values, axis, -1))
    last = np.maximum(np.sum(~np.isnan(ordered), axis=-1, keepdims=True) - 1, 0)
    position = last * np.asarray(shares)
    below = np.floor(position).astype(int)
    low = np.take_along_axis(ordered, below, axis=-1)
    high = np.take_along_axis(ordered, np.minimum(below + 1, last), axis=-1)
    return np.moveaxis(low + (position - below) * (high - low), -1, 0)
