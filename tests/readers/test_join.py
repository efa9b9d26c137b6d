"""Joining files and series of one gauge."""

import numpy as np
import pytest

from streamsim_core import StreamSimError, read_record
from streamsim_core.readers.join import join_records
from tests.support import record_of, run_command

NAN = np.nan


def joined(*records):
    return join_records(list(zip("abc", records, strict=False)))


def test_later_parts_extend_the_first_and_fill_its_gaps():
    record = joined(record_of([1, NAN, 3]), record_of([2, 3.001, NAN, 5], start="1950-02"))
    np.testing.assert_array_equal(record.values[:, 0], [1, 2, 3, NAN, 5])
    assert '"b" overlaps in 1 value, which agree within 0.5%.' in record.notes


def test_an_overlap_that_disagrees_is_reported():
    record = joined(record_of([10, 20, 30], start="1950-02"), record_of([5, 11, 20, 39]))
    assert record.values[:, 0].tolist() == [5, 10, 20, 30]
    assert "disagrees in 2, from 1950-02-01 to 1950-04-01" in record.notes[1]
    assert "on 1950-04-01: 39 against 30" in record.notes[1]


def test_units_and_steps_are_brought_together():
    days = record_of([1000.0] * 31, "daily", "1950-03-01", unit="L/s")
    record = joined(record_of([3, 2], unit="m3/s"), days)
    assert (record.step, record.unit) == ("monthly", "m3/s")
    assert record.values[:, 0] == pytest.approx([3, 2, 1])


def test_sites_are_matched_by_name():
    first = record_of([[1, 2]], sites=("A", "B"))
    record = joined(first, record_of([[4, 3]], start="1950-02", sites=("B", "A")))
    assert record.values.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (record_of([1, 2], unit="unknown"), "states no unit"),
        (record_of([1, 2], "annual", unit="m3/s"), "Annual"),
        (record_of([[1, 2]], sites=("X", "Y"), unit="m3/s"), "none of the sites"),
    ],
)
def test_what_cannot_be_joined_is_refused(other, words):
    with pytest.raises(StreamSimError, match=words):
        joined(record_of([1, 2], unit="m3/s"), other)


def test_joining_in_python_and_at_the_shell(tmp_path):
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    old.write_text("date,Weir,Bridge\n2000-01-01,1.5,\n2000-02-01,2.5,2.9\n2000-03-01,,3.5\n")
    new.write_text("date,Weir\n2000-04-01,4.5\n2000-05-01,5.5\n")
    record = read_record(old, join=[new], join_sites="*")
    assert (record.sites, record.values[:, 0].tolist()) == (("Weir",), [1.5, 2.5, 3.5, 4.5, 5.5])
    done = run_command(
        "inspect", old, "--join", new, "--join-site", "Bridge", "--join-site", "Weir"
    )
    assert "2.5 against 2.9" in done.stdout
