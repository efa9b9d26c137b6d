"""Locally weighted polynomial regression with tricube weights (Loader 1999)."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import ceil, comb

import numpy as np

from streamsim_core.arrays import Floats, first_minimum
from streamsim_core.estimators.scaling import squared_distances

SPANS = (1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3)
# Keeps a neighbourhood of tied points solvable, and is too small to bend any other fit.
_RIDGE = 1e-6
_POINTS_PER_TERM = 3


@dataclass(frozen=True)
class LocalPolynomial:
    """Local polynomial regression with tricube weights (Loader 1999).

    Call it on queries (query, coordinate) for their conditional means, in the targets' unit.

    Parameters
    ----------
    points
        Standardised predictors, shaped (point, coordinate).
    targets
        One for each point, in any unit.
    span
        The share of the points that each local fit uses, above 0 and at most 1.
    degree
        0 for a local mean, 1 for a line, 2 for a quadratic.
    """

    points: Floats
    targets: Floats
    span: float
    degree: int

    def __call__(self, queries: Floats) -> Floats:
        return self._smoother(queries) @ self.targets

    @property
    def hyperparameters(self) -> dict[str, float]:
        return {"span": self.span, "degree": self.degree}

    def leave_one_out(self) -> float:
        """The mean squared error of predicting each target from the others."""
        smoother = self._smoother(self.points, without_self=True)
        return float(np.mean((self.targets - smoother @ self.targets) ** 2))

    def gcv(self) -> float:
        """Generalised cross-validation estimate of the mean squared prediction error."""
        smoother = self._smoother(self.points)
        errors = self.targets - smoother @ self.targets
        return float(np.mean(errors**2) / (1 - np.trace(smoother) / len(errors)) ** 2)

    def scatter(self, queries: Floats) -> Floats:
        """The local standard deviation of the targets around the curve."""
        smoother = self._smoother(self.points)
        errors = self.targets - smoother @ self.targets
        freedom = len(errors) - 2 * np.trace(smoother) + np.sum(smoother**2)
        local_mean = LocalPolynomial(self.points, errors**2, self.span, degree=0)
        return np.sqrt(local_mean(queries) * len(errors) / freedom)

    def _smoother(self, queries: Floats, without_self: bool = False) -> Floats:
        """The weight of every target in the estimate at every query."""
        distances = np.sqrt(squared_distances(queries, self.points))
        if without_self:
            np.fill_diagonal(distances, np.inf)
        used = ceil(round(self.span * (len(self.points) - without_self), 9))
        # Reaching just past the farthest neighbour leaves some weight when all of them tie.
        reach = np.partition(distances, used - 1, axis=1)[:, used - 1, None] * 1.0001 + 1e-9
        weights = (1 - np.minimum(distances / reach, 1) ** 3) ** 3
        weights /= weights.sum(axis=1, keepdims=True)
        terms = _terms((self.points.T - queries[:, :, None]) / reach[:, :, None], self.degree)
        weighted = terms * weights[:, None, :]
        penalty = _RIDGE * np.diag(np.arange(terms.shape[1]) > 0)
        moments = weighted @ terms.transpose(0, 2, 1) + penalty
        return (np.linalg.inv(moments)[:, :1] @ weighted)[:, 0]


def best_local_polynomial(
    points: Floats, targets: Floats, error: Callable[[LocalPolynomial], float]
) -> LocalPolynomial:
    """The span and the degree (1 or 2) with the least error; of equals, the smoothest.

    Parameters
    ----------
    points, targets
        As in `LocalPolynomial`.
    error
        `LocalPolynomial.gcv`, as in Prairie et al. (2006), or `LocalPolynomial.leave_one_out`.
    """
    candidates = [
        LocalPolynomial(points, targets, span, degree)
        for degree in (1, 2)
        for span in SPANS
        if span * len(points) >= _POINTS_PER_TERM * comb(points.shape[1] + degree, degree)
    ] or [LocalPolynomial(points, targets, span=1.0, degree=1)]
    return candidates[first_minimum([error(fit) / targets.var() for fit in candidates])]


def _terms(offsets: Floats, degree: int) -> Floats:
    """Monomials of offsets (query, coordinate, point), constant first: (query, term, point)."""
    return np.stack(
        [
            offsets[:, list(factors)].prod(axis=1)
            for power in range(degree + 1)
            for factors in combinations_with_replacement(range(offsets.shape[1]), power)
        ],
        axis=1,
    )
