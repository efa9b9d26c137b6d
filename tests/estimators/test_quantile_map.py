"""The smooth map from one sample to the distribution of another."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core.estimators.distributions.quantile_map import (
    QuantileMap,
    shares_among,
    smooth_quantiles,
    smoothing_bias,
)


def test_the_quantile_map_gives_the_target_distribution():
    source = np.random.default_rng(0).normal(size=20_000)
    target = stats.gamma(2).ppf((np.arange(100) + 0.7) / 100.4)
    to_gamma = QuantileMap(source, target, signed=False)
    assert stats.kstest(to_gamma(source), stats.gamma(2).cdf).statistic < 0.01
    assert np.mean(to_gamma(source) > target.max()) == pytest.approx(0.7 / 100.4, rel=0.05)


def test_zeros_stay_a_mass():
    quantiles = smooth_quantiles(np.r_[np.zeros(10), 1.0:11], np.array([1e-4, 0.47, 0.53]), False)
    assert list(quantiles > 0) == [False, False, True]


def test_one_flood_is_given_only_its_share_of_the_water():
    sample, shares = np.r_[1.0:15, 500], (np.arange(200_000) + 0.5) / 200_000
    added = smooth_quantiles(sample, shares, False).mean() - sample.mean()
    assert added > 0.2 * sample.mean()
    assert smoothing_bias(sample, False) == pytest.approx(added, rel=0.02)
    kept = smooth_quantiles(sample, shares, False, keep_mean=True)
    assert kept.mean() == pytest.approx(sample.mean(), rel=0.01)
    assert kept.max() > sample.max()


def test_tied_values_spread_over_their_shares():
    shares = shares_among(np.array([0.0, 0, 0, 5]), np.array([0.0, 0, 5]), np.array([0.2, 1, 0.4]))
    assert shares == pytest.approx([0.15, 0.75, 0.85])
