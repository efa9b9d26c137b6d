import numpy as np
import pytest

from streamsim_core import StreamSimError
from streamsim_core.data.record import digest, without_days
from tests.support import record_of, seasonal_flows, series_of


@pytest.mark.parametrize("month", range(1, 13))
def test_a_year_is_named_for_its_end(month):
    record = record_of(np.arange(60)).select(year_start=month, first_year=1952, last_year=1952)
    assert str(record.start) == f"{1952 if month == 1 else 1951}-{month:02}-01"
    series = series_of(record)
    assert (series.first_year, series.flows.shape, series.whole_years) == (1952, (1, 12), 1)


def test_annual_values_keep_their_names_under_another_year_start():
    record = record_of([1, 2, 3], "annual").select(year_start=10, first_year=1951)
    assert (str(record.start), record.values[0, 0]) == ("1950-10-01", 2)


def test_a_rate_becomes_a_volume_by_the_calendar():
    record = record_of([1, 1], start="2000-01", unit="ft3/s").select(unit="af")
    np.testing.assert_allclose(record.values[:, 0], np.array([31, 29]) * 1.9834711)


def test_annual_volume_weights_months_by_length_only_for_rates():
    assert series_of(record_of(np.ones(12), unit="m3/s")).annual == pytest.approx(31.5576)
    assert series_of(record_of(np.ones(12))).annual == 12


def test_days_become_months_only_when_nine_in_ten_are_present():
    days = np.full(90, 2.0)
    days[:3], days[31:34] = np.nan, np.nan
    rate = without_days(record_of(days, "daily", "2001-01-01", unit="m3/s"))
    volume = without_days(record_of(days, "daily", "2001-01-01", unit="ML"))
    np.testing.assert_array_equal(rate.values[:, 0], [2, np.nan, 2])
    np.testing.assert_array_equal(volume.values[:, 0], [62, np.nan, 62])
    assert "1 month" in rate.notes[0]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"sites": ["Z"]}, 'no site "Z"'),
        ({"first_year": 2100}, "covers 1950 to 1989"),
        ({"first_year": 1980, "last_year": 1960}, "after its end"),
        ({"year_start": 13}, "1 to 12"),
        ({"unit": "m3/s"}, "unknown unit"),
        ({"unit": "pints"}, 'no unit "pints"'),
    ],
)
def test_bad_selections(choice, message):
    with pytest.raises(StreamSimError, match=message):
        record_of(seasonal_flows()).select(**choice)


def test_the_digest_sees_one_changed_value():
    values = np.ones(500_000)
    before = digest(record_of(values, "daily"))
    values[123_456] += 1e-9
    assert digest(record_of(values, "daily")) != before


def test_a_unit_takes_our_spelling_or_is_refused():
    assert record_of([1, 2], unit="cfs").unit == "ft3/s"
    with pytest.raises(StreamSimError, match=r'no unit "buckets"\. The units are .*m3/s'):
        record_of([1, 2], unit="buckets")
