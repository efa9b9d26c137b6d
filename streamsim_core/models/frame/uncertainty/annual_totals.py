"""Annual totals as transformed fractional Gaussian noise, with each trace's own parameters.

Totals are in mean annual flows, and arrays are (site, trace) unless they say otherwise.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from streamsim_core.arrays import Bools, Floats, Ints
from streamsim_core.estimators.time_series.fractional_noise import (
    HURST_GRID,
    FractionalNoise,
    HurstPosterior,
)
from streamsim_core.models.frame.basin import cholesky_factor, correlation_matrix
from streamsim_core.models.frame.random_streams import RandomStreams
from streamsim_core.models.frame.uncertainty.annual_scores import Damping

MEMORY_YEARS = 50
_POWER = 0.4
_KNEE = 0.5  # of the driest recorded year


class _PowerTransform:
    """A Box-Cox power, which gives way to a logarithm well below the driest recorded year.

    So only a river that has had a year without flow can have another.
    """

    def __init__(self, totals: Floats) -> None:
        driest = np.nanmin(totals, axis=0)[:, None]
        self._perennial = driest > 0
        self._knee = self.forward(np.maximum(_KNEE * driest, 1e-12))

    def forward(self, totals: Floats) -> Floats:
        return totals**_POWER

    def inverse(self, values: Floats) -> Floats:
        tail = self._knee * np.exp(np.minimum(values / self._knee, 1) - 1) * self._perennial
        return np.where(values > self._knee, values, tail) ** (1 / _POWER)


@dataclass(frozen=True)
class Parameters:
    """Of the transformed totals."""

    hurst_places: Ints
    means: Floats
    deviations: Floats


class AnnualPosterior:
    """What the recorded `totals` (year, site), with NaN in gaps, say of the river's long run.

    `scores` (site, sample) are the normal scores of a pilot run's years, of which some are `dry`.
    """

    def __init__(self, totals: Floats, scores: Floats, dry: Bools) -> None:
        self._transform = _PowerTransform(totals)
        values = self._transform.forward(totals)
        self._sites = [
            HurstPosterior(np.flatnonzero(known), column[known])
            for column, known in zip(values.T, np.isfinite(values.T), strict=True)
        ]
        self._mixing = cholesky_factor(correlation_matrix(values))
        self._central = self._at(np.full((2, 1), 0.5), np.zeros((len(self._sites), 1)))
        # No one power makes every river normal, and undoing it would move the mean of the rest.
        central = self._central.means + np.nanstd(values, axis=0)[:, None] * scores
        self._scales = 1 / (self._transform.inverse(central) * ~dry).mean(axis=1, keepdims=True)

    def draw(self, streams: RandomStreams) -> Parameters:
        """The sites' means err together, as far as their years go together."""
        return self._at(streams.uniform(2), self.normals(streams))

    def normals(self, streams: RandomStreams) -> Floats:
        """Standard normal numbers, correlated as the sites' years are."""
        return np.einsum("ij,jt->it", self._mixing, ndtri(streams.uniform(len(self._sites))))

    def standardised(self, drawn: Parameters) -> list[Floats]:
        """The mean, log deviation and Hurst coefficient, with a spread of about 1 each."""
        central = self._central
        return [
            5 * (drawn.means - central.means) / central.deviations,
            8 * np.log(drawn.deviations / central.deviations),
            10 * (HURST_GRID[drawn.hurst_places] - HURST_GRID[central.hurst_places]),
        ]

    def noise_of(self, totals: Floats, drawn: Parameters) -> Floats:
        return (self._transform.forward(totals / self._scales) - drawn.means) / drawn.deviations

    def totals_of(self, noise: Floats, drawn: Parameters) -> Floats:
        return self._scales * self._transform.inverse(drawn.means + drawn.deviations * noise)

    def _at(self, uniforms: Floats, normals: Floats) -> Parameters:
        drawn = [site.draw(uniforms, own) for site, own in zip(self._sites, normals, strict=True)]
        return Parameters(*map(np.stack, zip(*drawn, strict=True)))


class AnnualTotals:
    """The totals of a batch of traces, a year at a time.

    `model_gain` is the long-run gain of the model whose innovations drive them.
    """

    def __init__(
        self, posterior: AnnualPosterior, model_gain: Floats, streams: RandomStreams
    ) -> None:
        self._posterior, self.parameters = posterior, posterior.draw(streams)
        self._noise = FractionalNoise(self.parameters.hurst_places, MEMORY_YEARS)
        self._damping = Damping(model_gain / self._noise.long_run_gain, posterior.normals(streams))
        self._streams = streams

    def continue_from(self, recorded: Floats) -> None:
        """Condition on the totals (year, site, trace) before the start, with NaN in gaps."""
        for year in self._posterior.noise_of(recorded, self.parameters):
            self._noise.observe(year, self._posterior.normals(self._streams))

    def step(self, innovations: Floats) -> Floats:
        damped = self._damping(innovations, self._posterior.normals(self._streams))
        return self._posterior.totals_of(self._noise.step(damped), self.parameters)
