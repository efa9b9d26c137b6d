"""Reading the tables, and the days that are matched."""

from dataclasses import replace

import numpy as np
import pytest

from streamsim_core import StreamSimError
from streamsim_core.downscaling.library import build_library
from streamsim_core.downscaling.settings import MatchingOptions
from streamsim_core.downscaling.tables import read_predictors, read_rain
from streamsim_core.readers.options import ReadOptions
from tests.downscaling.support import AIR, RAIN, daily


def test_predictors_line_up_by_date_and_yesterday_never_crosses_a_gap():
    rain = np.column_stack([np.arange(100) % 2 * 0.3, np.full(100, 0.29)])
    rain[50] = np.nan
    air = daily(np.sqrt(np.arange(110)), "2000-12-27")
    library = build_library(daily(rain), air, MatchingOptions((("A", "both"),)))
    kept = np.delete(np.arange(100), [0, 50, 51])
    np.testing.assert_array_equal(
        library.dates, np.datetime64("2001-01-01") + np.array(kept, "m8[D]")
    )
    expected = np.column_stack([np.sqrt(kept + 5), np.sqrt(kept + 4), (kept - 1) % 2 / 2])
    np.testing.assert_allclose(library.features, expected)
    assert library.names == ["A", "A, day before", "Yesterday's wet fraction"]
    assert library.notes[0].startswith("Never drawn: 2 of 99 days")
    assert library.notes[1].startswith('Never wet: "B".')


def test_constant_and_duplicated_predictors_are_left_out_with_a_note():
    pressure = AIR.values[:, 0]
    air = daily(np.column_stack([pressure, 100 * pressure, 0 * pressure + 5]), AIR.start)
    library = build_library(RAIN, air, MatchingOptions())
    assert library.names[:-1] == ["A"]
    assert library.notes[1:] == (
        'Left out "B", which repeats "A".',
        'Left out "C", which is constant.',
    )


@pytest.mark.parametrize(
    ("rain", "air", "matching", "message"),
    [
        (RAIN, replace(AIR, start=np.datetime64("2050-06-01")), {}, "no day in common"),
        (replace(RAIN, values=RAIN.values[:400]), AIR, {}, "needs 60 days .* have 58"),
        (replace(RAIN, values=0 * RAIN.values), AIR, {}, "same every day"),
        (RAIN, replace(AIR, values=0 * AIR.values), {}, "Every chosen predictor is constant"),
        (RAIN, AIR, {"months": (1,)}, "no day in the chosen months"),
        (RAIN, AIR, {"predictors": (("Snow", "same"),)}, 'no predictor "Snow"'),
        (RAIN, AIR, {"window": 1, "k": 50}, "only 39 other days"),
        (RAIN, AIR, {"k": 0}, "k must be"),
    ],
)
def test_bad_tables_and_settings(rain, air, matching, message):
    with pytest.raises(StreamSimError, match=message):
        build_library(rain, air, MatchingOptions(**matching))


def test_reading_rain():
    inches = read_rain(b"date,A (in)\n2001-01-01,1\n2001-01-02,0.5\n")
    np.testing.assert_allclose(inches.values[:, 0], [25.4, 12.7])
    with pytest.raises(StreamSimError, match="cannot be negative"):
        read_rain(b"date,A\n2001-01-01,1\n2001-01-02,-0.5\n")
    with pytest.raises(StreamSimError, match="is monthly"):
        read_predictors(b"date,A\n2001-01-01,1\n2001-02-01,2\n2001-03-01,2\n")


def test_a_column_that_the_reader_passes_over_can_be_named():
    content = b"date,sea level,wind\n2001-01-01,1010,3\n2001-01-02,1012,4\n"
    assert read_predictors(content).notes[0].startswith('Not read: "sea level". To use')
    named = read_predictors(content, ReadOptions(columns=("sea level",)))
    assert (named.sites, named.notes) == (("sea level",), ())
