"""Sparse Bayesian regression by fast marginal likelihood maximisation (Tipping and Faul 2003).

Each weight has a normal prior with a precision of its own. Every step adds, drops or re-estimates
the one basis function that raises the evidence most; most precisions end infinite.
"""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, first_minimum

_MOST_STEPS = 1000
_LEAST_GAIN = 1e-3  # in log evidence
_LEAST_NOISE = 1e-4  # as a share of the targets' mean square
_WARM_UP_STEPS = 5


@dataclass(frozen=True)
class SparseFit:
    """Each basis function's posterior mean weight and prior precision; 0 and infinite if unused."""

    weights: Floats
    precisions: Floats
    noise: float
    """The variance of the targets around the fit."""
    error: float
    """Leave-one-out mean squared error, with the precisions and the noise held as fitted."""


def sparse_bayes(basis: Floats, targets: Floats) -> SparseFit:
    """Regress on the few basis functions that maximise the evidence (Tipping and Faul 2003).

    Parameters
    ----------
    basis
        Each function's value at each point, shaped (point, function). No constant is added.
    targets
        One for each point, in any unit, and not all zero.
    """
    lengths = np.maximum(np.linalg.norm(basis, axis=0), 1e-9)
    evidence = _Evidence(basis / lengths, targets)
    for step in range(_MOST_STEPS):
        gain, function, precision = evidence.best_step()
        # Judged before a few functions are in, the noise would explain everything.
        moved = evidence.update_noise() if step >= _WARM_UP_STEPS else 1.0
        if gain > _LEAST_GAIN:
            evidence.precisions[function] = precision
        evidence.update_posterior()
        if gain <= _LEAST_GAIN and moved < 0.01:
            break
    weights = np.zeros(len(lengths))
    weights[evidence.used] = evidence.mean
    precisions = evidence.precisions * lengths**2
    return SparseFit(weights / lengths, precisions, evidence.noise, evidence.leave_one_out())


class _Evidence:
    def __init__(self, basis: Floats, targets: Floats) -> None:
        self._basis, self._targets = basis, targets
        self._gram, self._projections = basis.T @ basis, targets @ basis
        self._power = float(np.mean(targets**2))
        self.precisions = np.full(basis.shape[1], np.inf)
        self.noise = 0.1 * self._power
        self.update_posterior()

    def update_posterior(self) -> None:
        self.used = np.flatnonzero(self.precisions < np.inf)
        self._overlaps = self._gram[self.used] / self.noise
        hessian = self._overlaps[:, self.used] + np.diag(self.precisions[self.used])
        self._covariance = np.linalg.inv(hessian)
        self.mean = self._covariance @ self._projections[self.used] / self.noise

    def update_noise(self) -> float:
        """Re-estimate the noise; returns its relative change."""
        determined = len(self.used) - self.precisions[self.used] @ self._covariance.diagonal()
        errors, before = self._errors(), self.noise
        estimate = float(errors @ errors) / max(len(errors) - float(determined), 1)
        self.noise = max(estimate, _LEAST_NOISE * self._power)
        return abs(self.noise / before - 1)

    def best_step(self) -> tuple[float, int, float]:
        """The largest gain in log evidence, its function, and that function's new precision."""
        sparsity, quality = self._factors()
        ratio = np.maximum(quality**2 / sparsity, 1)
        gains = ratio - 1 - np.log(ratio)
        s, q, now = sparsity[self.used], quality[self.used], self.precisions[self.used]
        gains[self.used] -= q**2 / (now + s) - np.log1p(s / now)
        best = first_minimum(-gains)
        precision = sparsity[best] / (ratio[best] - 1) if ratio[best] > 1 else np.inf
        return gains[best] / 2, best, precision

    def leave_one_out(self) -> float:
        used = self._basis[:, self.used]
        leverage = (used @ self._covariance * used).sum(axis=1) / self.noise
        return float(np.mean((self._errors() / np.maximum(1 - leverage, 1e-9)) ** 2))

    def _factors(self) -> tuple[Floats, Floats]:
        """The paper's s and q: each function against a model that leaves it out."""
        explained = (self._covariance @ self._overlaps * self._overlaps).sum(axis=0)
        sparsity = 1 / self.noise - explained
        quality = self._projections / self.noise - self.mean @ self._overlaps
        variances = self._covariance.diagonal()
        sparsity[self.used] = 1 / variances - self.precisions[self.used]
        quality[self.used] = self.mean / variances
        # A function that the others already span has only rounding error left to offer.
        return np.maximum(sparsity, 1e-7 / self.noise), quality

    def _errors(self) -> Floats:
        return self._targets - self._basis[:, self.used] @ self.mean
