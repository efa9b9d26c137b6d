import numpy as np
import pytest

from streamsim_core import StreamSimError, read_record
from streamsim_core.readers import read_content


@pytest.mark.parametrize(
    ("dates", "step", "start"),
    [
        (["2000-02-28", "2000-02-29", "2000-03-02"], "daily", "2000-02-28"),
        (["2000-01-01", "2000-02-01", "2000-04-01"], "monthly", "2000-01-01"),
        (["2000-01-31", "2000-02-29", "2000-04-30"], "monthly", "2000-01-01"),
        (["0762-01-01", "0763-01-01", "0765-01-01"], "annual", "0762-01-01"),
        (["2000-09-30", "2001-09-30", "2003-09-30"], "annual", "1999-10-01"),
        (["2000", "2001", "2003"], "annual", "2000-01-01"),
    ],
)
def test_steps_and_missing_rows(dates, step, start):
    rows = [f"{date},{value}" for date, value in zip(dates, (1, -2, 4), strict=True)]
    record = read_content("\n".join(["date,A", *reversed(rows)]).encode())
    assert (record.step, str(record.start), record.unit) == (step, start, "unknown")
    np.testing.assert_array_equal(record.values[:, 0], [1, -2, np.nan, 4])


def test_a_repeated_row_counts_once():
    record = read_content(b"date,A\n2000-01-01,1\n2000-01-01,1\n2000-02-01,2\n")
    assert record.values.tolist() == [[1], [2]]
    assert "1 repeated value" in record.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "binary"),
        (b"date,A\n", "no data"),
        (b"date,A\n2000-01-01,1\n2000-02-01,12x4\n", r'Line 3, column "A": "12x4"'),
        (b"date,A\n2000-01-01,1\n2000-02-01,inf\n", '"inf"'),
        (b"date,A\n2000-01-01,1\n2000-02-30,2\n", '"2000-02-30"'),
        (b"date,A\n2000-01-01,1\n2000-01-01,2\n2000-02-01,2\n", "duplicate.*2000-01-01"),
        (b"date,A\n2000-01-01,1\n2000-01-08,2\n2000-01-15,2\n", "7 days apart"),
        (b"date,A,A\n2000-01-01,1,2\n2000-02-01,2,3\n", 'named "A"'),
    ],
)
def test_bad_files(content, message):
    with pytest.raises(StreamSimError, match=message):
        read_content(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(StreamSimError, match="No such file"):
        read_record(tmp_path / "absent.csv")
