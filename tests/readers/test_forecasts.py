"""A table of past forecasts, as people write it and as they get it wrong."""

import numpy as np
import pytest

from streamsim_core import StreamSimError
from streamsim_core.readers.forecasts import read_forecasts

HEAD = "date,forecast,observed\n2001-04-01,10.5,12\n"


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "2002-04-01,20,18.25\n2003-04-01,7,\n",
        "Spring volumes\nObs (hm3);Note;Forecast date;Forecast (hm3)\n"
        "-999;dry;Apr 2003;7\n18,25;;Apr 2002;20\n12;;Apr 2001;10,5\n",
    ],
)
def test_columns_are_found_by_their_headings_and_rows_put_in_order(text):
    table = read_forecasts(text.encode())
    assert list(table.dates.astype(str)) == ["2001-04-01", "2002-04-01", "2003-04-01"]
    np.testing.assert_array_equal(table.forecasts, [10.5, 20, 7])
    np.testing.assert_array_equal(table.observed, [12, 18.25, np.nan])


def test_a_row_without_a_forecast_is_left_out_with_a_note():
    table = read_forecasts(f"{HEAD}\n2002-04-01,,3\n2003-04-01,4,5\n".encode())
    assert list(table.lines) == [2, 5]
    assert table.notes == ("Left out 1 row without a forecast: line 4.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "2002-04-01,high,3", 'Line 3, column "forecast": "high" is not a number'),
        (HEAD + "2002-04-01,4,-3", 'Line 3, column "observed": "-3" is negative'),
        (HEAD + "2002-04-31,4,3", 'Line 3: "2002-04-31" is not a date'),
        (HEAD + "2002-04-01,4,3\n2001-04-01,4,3", "Line 4 repeats the date of line 2"),
        ("date,forecast\n2001,3", "Line 1 has 0 columns for the observed"),
        ("date,forecast A,forecast B,obs\n2001,3,4,5", "Line 1 has 2 columns for the forecast"),
        ("date,forecast (cfs),obs (m3/s)\n2001,3,4", "Line 1: .* the same unit"),
        ("date,forecast,obs\n01/04/2001,3,4\n01/04/2002,3,4", "could be .* Write the dates as"),
        ("year,fcst,obs\n" + "".join(f"{1400 + y},1,2\n" for y in range(601)), "Line 602 is past"),
        ("date,forecast,observed\n", "no dates"),
    ],
    ids=range(10),
)
def test_a_bad_table_is_refused_with_its_line(text, message):
    with pytest.raises(StreamSimError, match=message):
        read_forecasts(text.encode())
