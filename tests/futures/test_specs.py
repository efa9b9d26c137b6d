from copy import copy
from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter

from streamsim_core import MODELS, Reservoir, StreamSimError, assess, futures
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.futures import examples, specs
from streamsim_core.models.frame.checks.mean import mean_notes
from streamsim_core.planning.inflows import going_on
from tests.futures.support import river_fit
from tests.support import record_of, seasonal_flows

RECORD = record_of(seasonal_flows(15)[:-5], unit="m3/s")
FUTURES = {
    "period": lambda: specs.PeriodFuture(first_year=1952, last_year=1960),
    "rings": lambda: examples.example_rings(RECORD),
    "climate": lambda: examples.example_weather(RECORD),
    "sensitivities": lambda: specs.SensitivityFuture(rain=-10, growing=True),
    "imported": lambda: examples.example_ensemble(RECORD),
}


@pytest.mark.parametrize("kind", FUTURES)
def test_a_stored_future_simulates_like_a_fit(kind):
    spec, fit = FUTURES[kind](), MODELS["par"](record_uncertainty=True).fit(RECORD)
    stored = TypeAdapter(specs.Future).validate_json(spec.model_dump_json())
    assert (stored, stored.digest) == (spec, spec.digest)
    before, future = fit.simulate(5, 8), stored.apply(fit)
    few, more = future.simulate(5, 8), future.simulate(40, 8)
    assert few.flows == pytest.approx(more.flows[:5], rel=1e-12)
    assert few.flows.min() > 0
    assert (few.flows != before.flows).any()
    assert (fit.simulate(5, 8).flows == before.flows).all()
    assert few.settings["future"] == spec.name
    assert ("made-up" in spec.name) == spec.is_example
    assert assess(Reservoir(capacity=100, demand=1e5), more).chance_of_failure == 1
    if kind != "imported":
        onward, _ = going_on(future, more, future._series)
        assert onward.year_start == 8
        assert onward.flows.mean() == pytest.approx(more.flows.mean(), rel=0.15)


def test_the_record_is_a_future_that_changes_nothing():
    own, same = (f.simulate(5, 8) for f in (river_fit(), specs.RecordFuture().apply(river_fit())))
    assert (own.flows == same.flows).all()
    assert (own.notes, own.settings) == (same.notes, same.settings)


def test_a_change_of_climate_can_follow_a_period():
    dry = futures.like_period(river_fit(), 1990, 2009)
    both = futures.sensitivities(dry, rain=-10)
    assert both.simulate(5, 8).flows == pytest.approx(0.8 * dry.simulate(5, 8).flows)
    assert both.name.startswith("Like 1990 to 2009; 10 % less rain")
    with pytest.raises(StreamSimError, match="already has a changed climate"):
        futures.sensitivities(both, rain=-10)


def test_a_models_bias_is_told_under_a_climate_and_the_climate_is_not_taken_for_one():
    assert not mean_notes(futures.sensitivities(river_fit(), rain=-30).simulate(100, 30).notes)
    biased = copy(river_fit())
    biased._floors = {"A": np.full(12, 40.0)}
    assert mean_notes(futures.sensitivities(biased, rain=-15).simulate(100, 30).notes)


GIVEN = Ensemble(np.arange(1.0, 109).reshape(3, 3, 12, 1), ("Theirs",), "ML", 10, "models.csv")


def test_imported_traces_take_the_records_unit_and_years():
    ensemble = futures.imported(river_fit(), GIVEN).simulate(10)
    assert ensemble.flows.shape == (3, 2, 12, 1)
    assert ensemble.flows[1].ravel() == pytest.approx(np.arange(40, 64) / 1000)
    assert any("only 3 traces" in note for note in ensemble.notes)
    assert any("far from the record's" in note for note in ensemble.notes)
    with pytest.raises(StreamSimError, match="imported traces last 2 years"):
        futures.imported(river_fit(), GIVEN).simulate(years=3)


def test_imported_months_become_an_annual_records_years():
    fit = MODELS["par"]().fit(record_of(seasonal_flows(2), "annual", unit="m3/s"))
    given = Ensemble(np.full((1, 1, 12, 1), 5.0), ("A",), "m3/s", 1, "steady")
    assert futures.imported(fit, given).simulate().flows.item() == pytest.approx(5)


@pytest.mark.parametrize(
    ("kind", "given", "cause"),
    [
        ("basin", GIVEN, 'lack "A"'),
        (
            "monthly",
            replace(GIVEN, flows=GIVEN.flows[:, :, :1]),
            "annual, and the record is monthly",
        ),
        ("monthly", replace(GIVEN, unit="mm"), "cannot be converted"),
        ("annual", GIVEN, "record's unit is unknown"),
    ],
)
def test_traces_that_do_not_suit_the_record_are_refused(kind, given, cause):
    with pytest.raises(StreamSimError, match=cause):
        futures.imported(river_fit(kind), given)
