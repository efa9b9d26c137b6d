"""The adaptive Metropolis sampler and its convergence check."""

import numpy as np
import pytest

from streamsim_core.estimators.metropolis import (
    CHAINS,
    sample_in_chains,
    sample_shares,
    split_r_hat,
)
from streamsim_core.progress import silent


@pytest.mark.slow
@pytest.mark.parametrize("counts", [(0, 0, 0), (12, 5, 0)])
@pytest.mark.parametrize(("sample", "chains"), [(sample_shares, 1), (sample_in_chains, CHAINS)])
def test_the_chain_samples_a_known_posterior(counts, sample, chains):
    """Counts under a uniform prior give a Dirichlet distribution."""
    random = np.random.default_rng(0)
    chain = sample(lambda shares: np.log(shares) @ counts, 3, 20_000, random, silent)
    total = sum(counts) + 3
    mean = (np.array(counts) + 1) / total
    np.testing.assert_allclose(chain.states.mean(axis=0), mean, atol=0.015)
    np.testing.assert_allclose(chain.states.var(axis=0), mean * (1 - mean) / (total + 1), rtol=0.15)
    assert split_r_hat(chain.states, chains) < 1.02


def test_r_hat_notices_one_chain_that_sits_apart():
    draws = np.random.default_rng(0).standard_normal((800, 2))
    assert split_r_hat(draws, CHAINS) < 1.02
    draws[1::CHAINS, 0] += 2
    # Six halves have a mean of 0 and two of 2, which is a variance of 6/7.
    assert split_r_hat(draws, CHAINS) == pytest.approx((1 + 6 / 7) ** 0.5, abs=0.08)


def test_r_hat_notices_drift_and_standing_still():
    noise = np.random.default_rng(0).standard_normal((400, 2))
    assert split_r_hat(noise + np.linspace(0, 4, 400)[:, None]) > 1.1
    assert split_r_hat(np.full((400, 2), 0.1)) == np.inf
