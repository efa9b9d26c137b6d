"""KNN-W: how much each predictor should count in the distance (Mehrotra and Sharma 2006)."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from streamsim_core.arrays import Bools, Floats, Ints, read_only
from streamsim_core.errors import StreamSimError, check_whole, counted, listed, quoted
from streamsim_core.estimators.metropolis import (
    CHAINS,
    sample_in_chains,
    sample_shares,
    split_r_hat,
)
from streamsim_core.estimators.neighbours.likelihood import Likelihood
from streamsim_core.estimators.neighbours.resampling import k_choices, square_root_rule
from streamsim_core.estimators.scaling import Scaling
from streamsim_core.progress import Progress, shows_progress, silent

LIKELIHOODS = ("tempered", "paper")
ITERATIONS = 8_000
MIN_ITERATIONS, MAX_ITERATIONS = 100, 200_000
MIN_ROWS = 8
MAX_PREDICTORS = 100
SCORED_ROWS, MAX_SCORED_ROWS = 2_000, 10_000
NEIGHBOUR_ROWS = 2_000
R_HAT_LIMIT = 1.1
# Standardised values are rounded to this step, so that a change of unit changes no bit of them.
_STEP = 2.0**-16
# Up to this temperature, seeds find much the same best weights for one site.
_MILD = 5.0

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
        One for each predictor, summing to 1: the geometric mean of the draws. They are the best
        that were tried under the paper's likelihood, or for one site at a temperature up to 5.
    draws
        The second half of the iterations, shaped (draw, predictor); one row if only one predictor
        varies. The tempered likelihood's four chains take turns: the first is `draws[::4]`.
    acceptance_rate
        The share of proposals accepted, from 0 to 1.
    r_hat
        The `split_r_hat` of the chains; infinite if they stood still.
    k
        The number of neighbours, as given or as chosen.
    temperature
        What the log-likelihood was divided by; 1 for the paper's.
    """

    weights: Floats
    draws: Floats = field(repr=False)
    acceptance_rate: float
    r_hat: float
    k: int
    temperature: float = 1.0

    @property
    def converged(self) -> bool:
        """Whether `r_hat` is at most 1.1."""
        return self.r_hat <= R_HAT_LIMIT


@shows_progress("Weighing the predictors")
def influence_weights(
    X: ArrayLike,
    y: ArrayLike,
    seed: int = 1,
    *,
    k: int | Literal["best"] | None = None,
    likelihood: str = "tempered",
    iterations: int = ITERATIONS,
    max_rows: int = SCORED_ROWS,
    progress: Progress = silent,
) -> Influence:
    """Learn how much each predictor should count in a nearest-neighbour distance.

    KNN-W (Mehrotra and Sharma 2006). The weights multiply the squared differences of the
    standardised predictors (eq. 6). Adaptive Metropolis chains sample them under the normal
    likelihood of k-NN's leave-one-out errors (eq. 7).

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
        With "best" it is chosen together with the weights, up to twice that.
    likelihood
        "tempered" flattens the likelihood until chance no longer traps a chain, and runs four.
        "paper" leaves it as it is, and runs one chain (eq. 8).
    iterations
        Of all the chains together, from 100 to 200,000. The first half is burn-in.
    max_rows
        A longer table is scored on this many rows, the same for every seed if tempered; at most
        10,000. Their neighbours are sought among 2,000 rows, or `max_rows` if that is more.
    progress
        Called now and then with the share of the work done, from 0 to 1.

    Returns
    -------
    An `Influence`: the `weights`, which sum to 1, the posterior `draws`, and whether the chains
    `converged`.

    Raises
    ------
    `StreamSimError` for gaps, unequal lengths, a constant `y`, an `X` in which nothing varies, or
    an argument outside its range.

    Warns
    -----
    `ConvergenceWarning`, a `UserWarning`, if R-hat is above 1.1.
    """
    X, y = _table("X", X), _table("y", y)
    _check_tables(X, y)
    check_whole("max_rows", max_rows, MIN_ROWS, MAX_SCORED_ROWS)
    ks = _neighbour_counts(k, min(len(X), max(NEIGHBOUR_ROWS, max_rows)))
    influence = sample_influence(X, y, ks, seed, iterations, likelihood, max_rows, progress)
    if not influence.converged:
        warnings.warn(convergence_note(influence), ConvergenceWarning, stacklevel=3)
    return influence


def convergence_note(influence: Influence) -> str:
    """What to tell the user of a chain that has not converged."""
    finite = np.isfinite(influence.r_hat)
    sign = f"R-hat {influence.r_hat:.2f}, above {R_HAT_LIMIT}" if finite else "it stood still"
    return (
        f"The sampler has not converged ({sign}), so another seed may give other weights. More "
        "iterations, fewer predictors or the tempered likelihood may help."
    )


def check_likelihood(name: str) -> None:
    if name not in LIKELIHOODS:
        raise StreamSimError(f"The likelihood is one of {listed(LIKELIHOODS)}, not {quoted(name)}.")


def sample_influence(
    X: Floats,
    y: Floats,
    ks: Sequence[int],
    seed: int,
    iterations: int,
    likelihood: str,
    max_rows: int = SCORED_ROWS,
    progress: Progress = silent,
    barred: Barred | None = None,
) -> Influence:
    """`influence_weights` without the warning, for finite tables in which something varies."""
    check_whole("The seed", seed, 0)
    check_whole("The number of iterations", iterations, MIN_ITERATIONS, MAX_ITERATIONS)
    check_likelihood(likelihood)
    random, tempered = np.random.default_rng(seed), likelihood == "tempered"
    # Other rows, or ties broken another way, would give each seed a posterior of its own.
    order = (np.random.default_rng(0) if tempered else random).permutation(len(X))
    rows = order[: max(NEIGHBOUR_ROWS, max_rows)]
    points, targets = standardised(X), standardised(y.reshape(len(y), -1))
    varies, targets = points.any(axis=0), targets[:, targets.any(axis=0)]
    scored, count = min(max_rows, len(rows)), int(varies.sum())
    bars = barred(rows[:scored], rows) if barred else None
    fit = Likelihood(points[rows][:, varies], targets[rows], ks, scored, bars)
    if count == 1:
        return Influence(read_only(varies), read_only([varies]), 1.0, 1.0, fit.best_k(np.ones(1)))

    temperature = fit.temperature() if tempered else 1.0
    sample, chains = (sample_in_chains, CHAINS) if tempered else (sample_shares, 1)
    chain = sample(lambda weights: fit(weights) / temperature, count, iterations, random, progress)
    kept = chain.states[iterations // 2 :]
    takes_best = not tempered or (targets.shape[1] == 1 and temperature <= _MILD)
    weights, draws = np.zeros(X.shape[1]), np.zeros((len(kept), X.shape[1]))
    weights[varies], draws[:, varies] = chain.best if takes_best else _centre(kept), kept
    return Influence(
        read_only(weights),
        read_only(draws),
        chain.acceptance_rate,
        split_r_hat(kept, chains),
        fit.best_k(weights[varies]),
        temperature,
    )


def _centre(draws: Floats) -> Floats:
    """The geometric mean, which leaves an idle predictor less weight than the plain mean would."""
    sizes = np.exp(np.log(draws).mean(axis=0))
    return sizes / sizes.sum()


def _neighbour_counts(k: int | Literal["best"] | None, rows: int) -> tuple[int, ...]:
    if k == "best":
        return k_choices(rows, rows - 1)
    k = square_root_rule(rows) if k is None else k
    check_whole("k", k, 1, rows - 1)
    return (k,)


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
