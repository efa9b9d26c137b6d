"""Parametric marginals against the sample's moments and SciPy."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core.estimators.distributions import marginals


@pytest.mark.parametrize("family", marginals.FAMILIES)
def test_marginals_match_the_sample_moments(family, rng):
    sample = 10 + rng.gamma(3, size=200)
    fitted = marginals.FAMILIES[family](sample)
    scores, weights = np.polynomial.hermite_e.hermegauss(20)
    values, weights = fitted.value_at(scores), weights / weights.sum()
    mean = weights @ values
    sd = np.sqrt(weights @ (values - mean) ** 2)
    assert (mean, sd) == pytest.approx((sample.mean(), sample.std(ddof=1)), rel=1e-4)
    if family.endswith("3"):
        assert weights @ ((values - mean) / sd) ** 3 == pytest.approx(stats.skew(sample), rel=1e-3)
    assert fitted.cdf(fitted.value_at(np.array([1.0]))) == pytest.approx(stats.norm.cdf(1))


def test_filliben_equals_scipys_probability_plot(rng):
    sample = rng.gamma(2, size=60)
    ours = marginals.filliben_correlation(marginals.fit_normal(sample), sample)
    assert ours == pytest.approx(stats.probplot(sample)[1][2])
