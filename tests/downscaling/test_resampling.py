"""Which days are drawn."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from streamsim_core import StreamSimError
from streamsim_core.downscaling.library import build_library
from streamsim_core.downscaling.period import period_in, recorded_period
from streamsim_core.downscaling.resampling import day_ahead, fit_distance, free_run
from streamsim_core.downscaling.settings import MatchingOptions, SamplingOptions
from streamsim_core.estimators.neighbours.leave_one_out import leave_one_out_means
from tests.downscaling.support import AIR, RAIN, daily

SAMPLING = SamplingOptions(realisations=20, iterations=100)


def run_on(library, period=None, sampling=SAMPLING):
    metric = fit_distance("plain", library, sampling)
    return free_run(library, metric, period or recorded_period(library), sampling)


@pytest.mark.slow
def test_neighbours_keep_to_the_season_window_and_are_never_the_day_itself():
    random = np.random.default_rng(0)
    library = build_library(
        daily(random.random(1100)), daily(random.random(1100)), MatchingOptions()
    )
    run = run_on(library)
    apart = (library.dates[run.sources] - run.dates).astype(int)
    within_year = np.abs((apart + 182.6) % 365.25 - 182.6)
    assert 28 < within_year.max() < 32
    assert (apart != 0).all()
    new_year = run.sources[:, run.dates == np.datetime64("2002-01-01")]
    assert set(pd.DatetimeIndex(library.dates[new_year.ravel()]).month) == {12, 1}


def test_a_free_run_follows_its_own_yesterday():
    """Wet and dry days alternate, whatever the predictor says."""
    noise = 0.001 * np.random.default_rng(0).random(100)
    library = build_library(daily(np.arange(100) % 2 * 5), daily(noise), MatchingOptions(k=3))
    wet = library.rain[run_on(library).sources, 0] > 0
    assert (wet[:, 1:] != wet[:, :-1]).all()
    assert 0 < wet[:, 0].mean() < 1


@pytest.mark.slow
def test_draws_average_to_the_expected_rain_and_more_leave_the_first_unchanged():
    library = build_library(RAIN, AIR, MatchingOptions())
    run, expected = day_ahead(
        library, fit_distance("plain", library, SamplingOptions()), SamplingOptions(1000)
    )
    assert np.abs(library.rain[run.sources].mean(axis=0) - expected).mean() < 0.1
    few = run_on(library, sampling=SamplingOptions(3))
    np.testing.assert_array_equal(few.sources, run_on(library).sources[:3])


def test_another_period_responds_to_its_predictors():
    library = build_library(RAIN, AIR, MatchingOptions())
    stormy = replace(AIR, values=AIR.values - [12, 0, 0, 0])
    period = period_in(stormy, library, is_own=False)
    assert library.rain[run_on(library, period).sources].mean() > 1.5 * library.rain.mean()
    assert '"Pressure (hPa)" is outside its recorded range' in period.notes[0]
    with pytest.raises(StreamSimError, match=r"month that the rain covers \(June\)"):
        period_in(replace(AIR, start=AIR.start + np.timedelta64(180, "D")), library, is_own=False)


def test_within_one_season_the_expected_rain_is_k_nns_leave_one_out_mean():
    library = build_library(RAIN, AIR, MatchingOptions())
    metric = fit_distance("regression", library, SamplingOptions())
    _, expected = day_ahead(library, metric, SamplingOptions(1))
    means = leave_one_out_means(metric(library.features), library.rain, metric.k)
    np.testing.assert_allclose(expected, means)
