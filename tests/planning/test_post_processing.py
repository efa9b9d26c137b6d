"""Probabilistic forecasts from single-valued ones, where the true distribution is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from streamsim_core import StreamSimError
from streamsim_core.diagnostics.statistics.comparison import LEVELS
from streamsim_core.planning.outlooks import post_processing
from streamsim_core.planning.outlooks.post_processing import post_process
from streamsim_core.readers.forecasts import ForecastTable


def table_of(forecasts, observed, months_apart=12):
    rows = np.arange(len(forecasts))
    dates = (np.datetime64("1900-01") + (months_apart * rows).astype("m8[M]")).astype("M8[D]")
    return ForecastTable(rows + 2, dates, np.array(forecasts, float), np.array(observed, float))


def biased(count):
    """The flow is 0.6 of the forecast, times a lognormal error. The last is still to come."""
    rng = np.random.default_rng(0)
    forecasts = rng.uniform(40, 200, count)
    observed = 0.6 * forecasts * rng.lognormal(0, 0.2, count)
    return table_of([*forecasts, 120], [*observed, np.nan])


@cache
def processed(count):
    return post_process(biased(count), 1)


def test_a_biased_forecast_gets_its_true_distribution():
    made = processed(100)
    np.testing.assert_allclose(made.levels[:, -1], stats.lognorm(0.2, 0, 72).ppf(LEVELS), rtol=0.12)
    assert made.past.held == pytest.approx(0.9, abs=0.06)
    assert made.past.skill > 4 * made.past.standard_error
    assert made.past.median_error < 0.4 * made.past.given_error
    assert made.warnings == ()


def test_no_past_range_has_seen_its_own_observation():
    table = biased(20)
    observed = np.where(np.arange(21) == 6, 500, table.observed)
    changed = post_process(replace(table, observed=observed), 1).levels != processed(20).levels
    assert list(np.flatnonzero(~changed.any(axis=0))) == [4, 5, 6, 7]


def test_the_scores_are_those_of_brute_force(monkeypatch):
    members = np.linspace(20, 130, 500)
    monkeypatch.setattr(post_processing, "_members", lambda *_: members[:, None])
    table = biased(20)
    past, observed = post_process(table, 1).past, table.observed[:20]

    def crps(sample, flow):
        spread = np.abs(sample[:, None] - sample).sum() / (len(sample) * (len(sample) - 1))
        return np.abs(sample - flow).mean() - spread / 2

    ours = sum(crps(members, flow) for flow in observed)
    usual = sum(crps(observed[np.arange(20) // 4 != i // 4], observed[i]) for i in range(20))
    assert past.skill == pytest.approx(1 - ours / usual)
    assert past.held == np.mean((observed >= 25.5) & (observed <= 124.5))
    assert past.median_error == pytest.approx(np.abs(observed - 75).mean())
    assert past.given_error == pytest.approx(np.abs(observed - table.forecasts[:20]).mean())


def test_knowing_only_the_seasons_is_no_skill():
    usual = np.tile([10.0, 200], 30)
    forecasts, observed = usual * np.random.default_rng(1).lognormal(0, 0.3, (2, 60))
    past = post_process(table_of(forecasts, observed, 6), 1).past
    assert -0.25 < past.skill < 2 * past.standard_error


def test_a_low_forecast_can_mean_a_dry_river_and_an_unheard_of_one_gets_a_warning():
    forecasts = np.random.default_rng(2).uniform(1, 100, 40)
    observed = np.maximum(forecasts - 40, 0)
    made = post_process(table_of([*forecasts, 10, 80, 300], [*observed, *[np.nan] * 3]), 1)
    assert made.levels[:, 40].max() == 0
    assert made.levels[2, 41] == pytest.approx(40, rel=0.05)
    assert made.warnings == (
        "Line 44: the forecast is above every past one for its month, so its range may be too low.",
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (biased(14), "14 forecasts with an observed flow"),
        (table_of(range(36), range(36), 1), "in 3 years"),
        (table_of(range(20), [5] * 20), "same in every row"),
    ],
)
def test_too_little_to_learn_from_is_refused(table, message):
    with pytest.raises(StreamSimError, match=message):
        post_process(table, 1)
