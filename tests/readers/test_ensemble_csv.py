"""Reading another program's ensemble."""

import pytest

from streamsim_core import StreamSimError
from streamsim_core.readers.ensemble_csv import read_ensemble


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "columns trace, year and month"),
        (b"\xff\xfe\x00\x01", "columns trace, year and month"),
        (b"date,A\n2000-01-01,1\n", "columns trace, year and month"),
        (b"trace,year,month,A\n1,1,1,2\n1,2,1,x\n", 'Line 3, column "A": "x"'),
        (b"trace,year,month,A\n1,1,1,2\n1,2,1,2\n2,1,1,2\n", "from 1 to 2 rows"),
        (b"trace,year,month,A\n1,1,1,2\n1,1,2,2\n", "whole years"),
    ],
)
def test_a_bad_ensemble_file_gets_a_message(content, message):
    with pytest.raises(StreamSimError, match=message):
        read_ensemble(content, "e.csv")
