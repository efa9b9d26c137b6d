"""The smooth map from one sample to the distribution of another."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core.estimators.distributions.quantile_map import QuantileMap, smooth_quantiles


def test_the_quantile_map_gives_the_target_distribution():
    source = np.random.default_rng(0).normal(size=20_000)
    target = stats.gamma(2).ppf((np.arange(100) + 0.7) / 100.4)
    to_gamma = QuantileMap(source, target, signed=False)
    assert stats.kstest(to_gamma(source), stats.gamma(2).cdf).statistic < 0.01
    assert np.mean(to_gamma(source) > target.max()) == pytest.approx(0.7 / 100.4, rel=0.05)


def test_zeros_stay_a_mass():
    quantiles = smooth_quantiles(np.r_[np.zeros(10), 1.0:11], np.array([1e-4, 0.47, 0.53]), False)
    assert list(quantiles > 0) == [False, False, True]
