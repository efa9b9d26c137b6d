"""Adaptive Metropolis samplers for shares that sum to 1, and their convergence."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.progress import Progress

_FIXED_ITERATIONS = 200  # t0, before the proposal adapts
_BATCH = 50  # iterations between updates of the proposal
_PRIOR_VARIANCE = np.pi**2 / 6  # of the logarithm of one share, before they are rescaled
_LEAST_VARIANCE = 1e-3  # ε
_PARTS = 4
CHAINS = 4
_TAIL_FREEDOM = 8  # of the guide


@dataclass(frozen=True)
class Chain:
    """`states` is (iteration, share); `best` has the highest likelihood of all that were tried.

    Several chains take turns: with `CHAINS` of them, the first is `states[::CHAINS]`.
    """

    states: Floats
    best: Floats
    acceptance_rate: float


def sample_shares(
    log_likelihood: Callable[[Floats], float],
    count: int,
    iterations: int,
    random: np.random.Generator,
    progress: Progress,
) -> Chain:
    """Sample shares that sum to 1 by adaptive Metropolis (Haario, Saksman and Tamminen 2001).

    The prior is uniform, and the chain starts from equal shares. The walk is in their logarithms,
    so that every proposal is valid and none is wasted. There, the uniform prior has the product of
    the shares as its density.

    Parameters
    ----------
    log_likelihood
        Of one set of shares, up to a constant.
    count
        How many shares; at least 2.
    iterations
        The length of the chain. No burn-in is discarded.
    random
        The source of the proposals.
    progress
        Called with the share of the iterations done.
    """
    logs = np.zeros((iterations + 1, count))
    best = _shares(logs[0])
    highest = log_likelihood(best)
    current, accepted = highest + np.log(best).sum(), 0
    for start in range(0, iterations, _BATCH):
        size = min(_BATCH, iterations - start)
        steps = random.standard_normal((size, count)) @ _proposal_root(logs[: start + 1]).T
        steps -= steps.mean(axis=1, keepdims=True)
        thresholds = -random.standard_exponential(size)
        for at, (step, threshold) in enumerate(zip(steps, thresholds, strict=True), start):
            shares = _shares(logs[at] + step)
            likelihood = log_likelihood(shares)
            if likelihood > highest:
                best, highest = shares, likelihood
            posterior = likelihood + np.log(shares).sum()
            if posterior - current > threshold:
                logs[at + 1], current, accepted = logs[at] + step, posterior, accepted + 1
            else:
                logs[at + 1] = logs[at]
        progress((start + size) / iterations)
    return Chain(_shares(logs[1:]), best, accepted / iterations)


def sample_in_chains(
    log_likelihood: Callable[[Floats], float],
    count: int,
    iterations: int,
    random: np.random.Generator,
    progress: Progress,
) -> Chain:
    """The posterior of `sample_shares`, from four chains that share out the `iterations`.

    Each starts from its own draw of the prior. During the first half of the iterations a Student's
    t is fitted to them all; after that they are independent. Half the proposals are draws from it,
    which cross the posterior in one move. The rest are random-walk steps that must pass it first
    (delayed acceptance: Christen and Fox 2005), so that most cost no likelihood.
    """
    logs = np.empty((iterations, count))
    now = _centred(np.log(random.dirichlet(np.ones(count), CHAINS)))
    current = np.array([log_likelihood(shares) for shares in _shares(now)])
    best, highest, accepted = _shares(now[current.argmax()]), current.max(), 0
    current += np.log(_shares(now)).sum(axis=1)
    guide = _Guide(np.zeros(count), _PRIOR_VARIANCE * np.eye(count))
    for at in range(iterations):
        turn, chain = divmod(at, CHAINS)
        if at % _BATCH == 0:
            progress(at / iterations)
            if _FIXED_ITERATIONS <= at <= iterations // 2:
                guide = _Guide(logs[at // 2 : at].mean(axis=0), np.cov(logs[at // 2 : at].T))
        proposal = guide.step(now[chain], random) if turn % 2 else guide.draw(random)
        if proposal is not None:
            shares = _shares(proposal)
            likelihood = log_likelihood(shares)
            if likelihood > highest:
                best, highest = shares, likelihood
            posterior = likelihood + np.log(shares).sum()
            gain = posterior - current[chain] - guide.log_ratio(proposal, now[chain])
            if gain > -random.standard_exponential():
                now[chain], current[chain], accepted = proposal, posterior, accepted + 1
        logs[at] = now[chain]
    progress(1)
    return Chain(_shares(logs), best, accepted / iterations)


class _Guide:
    """A Student's t that stands in for the posterior of logarithms that sum to zero."""

    def __init__(self, mean: Floats, covariance: Floats) -> None:
        variances, axes = np.linalg.eigh(_centred(_centred(covariance).T) - 1 / len(mean))
        # The first axis, given a variance of -1 above, would change every logarithm alike.
        spreads, axes = np.sqrt(variances[1:] + _LEAST_VARIANCE), axes[:, 1:]
        self._mean, self._root, self._inverse = mean, axes * spreads, axes / spreads
        self._size = len(spreads)

    def draw(self, random: np.random.Generator) -> Floats:
        stretch = (_TAIL_FREEDOM / random.chisquare(_TAIL_FREEDOM)) ** 0.5
        return self._mean + stretch * self._root @ random.standard_normal(self._size)

    def step(self, logs: Floats, random: np.random.Generator) -> Floats | None:
        """A random-walk step, or None if Metropolis's rule rejects it under the guide."""
        moved = logs + 2.4 / self._size**0.5 * self._root @ random.standard_normal(self._size)
        return moved if self.log_ratio(moved, logs) > -random.standard_exponential() else None

    def log_ratio(self, logs: Floats, others: Floats) -> float:
        """Of the densities at two places."""
        squares = np.square((np.array([logs, others]) - self._mean) @ self._inverse).sum(axis=1)
        here, there = np.log1p(squares / _TAIL_FREEDOM)
        return float((_TAIL_FREEDOM + self._size) / 2 * (there - here))


def split_r_hat(draws: Floats, chains: int = 1) -> float:
    """The potential scale reduction (Gelman and Rubin 1992) between chains and their parts.

    Parameters
    ----------
    draws
        Shaped (draw, parameter), in the order of `Chain.states`.
    chains
        How many took turns. Several are each cut in half, and a lone one in quarters.

    Returns
    -------
    That of the worst parameter: near 1 when the parts agree, and infinite if they stood still.
    """
    cuts = _PARTS if chains == 1 else 2
    length = len(draws) // (cuts * chains)
    by_cut = draws[-length * cuts * chains :].reshape(cuts, length, chains, -1).swapaxes(1, 2)
    parts = by_cut.reshape(cuts * chains, length, -1)
    within = parts.var(axis=1, ddof=1).mean(axis=0)
    between = parts.mean(axis=1).var(axis=0, ddof=1)
    if not np.ptp(parts, axis=1).any():
        return np.inf
    return float(np.sqrt((length - 1) / length + between / within).max())


def _centred(logs: Floats) -> Floats:
    return logs - logs.mean(axis=-1, keepdims=True)


def _shares(logs: Floats) -> Floats:
    sizes = np.exp(logs)
    return sizes / sizes.sum(axis=-1, keepdims=True)


def _proposal_root(history: Floats) -> Floats:
    """A square root of the proposal's covariance (Mehrotra and Sharma 2006, eq. 8)."""
    identity = np.eye(history.shape[1])
    if len(history) <= _FIXED_ITERATIONS:
        covariance = _PRIOR_VARIANCE * identity
    else:
        covariance = np.cov(history.T) + _LEAST_VARIANCE * identity
    return np.linalg.cholesky(2.4**2 / (len(identity) - 1) * covariance).astype(float)
