"""Finding a minimum release, and keeping it however the traces are made."""

import numpy as np
import pytest

from streamsim_core import MODELS
from streamsim_core.data.minimum_release import minimum_release
from streamsim_core.models.frame.fit import continue_from
from streamsim_core.models.frame.start import InitialConditions
from tests.support import record_of, seasonal_flows, series_of

BY_MONTH = np.repeat([130.0, 70], 6)
SCHEDULED = np.maximum(seasonal_flows(), np.tile(BY_MONTH, 40))


def floors_of(record):
    return minimum_release(series_of(record))


def test_one_release_holds_for_months_that_never_fell_to_it():
    assert list(floors_of(record_of(np.maximum(seasonal_flows(), 45.3)))) == [45.3] * 12


def test_a_release_may_differ_by_month():
    floors = floors_of(record_of(SCHEDULED))
    assert (floors[0], floors[9]) == (130, 70)


def test_a_steady_release_is_found_in_volumes():
    record = record_of(np.maximum(seasonal_flows(), 90), unit="m3/s").select(unit="hm3")
    assert floors_of(record)[[8, 9]] == pytest.approx([90 * 0.0864 * 30, 90 * 0.0864 * 31])
    assert floors_of(record).min() >= 90 * 0.0864 * 28 - 1e-9


@pytest.mark.parametrize(
    "flows",
    [seasonal_flows(), seasonal_flows().round(-1) + 10, np.maximum(seasonal_flows() - 60, 0)],
    ids=["natural", "rounded", "intermittent"],
)
def test_an_unregulated_river_has_none(flows):
    assert not floors_of(record_of(flows)).any()


@pytest.mark.parametrize("basin", ["auto", "independent", "total", "index"])
@pytest.mark.parametrize("uncertain", [False, True])
def test_it_is_kept_in_a_basin(basin, uncertain):
    regulated = np.maximum(seasonal_flows(), 90)
    record = record_of(np.c_[np.sqrt(seasonal_flows() * seasonal_flows(seed=1)), regulated])
    ensemble = MODELS["par"](basin=basin, record_uncertainty=uncertain).fit(record).simulate(50)
    assert ensemble.flows[..., 1].min() == 90
    assert np.mean(ensemble.flows[..., 1] == 90) == pytest.approx(
        np.mean(regulated == 90), abs=0.06
    )
    assert any(note.startswith("B: The record looks regulated") for note in ensemble.notes)


def test_an_outlook_is_that_of_the_flow_above_the_release():
    def outlook(values):
        series = series_of(record := record_of(values))
        start = InitialConditions({"A": series}, series.steps[-1:, 4])
        fit = MODELS["par"](record_uncertainty=True).fit(record)
        return continue_from(fit, start, 32, 12, seed=1)[..., 0]

    floors = floors_of(record_of(SCHEDULED))
    excess = outlook(SCHEDULED - np.tile(floors, 40))
    np.testing.assert_allclose(outlook(SCHEDULED), excess + np.roll(floors, -4))
