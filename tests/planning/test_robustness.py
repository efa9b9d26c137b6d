"""Plans under futures: the table, the climate levers and the user's projections."""

from dataclasses import replace

import numpy as np
import pytest

from streamsim_core import MODELS, Reservoir, assess
from streamsim_core.data.site_series import site_series
from streamsim_core.errors import StreamSimError
from streamsim_core.futures.specs import PeriodFuture, RecordFuture, SensitivityFuture
from streamsim_core.planning.levers import LevelOfService, Scenario
from streamsim_core.planning.robustness import FutureTraces, Robustness, under_projections
from streamsim_core.planning.searches.stress import stress_map
from streamsim_core.planning.tables import projections_of
from streamsim_core.planning.workshop import Workshop
from tests.support import record_of, seasonal_flows

RECORD = record_of(seasonal_flows(), unit="hm3")
DRIER = SensitivityFuture(rain=-10, warming=2)
BIG, SMALL = (Scenario(sites=("A",), system=Reservoir(400, d, unit="hm3")) for d in (1100, 400))


@pytest.fixture(scope="module")
def traces():
    shop = Workshop(current=BIG, baseline=BIG, pins={"Small": SMALL}, horizon=20)
    return FutureTraces(shop, MODELS["par"]().fit(RECORD), site_series(RECORD), 40, 1)


def test_each_cell_is_what_python_gives_for_that_plan_and_future(traces):
    futures = {
        "record": RecordFuture(),
        "period": PeriodFuture(first_year=1955, last_year=1970),
        "drier": DRIER,
        "growing": DRIER.model_copy(update={"growing": True}),
    }
    found = traces.robustness(futures)
    for name, future in futures.items():
        expected = assess(BIG.system, future.apply(traces.fit).simulate(40, 20, 1)).years_failed
        assert found.shares[name]["Baseline"]["years_failed"] == pytest.approx(expected)
    assert len({row["Baseline"]["years_failed"] for row in found.shares.values()}) == 4
    assert found.sentence() == "Small meets the target in all 4 futures."


def test_a_future_that_cannot_run_is_named_and_not_counted(traces):
    found = traces.robustness({"a": DRIER, "b": PeriodFuture(first_year=1800, last_year=1830)})
    assert "outside the record" in found.refused["b"]
    assert found.sentence() == "Small meets the target in the 1 future that could be run."


def test_a_cell_just_past_its_limit_does_not_read_as_within_it():
    shares = {"at": 0.01, "past": 0.01001}
    row = {plan: {"years_failed": share, "years_restricted": 0} for plan, share in shares.items()}
    found = Robustness(dict.fromkeys(shares, BIG), LevelOfService(), {"f": row}, {})
    assert [cell.split()[:2] for cell in found.table().loc["f"]] == [["✓", "1"], ["✗", "1.1"]]


def test_the_map_and_the_projections_agree_with_a_future_of_that_climate(traces):
    inflows = traces.inflows(DRIER, ("A",))
    grid = stress_map(inflows, BIG, [("rain", -10, 8), ("warming", 2, 3)])
    [projected] = under_projections(inflows, BIG, [("Model A", -10, 2)])
    expected = assess(BIG.system, DRIER.apply(traces.fit).simulate(40, 20, 1)).years_failed
    assert grid.risks["years_failed"][0, 0] == projected["years_failed"] == pytest.approx(expected)


def test_the_records_windows_and_its_replayed_drought_meet_the_climate_too(traces):
    inflows = traces.inflows(DRIER, ("A",))
    for source, levers in ((inflows.windows, {}), (inflows, {"worst_drought": True})):
        before, after = (source.under(BIG.moved(**levers, rain=r).river) for r in (0, -10))
        assert (after < 0.9 * before).all()


def test_rain_is_refused_without_a_climate_and_is_never_stored_with_a_plan(traces):
    inflows, wet = replace(traces.inflows(DRIER, ("A",)), climate=None), BIG.moved(rain=5)
    with pytest.raises(StreamSimError, match="need a climate future"):
        inflows.under(wet.river)
    assert np.array_equal(inflows.under(BIG.river), inflows.volumes)
    assert wet.model_dump() == BIG.model_dump()


def test_projections_are_read_as_typed_or_pasted():
    text = "name, rain, warming\nModel A, −10, 2.5\nB 2\t+5\t1\n-3,4\nModel C,1,2"
    assert projections_of(text) == (
        ("Model A", -10, 2.5),
        ("B 2", 5, 1),
        ("Projection 3", -3, 4),
        ("Model C", 1, 2),
    )


@pytest.mark.parametrize("row", ["B, 5", "B; -5,5; 2", "B, 95, 2", "B, nan, 2", "B, 1, 2, 3"])
def test_a_bad_projection_is_named_by_its_row(row):
    with pytest.raises(StreamSimError, match="Row 2"):
        projections_of(f"A, 1, 1\n{row}")
