"""The adaptive Metropolis sampler (Haario, Saksman and Tamminen 2001), for shares that sum to 1."""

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


@dataclass(frozen=True)
class Chain:
    """`states` is (iteration, share); `best` has the highest likelihood of all that were tried."""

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


def split_r_hat(draws: Floats) -> float:
    """The potential scale reduction (Gelman and Rubin 1992) between the quarters of one chain.

    Parameters
    ----------
    draws
        Shaped (draw, parameter), in the chain's order.

    Returns
    -------
    That of the worst parameter: near 1 when the quarters agree, and infinite for a chain that stood
    still.
    """
    length = len(draws) // _PARTS
    parts = draws[-length * _PARTS :].reshape(_PARTS, length, -1)
    within = parts.var(axis=1, ddof=1).mean(axis=0)
    between = parts.mean(axis=1).var(axis=0, ddof=1)
    if not np.ptp(parts, axis=1).any():
        return np.inf
    return float(np.sqrt((length - 1) / length + between / within).max())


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
