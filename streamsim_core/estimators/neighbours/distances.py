"""Four ways to say how alike two rows of predictors are (Mehrotra and Sharma 2006)."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, read_only
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.estimators.kernels.gaussian import Sphering
from streamsim_core.estimators.neighbours.influence import (
    ITERATIONS,
    Barred,
    Influence,
    sample_influence,
    standardised,
)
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
    and Mahalanobis distances, which take no account of what is predicted.
    """

    name: str
    weights: Floats
    transform: Scaling | Sphering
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
    *,
    k: int | None = None,
    seed: int = 1,
    iterations: int = ITERATIONS,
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
    k, seed, iterations, progress
        As in `influence_weights`. Only `influence` uses them.
    barred
        Pairs of rows that the sampler should not take as neighbours.

    Returns
    -------
    The fitted `Metric`. Where all of `X` or of `y` is constant there is nothing to learn: the
    weights are equal, and `influence` is None.
    """
    check_distance(name)
    points, targets = standardised(X), standardised(y.reshape(len(y), -1))
    varies = points.any(axis=0)
    weights, influence = _as_shares(varies.astype(float), np.ones(X.shape[1])), None
    if name == "mahalanobis":  # eq. 4
        return Metric(name, weights, Sphering.of(X))
    if name == "regression":  # eq. 5; pooling sites on the same rows is regressing their mean
        slopes = np.linalg.lstsq(points, targets.mean(axis=1), rcond=_COLLINEAR)[0]
        weights = _as_shares(slopes.round(12) ** 2, weights)
    if name == "influence" and varies.any() and targets.any():  # eq. 6
        influence = sample_influence(X, y, seed, k, iterations, progress=progress, barred=barred)
        weights = influence.weights
    return Metric(name, weights, _weighted(Scaling.of(X), weights), influence)


def _as_shares(sizes: Floats, otherwise: Floats) -> Floats:
    sizes = sizes if sizes.any() else otherwise
    return read_only(sizes / sizes.sum())


def _weighted(scaling: Scaling, weights: Floats) -> Scaling:
    """Relative to the largest weight, so that equal weights leave `scaling` exactly as it is."""
    with np.errstate(divide="ignore"):
        return Scaling(scaling.mean, scaling.sd / np.sqrt(weights / weights.max()))
