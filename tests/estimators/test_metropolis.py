"""The adaptive Metropolis sampler and its convergence check."""

import numpy as np
import pytest

from streamsim_core.estimators.metropolis import sample_shares, split_r_hat
from streamsim_core.progress import silent


@pytest.mark.slow
@pytest.mark.parametrize("counts", [(0, 0, 0), (12, 5, 0)])
def test_the_chain_samples_a_known_posterior(counts):
    """Counts under a uniform prior give a Dirichlet distribution."""
    random = np.random.default_rng(0)
    chain = sample_shares(lambda shares: np.log(shares) @ counts, 3, 20_000, random, silent)
    total = sum(counts) + 3
    mean = (np.array(counts) + 1) / total
    np.testing.assert_allclose(chain.states.mean(axis=0), mean, atol=0.015)
    np.testing.assert_allclose(chain.states.var(axis=0), mean * (1 - mean) / (total + 1), rtol=0.15)
    assert split_r_hat(chain.states) < 1.02


def test_r_hat_notices_drift_and_standing_still():
    noise = np.random.default_rng(0).standard_normal((400, 2))
    assert split_r_hat(noise + np.linspace(0, 4, 400)[:, None]) > 1.1
    assert split_r_hat(np.full((400, 2), 0.1)) == np.inf
