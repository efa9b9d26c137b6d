"""What the Data page finds in a record: its gaps, and a shift."""

import numpy as np

from streamsim_core.diagnostics.overview import gaps
from streamsim_core.diagnostics.stationarity import check_stationarity
from streamsim_core.examples import example_record
from tests.support import record_of, seasonal_flows, series_of


def test_gaps_are_listed_between_the_first_and_last_value():
    record = record_of([np.nan, 1, np.nan, np.nan, 2, np.nan])
    assert gaps(record, 0) == [{"From": "1950-03-01", "To": "1950-04-01", "Steps missing": 2}]


def test_the_niles_known_shift_is_found():
    found = check_stationarity(series_of(example_record("Nile, annual")))
    assert not found.stable
    assert "fell" in found.finding
    assert "1899" in found.finding  # Cobb (1978): the change follows 1898
    assert check_stationarity(series_of(record_of(seasonal_flows()))).stable
