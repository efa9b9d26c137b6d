"""Seasonal and annual statistics, on series small enough to work by hand."""

import calendar

import numpy as np
import pytest
from scipy import stats

from streamsim_core.diagnostics.statistics import annual, dependence, seasonal
from streamsim_core.diagnostics.statistics.comparison import Comparison
from tests.diagnostics.statistics.by_hand import GAP, annual_traces, value
from tests.support import record_of, seasonal_flows, series_of


def test_moments_extremes_and_quantiles():
    flows = annual_traces(1, 2, GAP, 3, 4, 10)  # departures -3, -2, -1, 0, 6
    by_hand = [4, 12.5**0.5, 36 / 10**1.5, 1, 10, 1.4, 2, 3, 4, 7.6]
    assert [value(s, flows) for s in seasonal.DISTRIBUTION] == pytest.approx(by_hand)
    assert [value(s, flows) for s in annual.DISTRIBUTION] == pytest.approx(by_hand[:5])


def test_a_constant_season_has_no_skew_or_correlation():
    for statistic in (seasonal.SKEW, dependence.LAG_1, dependence.lag_correlation(2, "Kendall")):
        assert np.isnan(value(statistic, annual_traces(*[0.1] * 7)))
    assert np.isnan(value(dependence.past_year_correlation(), annual_traces(1, 2, 4, 3)))


@pytest.mark.parametrize("year_start", range(1, 13))
def test_monthly_statistics_belong_to_their_calendar_month(year_start):
    flows = seasonal_flows(20)
    record = record_of(flows, unit="m3/s").select(year_start=year_start)
    comparison = Comparison(series_of(record), {})
    days = np.tile([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 20)
    first = year_start - 1
    for season in range(12):
        steps = np.arange(first + season, 240 - (12 - first) % 12, 12)
        now, later = flows[steps], steps[1:]
        wet = later[flows[later - 1] > np.median(flows[later - 1])]
        past_year = [flows[t - 12 : t] @ days[t - 12 : t] for t in later]
        expected = {
            seasonal.MEAN: now.mean(),
            seasonal.SD: now.std(ddof=1),
            seasonal.SKEW: stats.skew(now),
            seasonal.MINIMUM: now.min(),
            seasonal.MAXIMUM: now.max(),
            seasonal.QUANTILES[0]: np.quantile(now, 0.1),
            dependence.FORWARD[0]: np.corrcoef(flows[wet], flows[wet - 1])[0, 1],
            dependence.past_year_correlation(): np.corrcoef(flows[later], past_year)[0, 1],
            **{
                dependence.lag_correlation(lag): np.corrcoef(flows[later], flows[later - lag])[0, 1]
                for lag in (1, 2, 3, 4)
            },
        }
        for statistic, truth in expected.items():
            bands = comparison.by_season(statistic)
            assert bands.recorded[season] == pytest.approx(truth)
        assert bands.x[season] == calendar.month_abbr[steps[0] % 12 + 1]


def test_persistence_of_years():
    lag_1, five, ten, hurst = annual.PERSISTENCE
    assert value(lag_1, annual_traces(1, 3, 1, 3, 1)) == pytest.approx(-1)
    assert value(five, annual_traces(0, 0, 0, 0, 0, 10)) == 1  # means 0 and 2
    assert value(ten, annual_traces(*range(11))) == 0.5
    assert np.isnan(value(ten, annual_traces(*range(9))))
    assert value(hurst, annual_traces(1, 1, 1, 1, 3, 3, 3, 3)) == 1  # a range of 4 sd in 8 years
