"""A planner's questions, against hand-worked cases and brute force."""

import json
from functools import cache

import numpy as np
import pytest

from streamsim_core import MODELS, Reservoir, StreamSimError, assess
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.site_series import site_series
from streamsim_core.planning import wording
from streamsim_core.planning.answers import answer, bad_runs, run
from streamsim_core.planning.inflows import Inflows, RecordedInflows, going_on
from streamsim_core.planning.levers import LevelOfService, Scenario
from streamsim_core.planning.searches.service import promise, seek, yield_curve
from streamsim_core.planning.tables import rows_of, text_of
from tests.support import record_of, river, run_command, seasonal_flows, write_record

PLAN = [(50, 15), (25, 30)]
SERVICE = LevelOfService(years_restricted=20, years_failed=2)
RECORD = record_of(seasonal_flows(), unit="hm3")


def scenario(*sizes, **more):
    return Scenario(sites=("A",), system=Reservoir(*sizes)).moved(**more)


@cache
def ensemble():
    return MODELS["par"](record_uncertainty=True).fit(RECORD).simulate(100, 15)


def inflows():
    return Inflows.of(ensemble(), ["A"], site_series(RECORD))


def by_hand(months, held, capacity, demands):
    """Whether each year failed and was restricted, in plain Python."""
    days, years = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], []
    for flows, demand in zip(months, demands, strict=True):
        failed = restricted = False
        for flow, length in zip(flows, days, strict=True):
            cut = max([cut for level, cut in PLAN if held < capacity * level / 100], default=0)
            held += flow - demand * length / 365.25 * (1 - cut / 100)
            failed, restricted = failed or held < 0, restricted or cut > 0
            held = min(max(held, 0), capacity)
        years.append((failed, restricted))
    return years


def test_every_window_starts_and_changes_as_a_trace_does_and_none_spans_a_gap():
    flows = seasonal_flows()
    flows[12 * 17 + 3] = np.nan
    dam = Reservoir(500, 1150, start_level=10, restrictions=PLAN, demand_growth=10)
    changes = {"trend": -10, "drought_depth": 20, "drought_start": 2, "drought_years": 1}
    found = assess(dam, record_of(flows, unit="hm3"), changes, years=5)
    factors = np.linspace(1, 0.9, 5) * [1, 0.8, 1, 1, 1]
    windows = [flows.reshape(40, 12)[i : i + 5] * factors[:, None] for i in range(36)]
    demands = np.linspace(1150, 1265, 5)
    years = np.array([by_hand(w, 50, 500, demands) for w in windows if np.isfinite(w).all()])
    assert len(years) == 31
    assert 0 < found.chance_of_failure == years[..., 0].any(axis=1).mean() < 1
    assert [found.years_failed, found.years_restricted] == pytest.approx(years.mean(axis=(0, 1)))
    assert found.failure_by_year == pytest.approx(years[..., 0].mean(axis=0))


def test_a_low_start_counts_in_every_window_of_lees_ferry():
    record = river("lees_ferry").select(first_year=1906, last_year=2020)
    mean = site_series(record)[0].annual.mean()
    found = assess(Reservoir(3 * mean, 0.85 * mean, start_level=10), record, years=20)
    assert found.chance_of_failure == pytest.approx(27 / 96)


def test_when_each_stage_threshold_and_failure_comes():
    volumes = np.array([[0.0, 40]] * 4)[:, None]  # the first trace ends its years at 60, 30, 10, 0
    dam = scenario(100, 40, restrictions=[(70, 25), (40, 50)], thresholds={"Ramp": 20})
    now = answer(Inflows(volumes, Seasons(1), first_year=2030), dam)
    assert now.years.tolist() == [2030, 2031, 2032, 2033]
    assert now.cut_by_year[25].tolist() == [0, 0.5, 0.5, 0.5]
    assert (
        now.cut_by_year[50].tolist() == now.threshold_by_year["Ramp"].tolist() == [0, 0, 0.5, 0.5]
    )
    assert now.failure_by_year.tolist() == [0, 0, 0, 0.5]


def test_traces_that_go_on_from_the_record_are_named_for_their_last_month():
    record = record_of(seasonal_flows()[:-7], unit="hm3")  # to May 1989
    fit = MODELS["par"]().fit(record)
    onward, first_year = going_on(fit, fit.simulate(2, 3), site_series(record))
    assert (onward.year_start, first_year, inflows().first_year) == (6, 1990, 1990)
    recorded = Inflows.of(onward, ["A"], site_series(record)).record
    assert (recorded.first_year, recorded.volumes[0, 0, 0]) == (1951, record.values[5, 0])


@pytest.mark.parametrize(
    ("lever", "harder"),
    [("demand", 10), ("capacity", -10), ("mean_flow", -0.1), ("minimum_release", 1)],
)
def test_a_sought_value_put_back_just_meets_the_target(lever, harder):
    def meets(value):
        moved = dam.moved(**{lever: value})
        risk = assess(moved.system, ensemble(), dict(moved.river))
        return risk.years_failed <= 0.02 and risk.years_restricted <= 0.2

    dam = scenario(900, 950, restrictions=PLAN)
    found = seek(inflows(), dam, lever, SERVICE).found
    assert meets(found.value)
    assert not meets(found.value + harder)
    assert not found.has_range or found.low < found.value < found.high


def test_a_narrow_band_that_meets_both_limits_is_found():
    dam = scenario(900, 1150, restrictions=[(0, 30)])
    risks = [assess(dam.moved(restriction_1_level=x).system, ensemble()) for x in (38, 42)]
    limits = {"years_failed": risks[0].years_failed, "years_restricted": risks[1].years_restricted}
    service = LevelOfService(**{name: 100 * share for name, share in limits.items()})
    assert 34 < seek(inflows(), dam, "restriction_1_level", service).found.value <= 42


@pytest.mark.parametrize(("demand", "said"), [(5000, "no value"), (1, "every value")])
def test_it_says_so_when_no_value_is_the_limit(demand, said):
    dam = scenario(900, demand)
    assert said in wording.sought_sentence(seek(inflows(), dam, "trend", SERVICE), dam, SERVICE)


def test_a_river_that_dries_up_promises_nothing_without_storage():
    dry = Inflows(np.array([5.0, 0, 7, 9])[:, None, None], Seasons(1))
    intake = scenario(0, 3)
    assert "No demand" in wording.promise_sentence(promise(dry, intake, SERVICE), intake, SERVICE)
    assert yield_curve(dry, scenario(2, 3), SERVICE).simulated.tolist() == [0, 1, 2, 4, 5.5]


def test_bad_runs_are_ranked_and_the_recorded_drought_stops_at_a_gap():
    years = [12, 6, 6, np.nan, 6, 6, 20, 4, 5, 20, 15]
    record = RecordedInflows.of(site_series(record_of(years, "annual")))
    volumes = np.tile(np.arange(21.0, 0, -1), (4, 1, 1))
    traces, dam = Inflows(volumes, Seasons(1), record), scenario(0, 10)
    found = bad_runs(traces, dam)
    assert [each.inflow[0] for each in found.runs.values()] == [11, 2, 1]
    assert found.runs["1 in 20"].supplied.tolist() == [0.2] * 4
    drought = found.drought
    assert (drought.first_year, drought.last_year, drought.share_of_mean) == (1957, 1958, 0.45)
    assert drought.chance.value == 4 / 21  # the traces of 4, 3, 2 and 1 a year
    assert (drought.run.inflow.tolist(), drought.run.years_failed) == ([20, 4, 5, 20], 2)
    replayed = run(traces, dam.moved(worst_drought=True, drought_start=1)).supplied[:, 0, 0]
    assert replayed.tolist() == [4, 5, 10, 10]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"capacity": -1}, "capacity"),
        ({"demand": np.nan}, "demand"),
        ({"depth": 3}, 'no "depth"'),
        ({"dead_storage": 11}, "more than the capacity"),
        ({"restrictions": [(50, 10)] * 5}, "limit of 4"),
        ({"restrictions": (50, 10)}, "Row 1 of restrictions"),
        ({"restrictions": [(50, 10), (20, 130)]}, "Row 2 .* cut"),
        ({"evaporation": [100] * 11}, "twelve"),
        ({"thresholds": rows_of("Ramp, 60\nRamp 30%", named=True)}, "Row 2 .* repeats"),
        ({"level_table": rows_of("level,area,volume\n1,1,1\n2,2,5\n3,3,4")}, "Row 3 .* volume"),
        ({"level_table": rows_of("1\t1\t1\n2\t2\t1,200")}, 'Row 2 .* "1,200"'),
        ({"level_table": rows_of("1 1 1\n2 2")}, "Row 2 .* level, area and volume"),
    ],
)
def test_a_bad_reservoir_is_named(arguments, message):
    with pytest.raises(StreamSimError, match=message):
        Reservoir(**{"capacity": 10, "demand": 5, **arguments})


def test_tables_read_back_as_they_are_shown():
    dam = Reservoir(9, 1, thresholds={"Gate 2, north": 40.5}, level_table=[(-1, 0, 0), (2, 1.5, 9)])
    thresholds, table = rows_of(text_of(dam.thresholds), named=True), text_of(dam.level_table)
    assert Reservoir(9, 1, thresholds=thresholds, level_table=rows_of(table)) == dam


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"flows": [1, 2]}, "an ensemble or a record"),
        ({"years": 41}, "40 years"),
        ({"years": 2.5}, "whole number"),
        ({"changes": {"snow": 1}}, 'no "snow"'),
        ({"changes": {"rain": 1}}, "need a climate future"),
        ({"changes": {"mean_flow": -200}}, "mean_flow"),
        ({"flows": record_of(np.ones((24, 2)))}, "sites="),
    ],
)
def test_a_bad_assessment_is_refused(arguments, message):
    with pytest.raises(StreamSimError, match=message):
        assess(**{"reservoir": Reservoir(10, 5), "flows": RECORD, **arguments})


@pytest.mark.slow
def test_the_command_takes_a_record_and_writes_the_report(tmp_path):
    path, report = write_record(tmp_path / "r.csv", RECORD), tmp_path / "report.html"
    line = ["plan", path, "--unit", "hm3", "--model", "par", "--traces", 100, "--years", 15]
    assert "--capacity" in run_command(*line).stderr
    line += ["--capacity", 900, "--demand", 1100, "--restriction", "50:15", "--find", "capacity"]
    line += ["--threshold", "<b>Ramp</b>:60", "--lever", "mean_flow=-5"]
    printed = json.loads(run_command(*line, "--json", "--report", report).stdout)
    dam = Reservoir(900, 1100, restrictions=[(50, 15)])
    for numbers, flows in ((printed, ensemble()), (printed["record"], RECORD)):
        risk = assess(dam, flows, {"mean_flow": -5}, years=15)
        assert numbers["years_failed"] == risk.years_failed
        assert numbers["years_restricted"] == risk.years_restricted
    assert printed["ranges"]["promise"][0] < printed["promise"] < printed["ranges"]["promise"][1]
    for text in (report.read_text(), run_command(*line).stdout):
        assert all(words in text for words in ("You can promise", "Capacity must rise", "worst"))
    assert "<b>Ramp" not in report.read_text()
    assert run_command(*line, "--lever", "rain=1").returncode == 2
