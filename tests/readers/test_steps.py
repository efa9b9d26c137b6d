"""Hours, weeks and ten-day periods brought to days, on cases worked by hand."""

import numpy as np
import pytest

from streamsim_core import StreamSimError
from streamsim_core.readers.assemble import assemble

START = np.datetime64("2001-01-01T00")


def flows(times, values, **options):
    return assemble(times, np.array(values, float)[:, None], ["A"], **options).values[:, 0]


def test_hours_become_daily_means_or_totals():
    times, values = START + np.arange(48), np.arange(48)
    assert flows(times, values).tolist() == [11.5, 35.5]
    assert flows(times, values, unit="mm").tolist() == [276, 852]


def test_a_thin_day_is_a_gap_but_a_gauge_read_twice_a_day_is_not():
    hours = np.delete(np.arange(120), np.arange(30, 40))
    np.testing.assert_array_equal(flows(START + hours, hours * 0 + 2), [2, np.nan, 2, 2, 2])
    assert flows(START + np.array([8, 16, 32, 40]), [1, 3, 5, 7]).tolist() == [2, 6]


def test_a_logger_that_speeds_up_in_a_flood_does_not_raise_the_mean():
    hours = np.array([0, 4, 8, 9, 10, 11, 12, 16, 20, 24, 28, 32, 36, 40, 44])
    assert flows(START + hours, 24 * np.isin(hours, [9, 10, 11])).tolist() == [3, 0]


def test_two_series_at_the_same_times_are_refused():
    with pytest.raises(StreamSimError, match="Conflicting"):
        flows(START + np.arange(96) // 2, np.arange(96))


def test_weeks_and_ten_day_periods_are_spread_over_their_days():
    weeks = np.datetime64("2001-01-07") + np.array([0, 7, 14], "m8[D]")
    assert flows(weeks, [7, 14, 21], unit="ML").tolist() == [1] * 7 + [2] * 7 + [3] * 7
    assert str(assemble(weeks, np.ones((3, 1)), ["A"], ending=True).start) == "2001-01-01"
    thirds = np.array(["2001-02-10", "2001-02-20", "2001-02-28", "2001-03-10"], "M8[D]")
    assert flows(thirds, [1, 2, 3, 4]).tolist() == [1] * 10 + [2] * 10 + [3] * 8 + [4] * 10
