"""Sequent-peak storage, by hand."""

import numpy as np
import pytest

from streamsim_core.diagnostics.statistics import storage
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.diagnostics.statistics.traces import Traces
from tests.diagnostics.statistics.by_hand import GAP, annual_traces, value
from tests.support import record_of, seasonal_flows, series_of


def test_sequent_peak_storage():
    assert (
        value(storage.storage_needed(0.8), annual_traces(2, 3, 6, 1, 13)) == 4
    )  # short 2, 3, 1, 4, 0
    assert value(storage.storage_needed(0.8), annual_traces(1, GAP, 2, 12)) == 3
    steady = Traces(np.ones((1, 2, 12)), np.ones(12), 12)
    october_first = series_of(record_of(seasonal_flows()).select(year_start=10)).seasons
    only_in_july = storage.by_season(np.arange(12) == 6, october_first)
    assert np.flatnonzero(only_in_july) == [9]
    assert value(storage.storage_needed(0.5, only_in_july), steady) == 5


def test_storage_bias_and_rmse():
    series = series_of(record_of([1, 19], "annual"))  # needs 4 for a yield of 5
    traces = np.array([[3, 19], [1, 19]], float)[:, :, None]  # need 2 and 4
    errors = storage.storage_errors(Comparison(series, {"m": traces}), storage.FLAT)["50%"]
    assert list(errors) == pytest.approx([0.25, 0.125**0.5])
