"""KNN-W: how much each predictor should count in the distance (Mehrotra and Sharma 2006)."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from streamsim_core.arrays import Bools, Floats, Ints, read_only
from streamsim_core.errors import StreamSimError, check_whole, counted
from streamsim_core.estimators.metropolis import sample_shares, split_r_hat
from streamsim_core.estimators.neighbours.leave_one_out import WeightedErrors
from streamsim_core.estimators.neighbours.resampling import square_root_rule
from streamsim_core.estimators.scaling import Scaling
from streamsim_core.progress import Progress, silent

ITERATIONS = 15_000
MIN_ITERATIONS, MAX_ITERATIONS = 100, 200_000
MIN_ROWS = 8
MAX_PREDICTORS = 100
SCORED_ROWS, MAX_SCORED_ROWS = 1_000, 10_000
NEIGHBOUR_ROWS = 2_000
R_HAT_LIMIT = 1.1
# Standardised values are rounded to this step, so that a change of unit changes no bit of them.
_STEP = 2.0**-16
# The error variance's scaled inverse chi-square prior, as degrees of freedom and scale.
_PRIOR_ONE_SITE, _PRIOR_SEVERAL_SITES = (0.5, 10.0), (1.0, 5.0)

Barred: TypeAlias = Callable[[Ints, Ints], Bools]
"""Given two sets of row numbers, which of the second may not be neighbours of each of the first."""


class ConvergenceWarning(UserWarning):
    """The sampler's draws do not yet describe the posterior."""


@dataclass(frozen=True, eq=False)
class Influence:
    """The influence weights of a table's predictors, and their posterior.

    Attributes
    ----------
    weights
        One for each predictor, summing to 1: those of the highest likelihood that the chain tried.
    draws
        The chain's second half, shaped (draw, predictor); one row if only one predictor varies.
    acceptance_rate
        The share of proposals accepted, from 0 to 1.
    r_hat
        The `split_r_hat` of the draws; infinite if the chain stood still.
    """

    weights: Floats
    draws: Floats = field(repr=False)
    acceptance_rate: float
    r_hat: float

    @property
    def converged(self) -> bool:
        """Whether `r_hat` is at most 1.1."""
        return self.r_hat <= R_HAT_LIMIT


def influence_weights(
    X: ArrayLike,
    y: ArrayLike,
    seed: int = 1,
    *,
    k: int | None = None,
    iterations: int = ITERATIONS,
    max_rows: int = SCORED_ROWS,
    progress: Progress = silent,
) -> Influence:
    """Learn how much each predictor should count in a nearest-neighbour distance.

    KNN-W (Mehrotra and Sharma 2006). The weights multiply the squared differences of the
    standardised predictors (eq. 6). An adaptive Metropolis chain (eq. 8) samples them under the
    normal likelihood of k-NN's leave-one-out errors (eq. 7).

    Parameters
    ----------
    X
        Predictors in any units, shaped (row, predictor), without gaps. At least 8 rows and at most
        100 predictors. A constant predictor gets a weight of 0.
    y
        What is predicted, in any units, shaped (row,) or (row, site). All sites count equally.
    seed
        The same seed gives the same result on the same machine.
    k
        How many neighbours make a prediction; by default the square root of the rows searched.
    iterations
        The length of the chain, from 100 to 200,000. Its first half is burn-in.
    max_rows
        A longer table is scored on this many rows, picked once at random; at most 10,000. Their
        neighbours are sought among 2,000 rows, or `max_rows` if that is more.
    progress
        Called now and then with the share of the work done, from 0 to 1.

    Returns
    -------
    An `Influence`: the best `weights`, which sum to 1, the posterior `draws`, and whether the chain
    `converged`.

    Raises
    ------
    `StreamSimError` for gaps, unequal lengths, a constant `y`, an `X` in which nothing varies, or
    an argument outside its range.

    Warns
    -----
    `ConvergenceWarning`, a `UserWarning`, if R-hat is above 1.1. That is usual with many sites.
    """
    X, y = _table("X", X), _table("y", y)
    _check_tables(X, y)
    influence = sample_influence(X, y, seed, k, iterations, max_rows, progress)
    if not influence.converged:
        warnings.warn(convergence_note(influence), ConvergenceWarning, stacklevel=2)
    return influence


def convergence_note(influence: Influence) -> str:
    """What to tell the user of a chain that has not converged."""
    finite = np.isfinite(influence.r_hat)
    sign = f"R-hat {influence.r_hat:.2f}, above {R_HAT_LIMIT}" if finite else "it stood still"
    return (
        f"The sampler has not converged ({sign}). The weights are the best it found, but others "
        "may do as well, and its draws understate that. More iterations or fewer predictors "
        "may help."
    )


def sample_influence(
    X: Floats,
    y: Floats,
    seed: int,
    k: int | None,
    iterations: int,
    max_rows: int = SCORED_ROWS,
    progress: Progress = silent,
    barred: Barred | None = None,
) -> Influence:
    """`influence_weights` without the warning, for finite tables in which something varies."""
    check_whole("The seed", seed, 0)
    check_whole("The number of iterations", iterations, MIN_ITERATIONS, MAX_ITERATIONS)
    check_whole("max_rows", max_rows, MIN_ROWS, MAX_SCORED_ROWS)
    random = np.random.default_rng(seed)
    rows = random.permutation(len(X))[: max(NEIGHBOUR_ROWS, max_rows)]
    k = square_root_rule(len(rows)) if k is None else k
    check_whole("k", k, 1, len(rows) - 1)
    points, targets = standardised(X), standardised(y.reshape(len(y), -1))
    varies, targets = points.any(axis=0), targets[:, targets.any(axis=0)]
    if varies.sum() == 1:
        return Influence(read_only(varies), read_only([varies]), acceptance_rate=1.0, r_hat=1.0)

    scored = min(max_rows, len(rows))
    bars = barred(rows[:scored], rows) if barred else None
    squared_error = WeightedErrors(points[rows][:, varies], targets[rows], k, scored, bars)
    freedom, scale = _PRIOR_ONE_SITE if targets.shape[1] == 1 else _PRIOR_SEVERAL_SITES
    power = (scored * targets.shape[1] + freedom) / 2

    def log_likelihood(weights: Floats) -> float:
        """Eq. 7, with the error variance integrated out over its prior."""
        return -power * np.log(freedom * scale + squared_error(weights))

    chain = sample_shares(log_likelihood, int(varies.sum()), iterations, random, progress)
    kept = chain.states[iterations // 2 :]
    weights, draws = np.zeros(X.shape[1]), np.zeros((len(kept), X.shape[1]))
    weights[varies], draws[:, varies] = chain.best, kept
    return Influence(read_only(weights), read_only(draws), chain.acceptance_rate, split_r_hat(kept))


def standardised(table: Floats) -> Floats:
    """Each column with zero mean and unit variance, or all zero if it is constant."""
    return np.round(Scaling.of(table)(table) / _STEP) * _STEP


def _table(name: str, values: ArrayLike) -> Floats:
    try:
        table = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise StreamSimError(f"{name} must hold numbers only, in rows of equal length.") from None
    if table.ndim not in (1, 2) or table.size == 0:
        raise StreamSimError(
            f"{name} must be shaped (rows,) or (rows, columns), not {table.shape}."
        )
    table = table.reshape(len(table), -1)
    if gaps := int((~np.isfinite(table)).any(axis=1).sum()):
        raise StreamSimError(
            f"{name} has missing or infinite values in {counted(gaps, 'row')}. "
            "Leave such rows out of both X and y."
        )
    # By a power of two, which is exact, so that no unit is too large or small to square.
    return np.ldexp(table, -np.frexp(np.abs(table).max(axis=0))[1])


def _check_tables(X: Floats, y: Floats) -> None:
    if len(X) != len(y):
        raise StreamSimError(
            f"X has {counted(len(X), 'row')} and y has {len(y):,}. Give one row of each per case."
        )
    if len(X) < MIN_ROWS:
        raise StreamSimError(f"The weights need at least {MIN_ROWS} rows, and X has {len(X)}.")
    if X.shape[1] > MAX_PREDICTORS:
        raise StreamSimError(f"X has {X.shape[1]:,} predictors; the limit is {MAX_PREDICTORS}.")
    if not standardised(X).any():
        raise StreamSimError("Every predictor is constant. Give at least one that varies.")
    if not standardised(y).any():
        raise StreamSimError("y is constant, so there is nothing for the predictors to explain.")
