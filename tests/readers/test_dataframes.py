"""A Series or DataFrame is read as its file would be."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from streamsim_core import StreamSimError, read_record
from tests.support import record_of, seasonal_flows

FLOWS = seasonal_flows(3) / 7
MONTHS = pd.date_range("1990-10", periods=36, freq="MS")
DAYS = pd.date_range("1990-03-10", periods=36)  # summer time begins among them
SERIES = pd.Series(FLOWS, MONTHS, name="Creek")


@pytest.mark.parametrize(
    ("index", "step", "start"),
    [
        (MONTHS, "monthly", "1990-10-01"),
        (MONTHS + pd.offsets.MonthEnd(), "monthly", "1990-10-01"),
        (MONTHS.to_period(), "monthly", "1990-10-01"),
        (MONTHS.strftime("%Y-%m"), "monthly", "1990-10-01"),
        (MONTHS.tz_localize("Australia/Sydney"), "monthly", "1990-10-01"),
        (MONTHS.tz_localize("Europe/Berlin").tz_convert("UTC"), "monthly", "1990-10-01"),
        (pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]), "monthly", "1990-10-01"),
        (DAYS.date, "daily", "1990-03-10"),
        (DAYS.tz_localize("America/New_York"), "daily", "1990-03-10"),
        (DAYS.tz_localize("UTC"), "daily", "1990-03-10"),
        ((DAYS + pd.Timedelta(hours=23)).tz_localize("Europe/London"), "daily", "1990-03-10"),
        (pd.period_range("1951", periods=36, freq="Y-SEP"), "annual", "1950-10-01"),
        (pd.date_range("1951", periods=36, freq="YE"), "annual", "1951-01-01"),
        (pd.period_range("0762-01-01", periods=36, freq="Y"), "annual", "0762-01-01"),
        (pd.RangeIndex(762, 798), "annual", "0762-01-01"),
        (np.arange(1900.0, 1936), "annual", "1900-01-01"),
        (pd.RangeIndex(2, 38, name="year"), "annual", "0002-01-01"),
    ],
)
def test_each_kind_of_index_dates_the_exact_values(index, step, start):
    record = read_record(pd.Series(FLOWS, index), unit="cumecs")
    assert (record.step, str(record.start)) == (step, start)
    assert (record.sites, record.unit) == (("flow",), "m3/s")
    assert_array_equal(record.values[:, 0], FLOWS)


def test_hours_become_the_days_of_their_own_zone():
    hours = pd.date_range("2020-10-30", "2020-11-03 23:00", freq="h", tz="America/Denver")
    record = read_record(pd.Series(hours.day + 0.5, hours))
    assert_array_equal(record.values[:, 0], [30.5, 31.5, 1.5, 2.5, 3.5])


@pytest.mark.parametrize("dtype", ["float64", "Float64", "object", "double[pyarrow]"])
def test_blanks_codes_and_missing_rows_are_gaps_in_any_order(dtype):
    series = SERIES.astype(dtype)
    series.iloc[[0, 5]], series.iloc[7] = None, -999
    expected = FLOWS.copy()
    expected[[0, 5, 7, 9]] = np.nan
    assert_array_equal(read_record(series.drop(MONTHS[9])[::-1]).values[:, 0], expected)


def test_a_frame_reads_as_its_file_does(tmp_path):
    frame = pd.DataFrame({"date": MONTHS, "Flow (cfs)": FLOWS, "Stage (ft)": FLOWS**0.3})
    frame.to_csv(tmp_path / "gauge.csv", index=False)
    ours, files = read_record(frame.set_axis(range(900, 936))), read_record(tmp_path / "gauge.csv")
    assert (ours.sites, ours.unit, ours.notes) == (("Flow (cfs)",), "ft3/s", files.notes)
    assert_array_equal(ours.dates, files.dates)
    assert_array_equal(ours.values, files.values)


def test_stations_may_be_a_level_of_the_index():
    record = read_record(pd.concat({"Upper": SERIES, "Lower": 2 * SERIES}, names=["site", "date"]))
    assert record.sites == ("Upper", "Lower")
    assert_array_equal(record.values, np.c_[FLOWS, 2 * FLOWS])


def test_values_without_dates_count_from_the_start_gaps_included():
    record = read_record(pd.Series([np.nan, 2.5, np.nan, 4.5]), start="1990-10")
    assert (record.step, str(record.start)) == ("monthly", "1990-10-01")
    assert_array_equal(record.values[:, 0], [np.nan, 2.5, np.nan, 4.5])


def test_a_first_row_without_a_date_is_not_lost_in_silence():
    record = read_record(pd.DataFrame({"date": [pd.NaT, *MONTHS[1:]], "flow": FLOWS}))
    assert record.notes == ("Left out 1 row before the first date.",)


def test_two_series_join():
    assert_array_equal(read_record(SERIES[:20], join=SERIES[20:]).values[:, 0], FLOWS)


@pytest.mark.parametrize("step", ["daily", "monthly", "annual"])
def test_a_record_comes_back_from_its_frame(step):
    flows = np.c_[FLOWS, np.r_[np.nan, FLOWS[:0:-1]]]
    record = record_of(flows, step, "1500-10", ("Upper", "Lower"), unit="hm3")
    again = read_record(record.to_frame())
    assert (again.step, again.sites, again.unit) == (step, record.sites, "hm3")
    assert "from attrs" in again.notes[0]
    assert_array_equal(again.dates, record.dates)
    assert_array_equal(again.values, flows)
    assert read_record(record.to_frame(), unit="kaf").unit == "kaf"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.Series(FLOWS), "The Series has no dates"),
        (pd.DataFrame(), "The DataFrame is empty"),
        (SERIES * np.nan, "The Series has no flow values"),
        (SERIES.mask(MONTHS[4] == MONTHS, np.inf), 'Row 4, column "Creek": "inf" is not a number'),
        (SERIES > 10, "is not a number"),
        (SERIES.set_axis([pd.NaT, *MONTHS[1:]]), "Row 0 has no date"),
        (pd.concat([SERIES, SERIES[:1] + 1]), "Conflicting duplicate dates"),
        (pd.concat([SERIES, SERIES + 1], axis=1), 'Two columns are named "Creek"'),
        (SERIES.set_axis(pd.period_range("1990", periods=36, freq="Q")), "regular step"),
        (SERIES.rename("Water level (m)"), "water level, not flow"),
        (FLOWS, 'not from "ndarray"'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_a_record_is_refused_by_its_cause(data, message):
    with pytest.raises(StreamSimError, match=message):
        read_record(data)
