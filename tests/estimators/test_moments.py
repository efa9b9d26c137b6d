"""Moments of samples with gaps."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core.estimators import moments


def test_moments_skip_gaps(rng):
    a, b = rng.gamma(2, size=(2, 1, 50))
    a[0, 3], b[0, 7] = np.nan, np.nan
    both = np.isfinite(a + b)
    assert moments.pearson(a, b)[0] == pytest.approx(stats.pearsonr(a[both], b[both])[0])
    assert moments.skewness(a)[0] == pytest.approx(stats.skew(a[0], nan_policy="omit"))
    np.testing.assert_allclose(moments.quantiles(a, [0.1, 1]), np.nanquantile(a, [0.1, 1], axis=1))
