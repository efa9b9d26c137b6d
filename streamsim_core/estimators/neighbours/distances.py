"""Four ways to say how alike two rows of predictors are (Mehrotra and Sharma 2006)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, read_only
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.estimators.kernels.gaussian import Sphering
from streamsim_core.estimators.neighbours.influence import (
    ITERATIONS,
    NEIGHBOUR_ROWS,
    Barred,
    Influence,
    sample_influence,
    standardised,
)
from streamsim_core.estimators.neighbours.leave_one_out import WeightedErrors
from streamsim_core.estimators.scaling import Scaling
from streamsim_core.progress import Progress, silent

TITLES = {
    "plain": "Plain",
    "mahalanobis": "Mahalanobis (M1)",
    "regression": "Regression (M2)",
    "influence": "Influence (W)",
}
DISTANCES = tuple(TITLES)
# Predictors that agree more closely than this are one to the regression, and share its slope.
_COLLINEAR = 1e-4


@dataclass(frozen=True, eq=False)
class Metric:
    """Maps rows of predictors to points whose Euclidean distance is the distance `name`.

    `weights` are the predictors' shares: 0 for a constant one, and otherwise equal for the plain
    and Mahalanobis distances, which take no account of what is predicted. `k` is the number of
    neighbours to use with it.
    """

    name: str
    weights: Floats
    transform: Scaling | Sphering
    k: int
    influence: Influence | None = None

    def __call__(self, rows: Floats) -> Floats:
        return self.transform(rows)


def check_distance(name: str) -> None:
    if name not in DISTANCES:
        raise StreamSimError(f"The distance is one of {listed(DISTANCES)}, not {quoted(name)}.")


def fit_metric(
    name: str,
    X: Floats,
    y: Floats,
    ks: Sequence[int],
    *,
    seed: int = 1,
    iterations: int = ITERATIONS,
    likelihood: str = "tempered",
    progress: Progress = silent,
    barred: Barred | None = None,
) -> Metric:
    """Fit one of the four distances of Mehrotra and Sharma (2006).

    Parameters
    ----------
    name
        `plain` (Euclidean, on standardised predictors), `mahalanobis` (eq. 4), `regression`
        (weighted by squared slopes, eq. 5) or `influence` (eq. 6).
    X
        Predictors in any units, shaped (row, predictor), without gaps.
    y
        What is predicted, shaped (row,) or (row, site).
    ks
        The number of neighbours, or several, rising, to choose among by leave-one-out error.
    seed, iterations, likelihood, progress
        As in `influence_weights`. Only `influence` uses them.
    barred
        Pairs of rows that should not be taken as neighbours.

    Returns
    -------
    The fitted `Metric`. Where all of `X` or of `y` is constant there is nothing to learn: the
    weights are equal, and `influence` is None.
    """
    check_distance(name)
    points, targets = standardised(X), standardised(y.reshape(len(y), -1))
    varies = points.any(axis=0)
    if name == "influence" and varies.any() and targets.any():  # eq. 6
        found = sample_influence(
            X, y, ks, seed, iterations, likelihood, progress=progress, barred=barred
        )
        return Metric(name, found.weights, _weighted(Scaling.of(X), found.weights), found.k, found)
    weights = _as_shares(varies.astype(float), np.ones(X.shape[1]))
    if name == "regression":  # eq. 5; pooling sites on the same rows is regressing their mean
        slopes = np.linalg.lstsq(points, targets.mean(axis=1), rcond=_COLLINEAR)[0]
        weights = _as_shares(slopes.round(12) ** 2, weights)
    transform = Sphering.of(X) if name == "mahalanobis" else _weighted(Scaling.of(X), weights)
    return Metric(name, weights, transform, _best_k(transform(X), targets, ks, barred))


def given_metric(weights: Floats, X: Floats, y: Floats, ks: Sequence[int]) -> Metric:
    """The plain distance, with these weights on the squares (Lall and Sharma 1996, eq. 3)."""
    transform, targets = _weighted(Scaling.of(X), weights), standardised(y.reshape(len(y), -1))
    k = _best_k(transform(X), targets, ks, None)
    return Metric("plain", read_only(weights / weights.sum()), transform, k)


def _best_k(points: Floats, targets: Floats, ks: Sequence[int], barred: Barred | None) -> int:
    if len(ks) == 1:
        return ks[0]
    rows = np.random.default_rng(0).permutation(len(points))[:NEIGHBOUR_ROWS]
    bars = barred(rows, rows) if barred else None
    errors = WeightedErrors(points[rows], targets[rows], ks, len(rows), bars)
    return ks[errors(np.ones(points.shape[1])).sum(axis=1).argmin()]


def _as_shares(sizes: Floats, otherwise: Floats) -> Floats:
    sizes = sizes if sizes.any() else otherwise
    return read_only(sizes / sizes.sum())


def _weighted(scaling: Scaling, weights: Floats) -> Scaling:
    """Relative to the largest weight, so that equal weights leave `scaling` exactly as it is."""
    with np.errstate(divide="ignore"):
        return Scaling(scaling.mean, scaling.sd / np.sqrt(weights / weights.max()))
