"""The likelihood of the influence weights (Mehrotra and Sharma 2006, eq. 7), and its tempering."""

from collections.abc import Sequence

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.estimators.neighbours.leave_one_out import WeightedErrors

# The error variance's scaled inverse chi-square prior, as degrees of freedom and scale.
_PRIOR_ONE_SITE, _PRIOR_SEVERAL_SITES = (0.5, 10.0), (1.0, 5.0)
_PROBES, _PROBE_SPREAD = 16, 0.5
# Metropolis chains stick where a log-likelihood is much noisier than this (Doucet et al. 2015).
_TOLERATED_NOISE = 1.25


class Likelihood:
    """Normal in k-NN's leave-one-out errors, with their variance integrated out over its prior.

    Takes the arguments of `WeightedErrors`. Of several `ks`, each set of weights gets its best.
    """

    def __init__(
        self, points: Floats, y: Floats, ks: Sequence[int], scored: int, barred: Bools | None
    ) -> None:
        self._errors = WeightedErrors(points, y, ks, scored, barred)
        self._ks, self._predictors = ks, points.shape[1]
        freedom, scale = _PRIOR_ONE_SITE if y.shape[1] == 1 else _PRIOR_SEVERAL_SITES
        self._power, self._prior_sum = (scored * y.shape[1] + freedom) / 2, freedom * scale

    def __call__(self, weights: Floats) -> float:
        """The logarithm, up to a constant."""
        return -self._power * np.log(self._prior_sum + self._errors(weights).sum(axis=1).min())

    def best_k(self, weights: Floats) -> int:
        return self._ks[self._errors(weights).sum(axis=1).argmin()]

    def temperature(self) -> float:
        """What to divide the log-likelihood by, so that its chance ups and downs are small.

        They are measured between nearby weights, from how unevenly the rows gain and lose. A row's
        sites are summed first, so sites that err together count as one, and so does a storm.
        """
        # The same probes for every seed, which must not change the posterior.
        logs = np.random.default_rng(0).normal(0, _PROBE_SPREAD, (_PROBES, self._predictors))
        by_k = (self._errors(sizes / sizes.sum()) for sizes in np.exp(logs))
        errors = np.array([each[each.sum(axis=1).argmin()] for each in by_k])
        noise = np.sqrt(errors.shape[1] * np.diff(errors, axis=0).var(axis=1).mean() / 2)
        slope = self._power / (self._prior_sum + errors.sum(axis=1).mean())
        return max(1.0, float(slope * noise / _TOLERATED_NOISE))
