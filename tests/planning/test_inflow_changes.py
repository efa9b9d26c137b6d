"""The river's levers move what they are named for, and leave the rest alone."""

from functools import cache

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.data.seasons import Seasons
from streamsim_core.planning.inflow_changes import changed
from streamsim_core.planning.levers import InflowChanges

A_MONTH = 365.25 / 7 / 12
JANUARY = Seasons(12)
every_river = pytest.mark.parametrize("kind", ["snowy", "flashy", "dry", "regulated", "losing"])


@cache
def rates(kind):
    """Flows a day, shaped (year, month, trace), that persist from month to month."""
    noise = np.random.default_rng(0).normal(size=(240, 400))
    for step in range(1, len(noise)):
        noise[step] = 0.6 * noise[step - 1] + 0.8 * noise[step]
    noise, season = noise.reshape(20, 12, -1), np.cos((np.arange(12)[:, None] - 5) * np.pi / 6)
    return {
        "snowy": np.exp(season + 0.3 * noise),
        "flashy": np.exp(season + 1.5 * noise),
        "dry": np.maximum(season + noise, 0) ** 2,
        "regulated": 10 + 0.2 * season + 0.1 * noise,
        "losing": np.exp(season + 0.5 * noise) - 0.8,
    }[kind]


def volumes(kind, seasons=JANUARY):
    return rates(kind) * seasons.days[:, None]


def moved(before, seasons=JANUARY, **levers):
    return changed(before, InflowChanges(**levers), before[:, :, :1], seasons)


def test_a_month_later_by_hand():
    before = np.ones((1, 12, 1)) * JANUARY.days[:, None]
    before[0, 0], before[0, 4] = 0, 31 * 10
    after = moved(before, timing=A_MONTH).ravel()
    # The dry January moves to a month 2.75 days shorter; the flood gives that water up.
    assert after == pytest.approx([31, 0, 31, 30, 31, 300 + 9 - 2.75, 31, 31, 30, 31, 30, 31])


@every_river
@pytest.mark.parametrize("year_start", [1, 10])
@pytest.mark.parametrize("weeks", [-12, -2, 1, 2, 7])
def test_a_shift_keeps_low_flows_peaks_and_water(kind, year_start, weeks):
    seasons = Seasons(12, year_start)
    before = volumes(kind, seasons)
    after = moved(before, seasons, timing=weeks)
    old, new = (
        np.sort((each / seasons.days[:, None]).reshape(240, -1), axis=0) for each in (before, after)
    )
    np.testing.assert_allclose(new[:60], old[:60])
    np.testing.assert_allclose(new[-1], old[-1], rtol=0.1)
    np.testing.assert_allclose(after.sum(axis=(0, 1)), before.sum(axis=(0, 1)))


@every_river
@pytest.mark.parametrize("years", [1, 3, 20])
@pytest.mark.parametrize("weeks", [-2, 2])
def test_two_weeks_barely_move_an_intakes_failures(kind, years, weeks):
    before = volumes(kind)[:years]
    demand = max(np.quantile(rates(kind).min(axis=1), 0.2), 1e-9) * JANUARY.days[:, None]
    old, new = before < demand, moved(before, timing=weeks) < demand
    assert new.sum() == old.sum() > 0
    assert (new.any(axis=(0, 1)) == old.any(axis=(0, 1))).all()
    assert new.any(axis=1).mean() == pytest.approx(old.any(axis=1).mean(), rel=0.25)


@pytest.mark.parametrize("weeks", [-12, -5, -1, 2, 9])
def test_the_centre_of_runoff_turns_by_the_weeks_asked(weeks):
    before, clock = volumes("snowy"), np.exp(2j * np.pi * np.arange(12) / 12)
    old, new = (each.mean(axis=(0, 2)) @ clock for each in (before, moved(before, timing=weeks)))
    assert np.angle(new / old) * 6 / np.pi * A_MONTH == pytest.approx(weeks, abs=0.1)


@pytest.mark.parametrize("months", [-2, 2])
def test_short_windows_need_the_storage_that_windows_of_a_shifted_record_do(months):
    record = volumes("snowy").transpose(2, 0, 1).reshape(-1, 12, 1)

    def windows(whole):
        return sliding_window_view(whole[:, :, 0], 3, axis=0).transpose(2, 1, 0)

    def storage(traces):
        balance = np.cumsum(traces.reshape(36, -1) - 0.8 * record.mean(), axis=0)
        return np.quantile((np.maximum.accumulate(balance) - balance).max(axis=0), [0.5, 0.95])

    weeks = months * A_MONTH
    assert storage(moved(windows(record), timing=weeks)) == pytest.approx(
        storage(windows(moved(record, timing=weeks))), rel=0.03
    )


def test_a_trace_moves_alike_however_many_there_are():
    before = volumes("flashy")
    np.testing.assert_allclose(moved(before[..., :7], timing=2), moved(before, timing=2)[..., :7])


def test_a_replayed_drought_moves_with_its_trace_and_lacks_as_much():
    before = volumes("flashy")
    plain, later = (moved(before, worst_drought=True, timing=weeks) for weeks in (0, A_MONTH))
    drought = (plain != before).any(axis=(1, 2))
    assert later[drought].sum() == pytest.approx(plain[drought].sum())
    assert later[drought, :, 9].argmin() == plain[drought, :, 9].argmin() + 1


@every_river
@pytest.mark.parametrize("percent", [-50, 30])
def test_variability_keeps_the_mean_and_leaves_dry_months_dry(kind, percent):
    before = volumes(kind)
    after = moved(before, variability=percent)
    assert after.mean() == pytest.approx(before.mean())
    ratio = after.sum(axis=1).std() / before.sum(axis=1).std()
    assert ratio == pytest.approx(1 + percent / 100, rel=1e-3)
    dry = (before <= 0) & (before > 0).any(axis=1, keepdims=True)
    np.testing.assert_array_equal(after[dry], before[dry])


def test_less_variability_does_not_inflate_a_year_whose_gains_and_losses_cancel():
    before = np.full((3, 12, 1), 10.0)
    before[0, :6] = -9.99
    after = moved(before, variability=-50)
    assert after.min() == -9.99
    assert after.max() < 20


@every_river
@pytest.mark.parametrize("levers", [{"mean_flow": -30}, {"trend": -30}, {"drought_depth": 60}])
def test_a_drying_lever_wets_no_month_and_makes_no_new_losses(kind, levers):
    before = volumes(kind)
    after = moved(before, **levers)
    assert (after <= before).all()
    assert (after >= np.minimum(before, 0)).all()
    assert after.sum() < before.sum()
