"""Correlations with earlier flows, by hand or against another library."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.stattools import acf

from streamsim_core.diagnostics.statistics import dependence
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.estimators.moments import kendall
from tests.diagnostics.statistics.by_hand import GAP, annual_traces, value
from tests.support import ar1, record_of, series_of


def test_lag_correlations_do_not_bridge_a_gap():
    flows = annual_traces(1, 2, 3, GAP, 3, 1)  # pairs (1, 2), (2, 3) and (3, 1)
    assert value(dependence.LAG_1, flows) == pytest.approx(-0.5)
    assert value(dependence.lag_correlation(1, "Kendall"), flows) == pytest.approx(-1 / 3)
    for lag in (2, 3, 4):
        cycle = annual_traces(*np.tile(np.arange(lag), 4))
        assert value(dependence.lag_correlation(lag), cycle) == pytest.approx(1)


def test_kendall_with_ties_is_scipys():
    first, second = np.random.default_rng(0).integers(5, size=(2, 3, 30)).astype(float)
    np.testing.assert_allclose(kendall(first, second), stats.kendalltau(first, second, axis=1)[0])


def test_state_dependent_correlations():
    # After 1, 2, 3 come 4, 5, 6; after 4, 5, 6 come 2, 3, 1.
    flows = annual_traces(1, 4, 2, 5, 3, 6, 1)
    both = [value(s, flows) for s in (*dependence.FORWARD, *dependence.BACKWARD)]
    assert both == pytest.approx([-0.5, 1, 1, -0.5])


def test_sharmas_test_of_the_difference():
    flows = ar1(41)
    before, now = flows[:-1], flows[1:]
    high = before > np.median(before)
    z = [np.arctanh(np.corrcoef(before[half], now[half])[0, 1]) for half in (high, ~high)]
    table = dependence.state_test(Comparison(series_of(record_of(flows, "annual")), {}))
    expected = 2 * stats.norm.sf(abs(z[0] - z[1]) / np.sqrt(2 / 17))
    assert table.loc["Year", "After: p"] == pytest.approx(expected)


def test_the_autocorrelation_function_is_statsmodels():
    flows = ar1(50)
    np.testing.assert_allclose(
        dependence.autocorrelation(annual_traces(*flows), 5)[0], acf(flows)[1:6]
    )
