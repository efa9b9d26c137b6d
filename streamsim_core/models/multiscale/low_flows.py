"""What keeps low months together in the multiscale model, as a river's recessions do.

Flows are (..., season, site, trace). Only sites whose low months are a trickle beside their mean
are treated: on steadier rivers it would cost fidelity in storage.
"""

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.estimators.distributions.quantile_map import QuantileMap

_GAIN = 0.3  # of the mean flow
_KNEE = 0.3  # of the flow that 95 % of flowing months exceed
_MOST_FACTOR = 2
_TRICKLE = 0.15  # of the mean flow, and reached in one month of twenty


class Stretch:
    """A scale that is linear in floods and logarithmic in low flows.

    On a linear scale a few floods rule the regression of a dry month, and a trickle cannot be told
    from a dry bed; on a logarithmic one the persistence of volumes is lost.
    """

    def __init__(self, recorded: Floats) -> None:
        sites = np.moveaxis(recorded, 2, 0)
        self._gains = (_GAIN * np.nanmean(sites, axis=(1, 2, 3)) * _has_lows(recorded))[:, None]
        lows = [np.quantile(site[site > 0], 0.05) if (site > 0).any() else 1 for site in sites]
        self._knees = _KNEE * np.array(lows)[:, None]
        self._means = np.nanmean(self(recorded), axis=0)
        self._highest = np.nanmax(sites, axis=(1, 2, 3))

    def __call__(self, flows: Floats) -> Floats:
        return flows + self._gains * np.log1p(np.maximum(flows, 0) / self._knees)

    def flows_of(self, anomalies: Floats, season: int, site: int) -> Floats:
        """The flows that stretched `anomalies` stand for, near enough for a chart."""
        values = anomalies + self._means[season, site]
        if not self._gains[site]:
            return values
        grid = np.r_[0, np.geomspace(self._knees[site, 0] / 100, 2 * self._highest[site], 400)]
        return np.interp(values, self(grid)[site], grid)


class LowestMonths:
    """Maps each year's lowest month to the record's distribution of those."""

    def __init__(self, recorded: Floats, pilot: Floats) -> None:
        self._varies = np.nanstd(recorded, axis=0) > 1e-8
        self._maps = {
            site: QuantileMap(
                pilot[:, :, site].min(axis=1), recorded[:, :, site].min(axis=1), False
            )
            for site in np.flatnonzero(_has_lows(recorded))
        }

    def __call__(self, year: Floats) -> Floats:
        """Other months move less the higher they are, and keep their order. Zero stays zero."""
        for site, to_lowest in self._maps.items():
            months = year[:, site]
            lowest = months.min(axis=0)
            wanted = to_lowest(lowest).clip(lowest / _MOST_FACTOR, lowest * _MOST_FACTOR)
            months += self._varies[:, site] * (wanted - lowest) * lowest / np.maximum(months, 1e-12)
        return year


def _has_lows(recorded: Floats) -> Bools:
    axes = (0, 1, 3)
    trickles = np.nanquantile(recorded, 0.05, axis=axes) < _TRICKLE * np.nanmean(
        recorded, axis=axes
    )
    return trickles & ~(recorded < 0).any(axis=axes) & (recorded.shape[1] > 1)
