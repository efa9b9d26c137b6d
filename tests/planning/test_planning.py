"""The reservoir, its measures and the river's levers."""

from functools import cache

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.site_series import site_series
from streamsim_core.diagnostics.statistics.storage import sequent_peak
from streamsim_core.planning.answers import answer, firm_yield, stress_map
from streamsim_core.planning.inflow_changes import changed, worst_drought
from streamsim_core.planning.inflows import Inflows, baseline_for
from streamsim_core.planning.levers import InflowChanges, Reservoir
from streamsim_core.planning.performance import BY_YEAR, performance, shortages
from streamsim_core.planning.reservoir import demand_by_step, operate
from streamsim_core.planning.wording import headline
from streamsim_core.planning.workshop import Workshop
from tests.support import record_of, seasonal_flows

YEARLY, MONTHLY = Seasons(1), Seasons(12)


def years(*volumes):
    return np.array(volumes, float)[:, None, None]


@cache
def river(kind="steady"):
    flows = {
        "steady": seasonal_flows(),
        "desert": np.maximum(seasonal_flows() - 90, 0) ** 2,
        "losing": seasonal_flows() - 50,
    }[kind]
    record = record_of(flows, unit="m3/s")
    simulated = MODELS["knn"]().fit(record).simulate(100, 30).flows.reshape(100, -1, 1)
    return Inflows.of(simulated, site_series(record), ["A"]), baseline_for(site_series(record))


def test_a_hand_worked_reservoir():
    system = Reservoir(capacity=10, start_level=50, demand=4, minimum_release=1)
    run = operate(years(2, 0, 20, 1, -9), system, YEARLY)
    assert run.supplied.ravel().tolist() == [4, 1, 4, 4, 0]
    assert run.storage.ravel().tolist() == [2, 0, 10, 6, 0]
    assert run.spilled.ravel().tolist() == [0, 0, 5, 0, 0]
    assert run.released.ravel().tolist() == [1, 1, 1, 1, 0]


def test_hand_worked_evaporation_restrictions_and_growth():
    lake = Reservoir(capacity=800, start_level=12.5, evaporation=2000, mean_depth=10)
    # An eighth full, the area is a quarter of 80; it loses 2 m.
    assert operate(years(0), lake, YEARLY).evaporated.item() == pytest.approx(40)
    rules = Reservoir(
        capacity=100, demand=40, first_level=70, first_cut=25, second_level=40, second_cut=50
    )
    assert operate(years(0, 0, 0), rules, YEARLY).supplied.ravel().tolist() == [40, 30, 20]
    july = Reservoir(demand=10, demand_growth=50, demand_pattern=tuple(np.arange(12) == 6))
    demands = demand_by_step(july, Seasons(12, 10), 3).reshape(3, 12)
    assert demands[:, 9].tolist() == demands.sum(axis=1).tolist() == [10, 12.5, 15]


@pytest.mark.parametrize("seed", range(20))
def test_mass_is_conserved(seed):
    rng = np.random.default_rng(seed)
    inflows = rng.gamma(0.5, 20, (8, 12, 5))
    percents = (
        "start_level",
        "demand_growth",
        "first_level",
        "first_cut",
        "second_level",
        "second_cut",
    )
    system = Reservoir(
        **{name: rng.uniform(0, 100) for name in percents},
        **{name: rng.choice([0, 10, 150]) for name in ("capacity", "demand", "minimum_release")},
        evaporation=rng.uniform(0, 4000),
        mean_depth=rng.uniform(1, 20),
        demand_pattern=tuple(rng.random(12)),
    )
    run = operate(inflows, system, MONTHLY)
    outflows = np.stack([run.evaporated, run.released, run.supplied, run.spilled])
    balance = (inflows - outflows.sum(axis=0)).reshape(96, 5).cumsum(axis=0)
    start = system.capacity * system.start_level / 100
    np.testing.assert_allclose(run.storage.reshape(96, 5), start + balance, atol=1e-9)
    assert outflows.min() >= 0
    assert 0 <= run.storage.min() <= run.storage.max() <= system.capacity


def test_the_sequent_peak_storage_just_avoids_shortage():
    inflows, baseline = river()
    system = baseline.moved(demand_pattern=tuple(range(1, 13))).system
    demands = demand_by_step(system, MONTHLY, len(inflows.recorded))
    needed = sequent_peak(inflows.recorded.reshape(1, -1), demands)[0]
    for share, is_short in ((1, False), (0.9999, True)):
        sized = system.model_copy(update={"capacity": share * needed})
        assert shortages(operate(inflows.recorded, sized, MONTHLY)).any() == is_short
    exact = system.model_copy(update={"capacity": needed})
    assert firm_yield(inflows.recorded, exact, MONTHLY, 1).value == pytest.approx(
        system.demand, rel=0.002
    )


def test_hashimotos_measures_by_hand():
    run = operate(years(10, 8, 5, 10, 9, 10, 10, 10), Reservoir(demand=10), YEARLY)
    found = [estimate.value for estimate in performance(run, horizon=3).values()]
    assert found == pytest.approx([5 / 8, 5 / 8, 72 / 80, 2 / 3, (0.5 + 0.1) / 2, 5 / 6])


every_river = pytest.mark.parametrize("kind", ["steady", "desert", "losing"])


@every_river
def test_each_river_lever_moves_its_own_statistic(kind):
    inflows, _ = river(kind)
    before = inflows.simulated.sum(axis=1)

    def after(**levers):
        volumes = changed(inflows.simulated, InflowChanges(**levers), inflows.recorded)
        assert volumes.min() >= 0 or kind == "losing"
        return volumes

    def centre(volumes):
        turn = np.arange(12) * np.pi / 6
        return np.arctan2(*(volumes.mean(axis=(0, 2)) @ f(turn) for f in (np.sin, np.cos)))

    np.testing.assert_array_equal(after(), inflows.simulated)
    assert after(mean_flow=-10).sum() / before.sum() - 1 == pytest.approx(-0.1)
    for percent in (-40, 30):
        annual = after(variability=percent).sum(axis=1)
        assert annual.std() / before.std() - 1 == pytest.approx(percent / 100, rel=0.02)
        assert annual.mean() == pytest.approx(before.mean())
    for weeks in (-5, 1):
        turned = (centre(after(timing=weeks)) - centre(inflows.simulated)) / (2 * np.pi)
        assert turned * 365.25 / 7 == pytest.approx(weeks, rel=0.02)
        assert after(timing=weeks).sum() == pytest.approx(before.sum())
    trend = after(trend=-20).sum(axis=(1, 2)) / before.sum(axis=1) - 1
    assert trend[[0, -1]] == pytest.approx([0, -0.2], rel=0.02)
    drought = after(drought_depth=30, drought_years=4).sum(axis=(1, 2)) / before.sum(axis=1) - 1
    assert drought[:8] == pytest.approx([0, 0, -0.3, -0.3, -0.3, -0.3, 0, 0], rel=0.02)


def test_the_records_worst_drought_is_replayed_and_lengthened():
    recorded = years(9, 9, 9, 20, 4, 7, 12)
    assert worst_drought(recorded).ravel().tolist() == [4, 7]
    longer = InflowChanges(worst_drought=True, worst_drought_extra=1, drought_start=2)
    assert changed(years(*[10] * 5), longer, recorded).ravel().tolist() == [10, 4, 7, 4, 10]
    assert changed(years(10, 10), longer, recorded).ravel().tolist() == [10, 4]


@every_river
def test_a_drier_river_or_a_larger_demand_never_helps(kind):
    inflows, baseline = river(kind)
    demand, lossy = baseline.system.demand, baseline.moved(evaporation=900)
    ranges = [("mean_flow", -30, 15), ("demand", demand / 2, 1.5 * demand)]
    grid = stress_map(inflows, lossy, ranges).reliability
    assert (np.diff(grid, axis=1) >= 0).all()
    assert (np.diff(grid, axis=0) <= 0).all()
    corner = answer(inflows, lossy.moved(mean_flow=-30, demand=1.5 * demand))
    assert grid[-1, 0] == pytest.approx(corner.simulated[BY_YEAR].value)
    assert " up from " in headline(corner, answer(inflows, baseline))


def test_pins_are_named_converted_and_kept_for_their_record():
    record = record_of(seasonal_flows(), unit="m3/s")
    shop = Workshop.of(site_series(record))
    shop.pin("")
    shop.pin("Dry")
    shop.rename("Scenario 1", "Wet")
    with pytest.raises(StreamSimError, match="taken"):
        shop.pin("Dry")
    in_litres = shop.scenarios(site_series(record.select(unit="ML")))
    assert in_litres["Wet"].system.demand == 1000 * shop.baseline.system.demand
    elsewhere = site_series(record_of(seasonal_flows(), sites=("Other",)))
    mine = shop.baseline = shop.current = shop.baseline.moved(capacity=123.0)
    set_aside = []
    assert shop.suit(elsewhere, set_aside)
    assert (list(shop.scenarios(elsewhere)), list(shop.pins)) == (["Baseline"], ["Wet", "Dry"])
    shop.suit(site_series(record), set_aside)
    assert shop.baseline == shop.current == mine


def test_other_inflow_sites_resize_only_a_reservoir_that_was_left_alone():
    all_series = site_series(record_of(np.c_[seasonal_flows(), 9 * seasonal_flows()]))
    shop = Workshop.of(all_series)
    demand = shop.baseline.system.demand
    shop.use_sites(all_series, all_series)
    assert shop.baseline.system.demand == pytest.approx(10 * demand)
    shop.current = shop.current.moved(capacity=123.0)
    shop.use_sites(all_series[:1], all_series)
    assert (shop.current.sites, shop.current.system.capacity) == (("A",), 123)
