"""The reservoir, its measures and the river's levers."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.site_series import site_series
from streamsim_core.diagnostics.statistics.storage import sequent_peak
from streamsim_core.planning.answers import answer, years_at_risk
from streamsim_core.planning.balance import demand_by_step, full_area_km2, level_at, operate
from streamsim_core.planning.inflow_changes import changed, worst_drought
from streamsim_core.planning.inflows import Inflows, baseline_for
from streamsim_core.planning.levers import InflowChanges, LevelOfService, Scenario
from streamsim_core.planning.performance import FAILED, performance
from streamsim_core.planning.reservoir import Reservoir, in_unit
from streamsim_core.planning.searches import stress
from streamsim_core.planning.searches.service import seek
from streamsim_core.planning.searches.stress import stress_map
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
    simulated = MODELS["knn"]().fit(record).simulate(100, 30)
    return Inflows.of(simulated, ["A"], site_series(record)), baseline_for(site_series(record))


def test_a_hand_worked_reservoir():
    system = Reservoir(capacity=10, start_level=50, demand=4, minimum_release=1)
    run = operate(years(2, 0, 20, 1, -9), system, YEARLY)
    assert run.supplied.ravel().tolist() == [4, 1, 4, 4, 0]
    assert run.storage.ravel().tolist() == [2, 0, 10, 6, 0]
    assert run.spilled.ravel().tolist() == [0, 0, 5, 0, 0]
    assert run.released.ravel().tolist() == [1, 1, 1, 1, 0]


def test_hand_worked_evaporation_restrictions_and_growth():
    lake = Reservoir(capacity=800, demand=0, start_level=12.5, evaporation=2000, mean_depth=10)
    # An eighth full, the area is a quarter of 80; it loses 2 m.
    assert operate(years(0), lake, YEARLY).evaporated.item() == pytest.approx(40)
    rules = Reservoir(capacity=100, demand=40, restrictions=[(40, 50), (70, 25)])
    assert operate(years(0, 0, 0), rules, YEARLY).supplied.ravel().tolist() == [40, 30, 20]
    july = Reservoir(0, 10, demand_growth=50, demand_pattern=tuple(np.arange(12) == 6))
    demands = demand_by_step(july, Seasons(12, 10), 3).reshape(3, 12)
    assert demands[:, 9].tolist() == demands.sum(axis=1).tolist() == [10, 12.5, 15]


def test_dead_storage_evaporates_but_is_never_drawn():
    run = operate(years(0, 0, 1), Reservoir(10, 4, dead_storage=3, minimum_release=1), YEARLY)
    assert run.supplied.ravel().tolist() == [4, 1, 0]
    assert run.storage.ravel().tolist() == [5, 3, 3]
    pond = Reservoir(10, 4, dead_storage=10, evaporation=1000, mean_depth=10)
    assert operate(years(0), pond, YEARLY).storage.item() == pytest.approx(9)


def test_a_level_table_and_monthly_evaporation_by_hand():
    table, july = [(200, 0, 0), (210, 4, 20), (220, 10, 100)], 500 * (np.arange(12) == 6)
    lake = Reservoir(100, 0, start_level=60, level_table=table, evaporation=july, unit="hm3")
    assert (level_at(lake, 60), full_area_km2(lake)) == (215, 10)
    for each, scale in ((lake, 1), (in_unit(lake, "ML"), 1000)):
        lost = operate(np.zeros((1, 12, 1)), each, Seasons(12, 10)).evaporated.ravel()
        assert lost == pytest.approx(scale * 7 * 0.5 * (np.arange(12) == 9))  # 7 km2 lose 0.5 m
    with pytest.raises(StreamSimError, match="known unit"):
        operate(years(0), in_unit(lake, "unknown"), YEARLY)


@pytest.mark.parametrize("seed", range(20))
def test_mass_is_conserved_and_restrictions_never_add_a_failure(seed):
    rng = np.random.default_rng(seed)
    inflows = rng.gamma(0.5, 20, (8, 12, 5))
    sizes = {name: rng.choice([0, 10, 150]) for name in ("capacity", "demand", "minimum_release")}
    system = Reservoir(
        **sizes,
        **{name: rng.uniform(0, 100) for name in ("start_level", "demand_growth")},
        dead_storage=sizes["capacity"] * rng.choice([0, 0.2]),
        restrictions=rng.uniform(0, 100, (seed % 5, 2)),
        evaporation=rng.uniform(0, 300, 12),
        mean_depth=rng.uniform(1, 20),
        level_table=rng.uniform(1, 20, (4 * (seed % 2), 3)).cumsum(axis=0),
        demand_pattern=tuple(rng.random(12)),
        unit="hm3",
    )
    run = operate(inflows, system, MONTHLY)
    outflows = np.stack([run.evaporated, run.released, run.supplied, run.spilled])
    balance = (inflows - outflows.sum(axis=0)).reshape(96, 5).cumsum(axis=0)
    start = system.capacity * system.start_level / 100
    np.testing.assert_allclose(run.storage.reshape(96, 5), start + balance, atol=1e-9)
    assert outflows.min() >= 0
    assert 0 <= run.storage.min() <= run.storage.max() <= system.capacity
    unplanned = operate(inflows, system.model_copy(update={"restrictions": ()}), MONTHLY)
    assert not (run.failed & ~unplanned.failed).any()


def test_the_sequent_peak_storage_just_avoids_shortage():
    inflows, baseline = river()
    system = baseline.moved(demand_pattern=tuple(range(1, 13))).system
    demands = demand_by_step(system, MONTHLY, len(inflows.record.volumes))
    needed = sequent_peak(inflows.record.volumes.reshape(1, -1), demands)[0]
    for share, is_short in ((1, False), (0.9999, True)):
        sized = system.model_copy(update={"capacity": share * needed})
        assert operate(inflows.record.volumes, sized, MONTHLY).failed.any() == is_short
    record, never = Inflows(inflows.record.volumes, MONTHLY), LevelOfService(years_failed=0)
    scenario = baseline.model_copy(update={"system": system})
    assert needed <= seek(record, scenario, "capacity", never).found.value < 1.01 * needed
    firm = seek(record, scenario.moved(capacity=needed), "demand", never).found.value
    assert firm == pytest.approx(system.demand, rel=0.002)


def measured(inflows, reservoir):
    found = performance(operate(years(*inflows), reservoir, YEARLY))
    return {name: estimate.value for name, estimate in found.items()}


def test_hashimotos_measures_by_hand():
    found = measured([10, 8, 5, 10, 9, 10, 10, 10], Reservoir(0, 10))
    names = ("reliability_by_time", "reliability_by_volume", "resilience", "vulnerability")
    assert [found[name] for name in names] == pytest.approx([5 / 8, 72 / 80, 2 / 3, 0.3])


def test_a_restriction_is_no_failure():
    # The years start with 100, 60, 30 and 10, and get 40, 30, 20 and 10 of 40, 30, 20 and 20.
    found = measured([0] * 4, Reservoir(100, 40, restrictions=[(70, 25), (40, 50)]))
    names = ("years_failed", "years_restricted", "reliability_by_volume", "demand_restricted")
    assert [found[name] for name in names] == pytest.approx([1 / 4, 3 / 4, 100 / 110, 50 / 160])
    assert found["vulnerability"] == 0.5


every_river = pytest.mark.parametrize("kind", ["steady", "desert", "losing"])


@every_river
def test_each_river_lever_moves_its_own_statistic(kind):
    inflows, _ = river(kind)
    before = inflows.volumes.sum(axis=1)

    def after(**levers):
        volumes = changed(inflows.volumes, InflowChanges(**levers), inflows.record.volumes)
        assert volumes.min() >= 0 or kind == "losing"
        return volumes

    def centre(volumes):
        turn = np.arange(12) * np.pi / 6
        return np.arctan2(*(volumes.mean(axis=(0, 2)) @ f(turn) for f in (np.sin, np.cos)))

    np.testing.assert_array_equal(after(), inflows.volumes)
    assert after(mean_flow=-10).sum() / before.sum() - 1 == pytest.approx(-0.1)
    for percent in (-40, 30):
        annual = after(variability=percent).sum(axis=1)
        assert annual.std() / before.std() - 1 == pytest.approx(percent / 100, rel=0.02)
        assert annual.mean() == pytest.approx(before.mean())
    for weeks in (-5, 1):
        turned = (centre(after(timing=weeks)) - centre(inflows.volumes)) / (2 * np.pi)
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
@pytest.mark.slow
def test_a_drier_river_or_a_larger_demand_never_helps(kind):
    inflows, baseline = river(kind)
    demand, lossy = baseline.system.demand, baseline.moved(evaporation=900)
    ranges = [("mean_flow", -30, 15), ("demand", demand / 2, 1.5 * demand)]
    grid = stress_map(inflows, lossy, ranges).risks[FAILED]
    assert (np.diff(grid, axis=1) <= 0).all()
    assert (np.diff(grid, axis=0) >= 0).all()
    corner = answer(inflows, lossy.moved(mean_flow=-30, demand=1.5 * demand))
    assert grid[-1, 0] == pytest.approx(corner.simulated[FAILED].value)
    assert " up from " in headline(corner, answer(inflows, baseline))


@pytest.mark.parametrize("levers", list(permutations(["mean_flow", "trend", "start_level"], 2)))
def test_each_cell_of_a_map_is_its_own_scenarios_answer(levers, monkeypatch):
    monkeypatch.setattr(stress, "_TRACES_TOGETHER", 3 * 8)  # so that a row is run in uneven parts
    volumes = np.random.default_rng(0).lognormal(0, 0.6, (6, 1, 8))
    inflows = Inflows(volumes, Seasons(1))
    scenario = Scenario(
        sites=("A",), system=Reservoir(capacity=1, demand=1.3, restrictions=[(50, 15)])
    )
    found = stress_map(inflows, scenario, [(name, 5, 45) for name in levers])
    for row, column in np.ndindex(10, 10):
        cell = scenario.moved(**dict(zip(levers, (found.x[column], found.y[row]), strict=True)))
        whole = answer(inflows, cell).simulated
        for name, risk in years_at_risk(inflows, cell).items():
            assert found.risks[name][row, column] == pytest.approx(whole[name].value)
            assert risk.value == whole[name].value
    assert len(np.unique(found.risks[FAILED])) > 3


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
