"""Blending the sites' latent values, to make up the correlation that the maps lose."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.models.frame.basin import correlation_matrix

# Added to both correlation matrices, so that nearly identical gauges cannot blow up their ratio.
_SOFTENING = 0.03


class Blend:
    """A matrix for each season that gives the latent sites the record's cross-correlations."""

    def __init__(self, recorded: Floats, stretched: Floats) -> None:
        """The record (year, season, site, 1), as flows and on the latent series' scale."""
        self._wanted = [_root(season, 0.5) for season in recorded.swapaxes(0, 1)]
        self._spreads = np.nanstd(stretched, axis=0) + 1e-6
        self._matrices = np.array([np.eye(recorded.shape[2])] * recorded.shape[1])

    def __call__(self, latent: Floats, first_season: int = 0) -> Floats:
        """For latent values (..., season, site, trace)."""
        if latent.shape[-2] == 1:
            return latent
        return np.einsum("mij,...mjt->...mit", self._matrices[first_season:], latent)

    def correct(self, flows: Floats) -> None:
        """Move towards giving pilot `flows` the record's correlations between sites."""
        for season, spreads in enumerate(self._spreads):
            change = self._wanted[season] @ _root(flows[:, season], -0.5)
            self._matrices[season] = (spreads * change / spreads.T) @ self._matrices[season]


def _root(flows: Floats, power: float) -> Floats:
    """A power of the correlation matrix of flows (year, site, trace)."""
    rows = flows.swapaxes(1, 2).reshape(-1, flows.shape[1])
    values, vectors = np.linalg.eigh(correlation_matrix(rows))
    return (vectors * (values.clip(0) + _SOFTENING) ** power) @ vectors.T
