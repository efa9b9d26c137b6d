"""Days resampled directly."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from streamsim_core import StreamSimError
from streamsim_core.daily.knn import DailyKnn
from streamsim_core.examples import example_record
from tests.support import record_of

YEAR = np.arange("2004-01-01", "2005-01-01", dtype="M8[D]")


@cache
def basin():
    return example_record("Delaware basin").select(first_year=2009, last_year=2024)


@cache
def creek():
    flows = np.maximum(basin().values[:, 0] - 90, 0)
    flows[500:560] = np.nan
    return record_of(flows, "daily", "2009-01-01")


def brute_force_chances(record, past, day_of_year, k):
    """Each recorded day's chance of following `past`; tied days share their ranks' chances."""
    flows = pd.Series(record.values[:, 0], record.dates)
    flows /= flows[flows > 0].quantile(0.05)

    def states(q):
        level = np.log1p(q)
        month = np.log1p(q.rolling(30).apply(np.mean, raw=True))
        return pd.concat([level, 0.2 * level.diff(), 0.2 * month], axis=1)

    apart = np.abs(np.minimum(flows.index.day_of_year - 1, 364) - day_of_year)
    squares = (states(flows).shift() - states(flows.iloc[past]).iloc[-1]) ** 2
    distances = squares.sum(axis=1, skipna=False).round(12)
    distances = distances.where((np.minimum(apart, 365 - apart) <= 7) & flows.notna())
    ranks = distances.rank(method="first")
    weights = (1 / ranks).where(ranks <= k, 0).groupby(distances).transform("mean").fillna(0)
    return (weights / weights.sum()).to_numpy()


@pytest.mark.parametrize(("day_of_year", "dry"), [(2, False), (100, False), (250, True)])
def test_a_day_is_drawn_with_the_chances_that_brute_force_gives(day_of_year, dry):
    model, flows = DailyKnn(creek()), creek().values[:, 0]
    past = np.random.default_rng(day_of_year).choice(
        np.flatnonzero(flows == 0 if dry else flows > 0), 30
    )
    uniforms = np.random.default_rng(0).random((40_000, 2))
    drawn = model.next_days(np.tile(past, (len(uniforms), 1)), day_of_year, uniforms)
    chances = brute_force_chances(creek(), past, day_of_year, k=4)
    assert (np.count_nonzero(chances) > 4) == dry
    np.testing.assert_array_equal(np.unique(drawn), np.flatnonzero(chances))
    np.testing.assert_allclose(
        np.bincount(drawn, minlength=len(flows)) / 40_000, chances, atol=0.008
    )


def test_every_site_comes_from_one_recorded_day_of_that_season_in_a_new_order():
    model = DailyKnn(basin(), window=5)
    days = model.source_days(YEAR, 4, seed=1)
    np.testing.assert_array_equal(model.simulate(YEAR, 2, seed=1), basin().values[days[:2]])
    apart = np.abs(pd.DatetimeIndex(basin().dates).day_of_year.to_numpy()[days] - np.arange(1, 367))
    assert np.minimum(apart, 366 - apart).max() <= 6
    assert 0.3 < np.mean(np.diff(days) != 1) < 0.8
    logs = np.log(basin().values[days, 0])
    assert np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1] > 0.9


def test_the_days_do_not_depend_on_the_unit():
    scaled = replace(creek(), values=creek().values * 0.37)
    ours, theirs = (DailyKnn(record).simulate(YEAR, 3, 1) for record in (creek(), scaled))
    np.testing.assert_allclose(ours * 0.37, theirs)
    assert np.isfinite(ours).all()


def test_a_short_record_is_refused():
    with pytest.raises(StreamSimError, match="at every site in 5 years"):
        DailyKnn(basin().select(last_year=2011))
