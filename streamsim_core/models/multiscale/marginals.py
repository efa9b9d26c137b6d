"""The multiscale model's maps from latent values to flows: by month, then by year."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.estimators.distributions.quantile_map import QuantileMap


class Marginals:
    """Quantile maps from latent values to the record's monthly and annual distributions."""

    def __init__(self, recorded: Floats, pilot: Floats) -> None:
        """Both are (year, season, site, trace); `pilot` holds latent values."""
        _, seasons, sites, _ = recorded.shape
        self._signed = [bool((recorded[:, :, site] < 0).any()) for site in range(sites)]
        self.maps = [
            [
                QuantileMap(pilot[:, season, site], recorded[:, season, site], self._signed[site])
                for site in range(sites)
            ]
            for season in range(seasons)
        ]
        spreads = np.nanstd(recorded, axis=0)
        self._varies, self._shares = spreads > 1e-8, spreads / spreads.sum(axis=0)
        totals = self.monthly(pilot).sum(axis=1)
        self._annual = [
            QuantileMap(totals[:, site], recorded[:, :, site].sum(axis=1), self._signed[site])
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
