"""Tests for a trend or a shift."""

import numpy as np
import pytest

from streamsim_core.estimators.time_series.trend import mann_kendall, pettitt


def test_trend_and_shift_by_hand():
    shift = pettitt(np.array([1.0, 2, 3, 11, 12, 13]))
    assert shift.first_after == 3
    assert shift.p_value == pytest.approx(2 * np.exp(-6 * 9**2 / (6**3 + 6**2)))
    trend = mann_kendall(np.arange(5.0), np.array([0.0, 2, 4, 6, 100]))
    assert (trend.slope, trend.p_value) == pytest.approx((2, 2 / 120))
