"""An ensemble handed to pandas and xarray."""

import sys

import numpy as np
import pandas as pd
import pytest

from streamsim_core import StreamSimError, write_ensemble
from streamsim_core.data.ensemble import Ensemble


def ensemble_of(seasons):
    flows = np.arange(3 * 2 * seasons * 2).reshape(3, 2, seasons, 2) + 0.5
    return Ensemble(flows, ("Creek", "year"), "hm3", 10, "par")


@pytest.mark.parametrize("seasons", [12, 1])
def test_the_frame_is_the_csv_and_can_be_changed(seasons, tmp_path):
    ensemble = ensemble_of(seasons)
    write_ensemble(ensemble, tmp_path / "flows.csv")
    frame = ensemble.to_frame()
    pd.testing.assert_frame_equal(frame, pd.read_csv(tmp_path / "flows.csv"))
    assert frame.attrs == {"unit": "hm3"}
    frame.loc[0, "Creek"] = -1
    assert ensemble.flows.min() == 0.5


def test_the_array_is_labelled_by_calendar_month():
    ensemble = ensemble_of(12)
    array = ensemble.to_xarray()
    assert array.sel(trace=3, year=2, month=1, site="Creek") == ensemble.flows[2, 1, 3, 0]
    assert array.attrs["units"] == "hm3"


def test_without_xarray_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(StreamSimError, match="pip install xarray"):
        ensemble_of(1).to_xarray()
