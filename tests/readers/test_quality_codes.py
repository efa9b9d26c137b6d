"""Numbers that a code beside them, or their own size, shows to be no data."""

import numpy as np
import pytest

from streamsim_core.readers import read_content

GAP = np.nan


@pytest.mark.parametrize(
    ("key", "heading", "cell", "expected"),
    [
        ("", "QC", "0.0,255", GAP),
        ("", "QC", "4.5,255", 4.5),
        ("", "Quality", "0.0,Missing", GAP),
        ("", "Quality", "0.0,10", 0),
        ("# 151 - Data not yet available\n", "Qual", "0.0,151", GAP),
        ('# "201","No record"\n', "Quality Code", "4.5,201", GAP),
        ("# M = missing\n", "Flag", "0.0,M", GAP),
        ("# 30 = gap filled by a model\n", "Flag", "4.5,30", 4.5),
        ("", "Flag", "99.99,1", GAP),
    ],
)
def test_a_code_that_means_no_data(key, heading, cell, expected):
    rows = f"2001-01-01,1.5,1\n2001-01-02,{cell}\n2001-01-03,0.0,1\n"
    record = read_content(f"{key}Date,Flow (m3/s),{heading}\n{rows}".encode()).record
    np.testing.assert_array_equal(record.values, [[1.5], [expected], [0]])
