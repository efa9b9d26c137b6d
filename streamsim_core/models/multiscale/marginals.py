"""The multiscale model's maps from latent values to flows: by month, then by year."""

from collections.abc import Sequence

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.estimators.distributions.quantile_map import QuantileMap, smoothing_bias

_MOST_BIAS = 0.02
_MOST_VARIATION = 0.7


class Marginals:
    """Quantile maps from latent values to the record's monthly and annual distributions."""

    def __init__(self, recorded: Floats, pilot: Floats, flashy: Sequence[bool]) -> None:
        """Both are (year, season, site, trace); `pilot` holds latent values.

        The maps of the `flashy` sites are made to keep the mean.
        """
        _, seasons, sites, _ = recorded.shape
        self._signed = [bool((recorded[:, :, site] < 0).any()) for site in range(sites)]
        self.maps = [
            [
                QuantileMap(
                    pilot[:, season, s], recorded[:, season, s], signed, keep_mean=flashy[s]
                )
                for s, signed in enumerate(self._signed)
            ]
            for season in range(seasons)
        ]
        spreads = np.nanstd(recorded, axis=0)
        self._varies, self._shares = spreads > 1e-8, spreads / spreads.sum(axis=0)
        totals = self.monthly(pilot).sum(axis=1)
        self._annual = [
            _annual_map(totals[:, site], recorded[:, :, site], self._signed[site], flashy[site])
            for site in range(sites if seasons > 1 else 0)
        ]

    def monthly(self, latent: Floats, first_season: int = 0) -> Floats:
        """For latent values (..., season, site, trace)."""
        flows = np.empty_like(latent)
        for step, maps in enumerate(self.maps[first_season:]):
            for site, to_flows in enumerate(maps):
                flows[..., step, site, :] = to_flows(latent[..., step, site, :])
        return flows

    def flows(self, latent: Floats) -> Floats:
        """For whole years, shaped (year, season, site, trace).

        A year moves half way to its own quantile: all the way would spoil its months' extremes.
        """
        flows = self.monthly(latent)
        for site, to_total in enumerate(self._annual):
            months = flows[:, :, site]
            totals = months.sum(axis=1, keepdims=True)
            if self._signed[site]:
                months += self._shares[:, site] * (to_total(totals) - totals) / 2
            else:
                factors = np.sqrt(to_total(totals) / np.maximum(totals, 1e-12))
                months *= np.where(self._varies[:, site], factors, 1)
        return flows


def is_flashy(flows: Floats) -> bool:
    """Whether a few floods rule a site's flows (year, season), so plain maps move the mean."""
    signed, totals = bool((flows < 0).any()), flows.sum(axis=1)
    monthly = sum(smoothing_bias(season, signed) for season in flows.T)
    annual = smoothing_bias(totals, signed) + np.nanmean(totals) - np.nanmean(flows, axis=0).sum()
    water = np.nanmean(np.abs(flows), axis=0).sum()
    biased = abs(monthly + annual) / 2 > _MOST_BIAS * water
    return bool(biased or np.nanstd(totals) > _MOST_VARIATION * water)


def _annual_map(totals: Floats, recorded: Floats, signed: bool, flashy: bool) -> QuantileMap:
    """From a pilot's `totals` to those of the `recorded` flows (year, season, 1)."""
    target = recorded.sum(axis=1)
    to_total = QuantileMap(totals, target, signed, keep_mean=flashy)
    if signed or not flashy or not np.nanmax(target):
        return to_total
    # Half way in logs falls short of half way in water, and the whole years alone can miss a flood
    # that fell in a broken one. The target makes up for both.
    shortfall = np.nanmean(recorded, axis=0).sum() / np.sqrt(totals * to_total(totals)).mean()
    return QuantileMap(totals, target * shortfall**2, signed, keep_mean=True)
