"""Finding a regulated river's minimum release: a lowest flow at which it often stands."""

from dataclasses import replace

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.data.site_series import SiteSeries

_LEAST_STEPS = 5
_LEAST_SHARE_OF_RECORD = 0.04
_LEAST_SHARE_OF_SEASON = 0.25
# Rounding ties the values above the lowest as well; a release stands out from them.
_TIMES_THE_NEXT = 2
_SHORTEST_MONTH = 28 / 31
_ROUNDING = 1e-9


def minimum_release(series: SiteSeries) -> Floats:
    """Each season's floor, in the record's unit; zero where the river shows none.

    A season has a floor of its own if it often stands at its lowest flow. The lowest floor of the
    record also holds for every other season that has never been below it.
    """
    lowest = np.nanmin(series.flows, axis=0)
    seasons = map(series.values_in, range(len(lowest)))
    own = np.array([_often_lowest(v, _LEAST_SHARE_OF_SEASON) for v in seasons])
    floors = [*lowest[own]]
    if _often_lowest(series.flows[np.isfinite(series.flows)], _LEAST_SHARE_OF_RECORD):
        floors.append(lowest.min())
    if not floors or series.has_negatives:
        return np.zeros_like(lowest)
    # As a volume, the same release is smaller in a shorter month.
    respected = lowest >= _SHORTEST_MONTH * min(floors) * (1 - _ROUNDING)
    return np.where(own, lowest, np.minimum(lowest, min(floors)) * respected)


def above(series: SiteSeries, floors: Floats) -> SiteSeries:
    """The flows less their season's floor, so that the minimum release is exactly zero."""
    if not floors.any():
        return series
    return replace(series, flows=np.where(_at(series.flows, floors), 0, series.flows - floors))


def share_at_floor(series: SiteSeries, floors: Floats) -> float:
    """The share of the recorded steps in which only the minimum release flowed."""
    return float((_at(series.flows, floors) & (floors > 0)).sum() / np.isfinite(series.flows).sum())


def _at(flows: Floats, floor: Floats) -> Bools:
    """The mean of a month's equal days can differ from them in the last bit."""
    return flows <= floor * (1 + _ROUNDING)


def _often_lowest(values: Floats, share: float) -> bool:
    if values.min() <= 0 or (tied := _at(values, values.min())).all():
        return False
    next_tied = _at(values[~tied], values[~tied].min()).sum()
    return bool(tied.sum() >= max(_LEAST_STEPS, share * len(values), _TIMES_THE_NEXT * next_tied))
