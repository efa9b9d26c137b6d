"""From recorded flows back to the multiscale model's latent values, to go on from the record."""

import numpy as np

from streamsim_core.arrays import Floats, Ints


class LatentRanks:
    """A flow stands for the latent value of the same rank in its season.

    The latent series has neither the flows' skew nor their floor, so a flow's own anomaly would
    put the driest of months near the middle.
    """

    def __init__(self, recorded: Floats, pilot: Floats) -> None:
        """Both are (year, season, site, trace); `pilot` holds latent values."""
        _, seasons, sites, _ = recorded.shape
        self._knots = [
            [_knots(recorded[:, season, site], pilot[:, season, site]) for site in range(sites)]
            for season in range(seasons)
        ]

    def __call__(self, flows: Floats, seasons: Ints) -> Floats:
        """For flows (step, site, trace) in those `seasons`."""
        return np.array(
            [
                [np.interp(own, *knots) for own, knots in zip(step, self._knots[s], strict=True)]
                for step, s in zip(flows.round(9), seasons, strict=True)
            ]
        )


def _knots(recorded: Floats, latent: Floats) -> tuple[Floats, Floats]:
    """Each recorded flow, and the latent quantile at its middle rank."""
    flows, counts = np.unique(recorded[np.isfinite(recorded)], return_counts=True)
    ordered, shares = np.sort(latent, axis=None), (counts.cumsum() - counts / 2) / counts.sum()
    return flows, ordered[(shares * len(ordered)).astype(int)]
