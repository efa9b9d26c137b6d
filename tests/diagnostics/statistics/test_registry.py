"""What every charted statistic must do. A new one is tested here as soon as it is listed."""

import numpy as np
import pytest

from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.diagnostics.statistics.registry import DISTRIBUTION, OF_A_SEASON, PERSISTENCE
from tests.support import record_of, seasonal_flows, series_of

YEARLY = (*DISTRIBUTION, *PERSISTENCE)


@pytest.fixture(scope="module")
def copies():
    """A record with a gap, and three traces that copy it."""
    flows = seasonal_flows(30)
    traces = np.tile(flows.reshape(30, 12), (3, 1, 1))
    flows[40] = np.nan
    return Comparison(series_of(record_of(flows)), {"copies": traces})


def assert_copies_match(bands, count):
    assert bands.recorded.shape == (count,)
    assert bands.defined.all()
    np.testing.assert_allclose(bands.models["copies"], np.tile(bands.recorded, (5, 1)))


def test_names_differ():
    for menu in (OF_A_SEASON, YEARLY):
        assert len({statistic.name for statistic in menu}) == len(menu)


@pytest.mark.parametrize("statistic", OF_A_SEASON, ids=lambda statistic: statistic.name)
def test_a_seasonal_statistic_has_a_value_for_each_month_and_the_year(copies, statistic):
    assert not statistic.yearly
    assert_copies_match(copies.by_season(statistic), 12)
    assert_copies_match(copies.for_the_year(statistic), 1)


@pytest.mark.parametrize("statistic", YEARLY, ids=lambda statistic: statistic.name)
def test_a_yearly_statistic_has_one_value(copies, statistic):
    assert statistic.yearly
    assert_copies_match(copies.across([statistic], [statistic.name], ""), 1)
