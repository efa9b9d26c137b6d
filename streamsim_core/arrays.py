"""Array types and the few array helpers that every layer needs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Years: TypeAlias = NDArray[np.int16]
Bools: TypeAlias = NDArray[np.bool_]
Dates: TypeAlias = NDArray[np.datetime64]


def read_only(values: ArrayLike) -> Floats:
    """A view that cannot be written to, so that cached results can be shared safely."""
    view = np.asarray(values, dtype=float).view()
    view.flags.writeable = False
    return view


def is_constant(values: Floats) -> bool:
    """Whether the values differ by no more than rounding error."""
    return values.size == 0 or bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def first_minimum(scores: ArrayLike) -> int:
    """Flat index of the lowest score; of those equal but for rounding error, the first.

    Plain argmin would let the last bit, and so the record's unit, decide a tie.
    """
    flat = np.asarray(scores, dtype=float).ravel()
    lowest = flat.min()
    return int(np.argmax(flat <= lowest + 1e-9 * abs(lowest) + 1e-20))


def shifted(dates: Dates | np.datetime64, steps: ArrayLike) -> Any:
    """Dates moved on by whole steps of their own unit: days for days, months for months.

    NumPy 2.5 deprecates adding a bare number to a date.
    """
    unit, _ = np.datetime_data(dates.dtype)
    return dates + np.asarray(steps).astype(f"m8[{unit}]", casting="same_kind")


def take(values: Floats, rows: Ints) -> Floats:
    """The values at these positions; NaN for one outside them."""
    inside = (rows >= 0) & (rows < len(values))
    return np.where(inside, values[np.where(inside, rows, 0)], np.nan)
