"""Each statistic on a series small enough to work by hand, or against another library."""

import calendar

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.stattools import acf

from streamsim_core.diagnostics.scoring import novelty
from streamsim_core.diagnostics.scoring.comparison import Comparison
from streamsim_core.diagnostics.statistics import annual, dependence, droughts, seasonal, storage
from streamsim_core.diagnostics.statistics.densities import conditional_density, flow_duration_bands
from streamsim_core.diagnostics.statistics.pairs import joint_density
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.kernels.density import ash_density
from streamsim_core.estimators.moments import kendall, undefined_as_nan
from tests.support import ar1, record_of, seasonal_flows, series_of

GAP = np.nan


def annual_traces(*flows):
    return Traces(np.array(flows, float)[None, :, None], np.ones(1), np.nanmean(flows))


def value(statistic, traces):
    with undefined_as_nan():
        return statistic.compute(traces).item()


def test_moments_extremes_and_quantiles():
    flows = annual_traces(1, 2, GAP, 3, 4, 10)  # departures -3, -2, -1, 0, 6
    by_hand = [4, 12.5**0.5, 36 / 10**1.5, 1, 10, 1.4, 2, 3, 4, 7.6]
    assert [value(s, flows) for s in seasonal.DISTRIBUTION] == pytest.approx(by_hand)
    assert [value(s, flows) for s in annual.DISTRIBUTION] == pytest.approx(by_hand[:5])


def test_a_constant_season_has_no_skew_or_correlation():
    for statistic in (seasonal.SKEW, dependence.LAG_1, dependence.lag_correlation(2, "Kendall")):
        assert np.isnan(value(statistic, annual_traces(*[0.1] * 7)))
    assert np.isnan(value(dependence.past_year_correlation(), annual_traces(1, 2, 4, 3)))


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


def test_runs_and_driest_years():
    flows = annual_traces(9, 9, 9, 19, 3, GAP, 8, 13)  # the mean is 10
    assert [value(s, flows) for s in droughts.run_statistics(1.0)] == [3, 7]
    assert [value(s, flows) for s in droughts.run_statistics(0.5)] == [1, 2]
    assert [value(s, flows) for s in droughts.run_statistics(0.85, surplus=True)] == [4, 12]
    assert [value(droughts.driest(n), flows) for n in (1, 2, 5)] == [3, 9, 9.8]
    assert np.isnan(value(droughts.driest(20), flows))


def test_traces_are_cut_to_the_record_and_given_its_gaps():
    series = series_of(record_of([4, GAP, 6, 5], "annual"))
    traces = np.array([[3, -99, 7, 7, -99], [5, -99, 5, 5, -99]], float)[:, :, None]
    odds = droughts.odds_of_worse(Comparison(series, {"model": traces}))
    assert odds.spells == [1, 2]
    assert list(odds.shares["model"]) == [0.5, 0.5]


def test_sequent_peak_storage():
    assert (
        value(storage.storage_needed(0.8), annual_traces(2, 3, 6, 1, 13)) == 4
    )  # short 2, 3, 1, 4, 0
    assert value(storage.storage_needed(0.8), annual_traces(1, GAP, 2, 12)) == 3
    steady = Traces(np.ones((1, 2, 12)), np.ones(12), 12)
    october_first = series_of(record_of(seasonal_flows()).select(year_start=10)).seasons
    only_in_july = storage.by_season(np.arange(12) == 6, october_first)
    assert np.flatnonzero(only_in_july) == [9]
    assert value(storage.storage_needed(0.5, only_in_july), steady) == 5


def test_storage_bias_and_rmse():
    series = series_of(record_of([1, 19], "annual"))  # needs 4 for a yield of 5
    traces = np.array([[3, 19], [1, 19]], float)[:, :, None]  # need 2 and 4
    errors = storage.storage_errors(Comparison(series, {"m": traces}), storage.FLAT)["50%"]
    assert list(errors) == pytest.approx([0.25, 0.125**0.5])


def test_novelty_records_and_spread():
    record = annual_traces(0, 1, 4, 9)  # square roots 0, 1, 2, 3: pairs lie √2 apart
    shifted = annual_traces(0.25, 2.25, 6.25, 12.25)
    assert novelty.novelty(record, record) == 0
    assert novelty.novelty(shifted, record) == pytest.approx(0.5)
    assert novelty.record_breaking(shifted, record) == 5 / 4
    two = Traces(np.concatenate([record.flows, record.flows + 7]), np.ones(1), 0)
    assert novelty.spread(two, record) == pytest.approx(2)  # 3.5 over 3.5 / √4


def test_ash_is_the_mean_of_shifted_histograms():
    sample, grid = np.random.default_rng(0).normal(size=(1, 60)), np.linspace(-4, 4, 38)
    edges = [-4 + np.arange(-1, 11) + shift / 5 for shift in range(5)]
    heights = [np.histogram(sample, e, density=True)[0][np.digitize(grid, e) - 1] for e in edges]
    np.testing.assert_allclose(ash_density(sample, grid, 6**-0.5)[0], np.mean(heights, axis=0))


def test_densities_follow_a_known_relation():
    comparison = Comparison(series_of(record_of(ar1(3000, 0.8), "annual")), {})
    given = conditional_density(comparison, 0, 0.15, 1.0)
    assert np.trapezoid(given.recorded, given.x) == pytest.approx(1, abs=0.01)
    assert np.trapezoid(given.recorded * given.x, given.x) == pytest.approx(0.8, abs=0.07)
    joint = joint_density(comparison, 0, 0.3)
    assert np.trapezoid(np.trapezoid(joint.heights["Record"], joint.x), joint.y) > 0.99
    assert np.polyfit(*joint.lines["Record"], 1)[0] == pytest.approx(0.8, abs=0.07)
    curve = flow_duration_bands(comparison)
    assert curve.recorded[curve.x == 16] == pytest.approx(np.quantile(ar1(3000, 0.8), 0.84))
