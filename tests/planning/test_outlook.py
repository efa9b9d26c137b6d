"""Outlooks and their hindcast."""

from dataclasses import replace

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError
from streamsim_core.data.site_series import site_series
from streamsim_core.models.frame.fit import continue_from
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.planning.outlooks.hindcast import crps, hindcast, share_between
from streamsim_core.planning.outlooks.outlook import outlook, point_forecast, tercile_odds
from tests.support import ar1, record_of, river, seasonal_flows, series_of

UNCONDITIONAL = {"ism", "kirsch"}


def test_crps_is_the_fair_score_by_brute_force():
    members = np.array([1.0, 4.0, np.nan, 2.0, 9.0])
    known = members[np.isfinite(members)]
    expected = np.abs(known - 3).mean() - np.abs(known[:, None] - known).sum() / (2 * 4 * 3)
    assert crps(members[:, None], np.array([3.0])) == pytest.approx(expected)


def test_an_outcome_takes_its_place_among_the_members_and_shares_it_with_ties():
    members = np.array([0.0, 0, 2, 3])[:, None]
    # Of five places, 0 shares the first three, 2.5 has the fourth and 9 the last.
    shares = share_between(members, np.array([0, 2.5, 9, np.nan]), 0.05, 0.95)
    np.testing.assert_allclose(shares, [0.55 / 0.6, 1, 0.15 / 0.2, np.nan])


@pytest.mark.parametrize(("spread", "held"), [(1, 0.9), (0.5, 0.59)])
def test_few_members_show_how_often_a_range_holds(spread, held):
    rng = np.random.default_rng(0)
    members, happened = spread * rng.normal(size=(40, 20_000)), rng.normal(size=20_000)
    # Half the true spread reaches 0.82 deviations each way, which holds 59 % of a normal.
    assert share_between(members, happened, 0.05, 0.95).mean() == pytest.approx(held, abs=0.02)


def test_the_point_forecast_weighs_the_nearest_years_by_rank():
    series = series_of(record_of([1, 10, 4, 20, 2], "annual"))
    # Of four pairs, k = 2: the nearest to 2 are 1 and 4, followed by 10 and 20.
    assert point_forecast(series, 1954, 1) == pytest.approx(10 * 2 / 3 + 20 / 3)


def test_tercile_odds():
    odds = tercile_odds(np.array([0, 1, 4, 7.0]), np.arange(10.0))
    assert odds == {"dry": 0.5, "normal": 0.25, "wet": 0.25}


def test_an_outlook_follows_a_known_autoregression():
    flows = np.r_[ar1(1500, 0.7), 2.0]
    record = record_of(flows, "annual", start="0500-01")
    ahead = outlook(MODELS["par"](marginal="normal").fit(record), series_of(record), 2000, 3, 1)
    assert ahead.labels == ["2001", "2002", "2003"]
    np.testing.assert_allclose(ahead.levels[2], 2 * 0.7 ** np.arange(1, 4), atol=0.2)
    assert ahead.odds["wet"] > 0.7


@pytest.mark.parametrize("name", MODELS)
def test_every_conditional_model_goes_on_from_the_middle_of_a_year(name):
    record = record_of(seasonal_flows()).select(year_start=10)
    series, fit = series_of(record), MODELS[name]().fit(record)
    march = series.flows[1:-1, 5]
    origins = series.steps[1:-1, 5][np.argsort(march)[[2, -3]]]
    assert series.label(origins[0]).startswith("Mar")
    start = InitialConditions({"A": series}, origins + 1)
    if name in UNCONDITIONAL:
        with pytest.raises(StreamSimError, match="cannot go on"):
            continue_from(fit, start, 400, 14, 1)
        return
    flows = continue_from(fit, start, 400, 14, 1)[..., 0]
    assert flows[1::2, 0].mean() > 1.2 * flows[::2, 0].mean()
    means = np.nanmean(series.flows, axis=0)[(6 + np.arange(14)) % 12]
    np.testing.assert_allclose(flows.mean(axis=0), means, rtol=0.25)


def test_dry_season_outlooks_of_an_intermittent_river_are_not_too_wet():
    rng, store, flows = np.random.default_rng(4), 0.0, []
    for month in np.arange(720) % 12:
        storm = rng.lognormal(2, 1.3) * (rng.random() < (0.7 if month < 4 else 0.04))
        store = 0.5 * store + storm
        flows.append(max(store - 0.3, 0))
    record = record_of(np.array(flows))
    (series,) = site_series(record)
    dry_julys = series.steps[series.flows[:, 6] <= np.quantile(series.flows[:, 6], 0.3), 6]
    start = InitialConditions({series.site: series}, dry_julys + 1)
    ahead = continue_from(MODELS["multiscale"]().fit(record), start, 900, 1, 1)
    assert np.mean(ahead == 0) == pytest.approx(np.mean(series.at(dry_julys + 1) == 0), abs=0.15)


def test_the_hindcast_finds_skill_in_a_persistent_river():
    tried = hindcast(MODELS["par"](), record_of(seasonal_flows()), seed=1)
    np.testing.assert_allclose(tried.held, 0.9, atol=0.05)
    skill = tried.overall
    assert skill.skilful[0]
    assert skill.scores[0] > 0.1  # a lag-1 correlation of 0.6 allows 1 - sqrt(1 - 0.36) = 0.2


def test_the_hindcast_finds_skill_on_lees_ferry_and_none_once_shuffled():
    record = river("lees_ferry").select(first_year=1906)
    skill = hindcast(MODELS["mknn"](), record, seed=1).overall
    assert skill.skilful[0]
    assert skill.scores[0] > 0.1

    shuffled = np.random.default_rng(0).permuted(record.values.reshape(-1, 12), axis=0)
    none = hindcast(MODELS["mknn"](), replace(record, values=shuffled.reshape(-1, 1)), seed=1)
    assert not none.overall.skilful.any()


@pytest.mark.slow
def test_a_model_that_could_memorise_gains_nothing_from_the_hindcast():
    noise = record_of(np.random.default_rng(0).gamma(3, size=600))
    assert hindcast(MODELS["knn"](k=1), noise, seed=1).overall.scores[0] < 0
