import numpy as np
import pytest
from scipy.stats import multivariate_t

from benchmarks.validation.stationarity import River, alarm, classical_alarm
from streamsim_core.diagnostics.stationarity import check_stationarity
from streamsim_core.estimators.time_series.fractional_noise import autocorrelation
from streamsim_core.estimators.time_series.trend import _bayes_factors, likeliest_change
from streamsim_core.examples import example_record
from tests.support import record_of, series_of


def rate(river, length, count=400, test=alarm):
    years, records = river.records(length, count)
    return np.mean([test(years, flows) for flows in records])


def stationarity_of(flows):
    return check_stationarity(series_of(record_of(flows, "annual")))


def test_the_bayes_factor_is_a_ratio_of_student_densities():
    """With a flat mean and log deviation, the differences' density is a t of no degrees."""
    times, values = np.array([0, 1, 2, 5, 6, 7, 9]), np.array([0.3, -1, 0.2, 1.5, 0.9, 2, 1.1])
    differences = np.diff(np.eye(7), axis=0)

    def density(shape):
        total = 0
        for hurst in (0.5, 0.6, 0.7, 0.8, 0.9):
            covariance = autocorrelation(hurst, times[:, None] - times) + 2 * np.outer(shape, shape)
            scale = differences @ covariance @ differences.T
            total += multivariate_t(shape=scale, df=1e-7).pdf(np.diff(values))
        return total

    shift = 0.7 * (density(times >= 5) + density(times >= 6)) / 2
    expected = np.array([shift, 0.3 * density(1.5 * times / 9)]) / density(np.zeros(7))
    assert _bayes_factors(times, values[None])[:, 0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("river", "length"), [(River(0.7), 20), (River(0.7, missing=0.3), 80)])
def test_a_persistent_river_is_flagged_one_time_in_twenty(river, length):
    assert 0.025 < rate(river, length) < 0.08


@pytest.mark.slow
@pytest.mark.parametrize("river", [River(0.5), River(0.8), River(lag_1=0.4)])
def test_false_alarms_stay_rare_under_other_persistence(river):
    assert rate(river, 60) < 0.11


@pytest.mark.slow
@pytest.mark.parametrize(("river", "length"), [(River(0.7, dry=0.5), 30), (River(0.7), 600)])
def test_false_alarms_stay_rare_in_dry_and_in_long_records(river, length):
    assert rate(river, length, 80) < 0.12


def test_tests_for_independent_years_are_fooled_by_the_same_records():
    assert rate(River(0.7), 80, 100, classical_alarm) > 0.2


@pytest.mark.parametrize("river", [River(step=2), River(step=-3, step_at=0.85), River(trend=3)])
def test_a_real_change_does_not_pass_for_persistence(river):
    assert rate(river, 80, 100) > 0.9


def test_the_nile_fell_after_1898():
    found = check_stationarity(series_of(example_record("Nile, annual")))
    assert "fell by 23% around 1899" in found.finding
    assert found.levels[[27, 28]] / found.levels[0] == pytest.approx([1, 850 / 1097.75], abs=1e-3)


def test_a_steady_rise_is_called_a_trend():
    found = stationarity_of(100 + np.arange(-20.0, 21))
    assert not found.stable
    assert "trend of +10.0% a decade" in found.finding
    assert np.diff(found.levels, 2) == pytest.approx(0, abs=1e-6 * found.levels[0])


def test_a_river_that_dries_up_is_flagged():
    assert "fell by 100%" in stationarity_of(np.r_[5 + np.sin(np.arange(30)), np.zeros(10)]).finding


@pytest.mark.parametrize("flows", [np.eye(10)[4], np.tile([1.0, 2], 125), np.tile([-1.0, 1], 10)])
def test_odd_but_steady_records_are_stable(flows):
    found = stationarity_of(flows)
    assert found.stable
    assert np.ptp(found.levels) == 0


def test_a_shift_in_a_long_record_is_dated_to_the_year():
    years, (flows,) = River(step=8, step_at=0.301).records(1000, 1)
    change = likeliest_change(years, flows)
    assert change.first_after == 301
    assert change.p_value < 0.01
