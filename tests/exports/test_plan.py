"""Dates, units and limits, which are settled before anything is written."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from streamsim_core import StreamSimError, write_ensemble
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.seasons import Seasons
from streamsim_core.exports.base import ExportLayout
from streamsim_core.exports.plan import plan_export
from streamsim_core.exports.registry import FORMATS
from streamsim_core.exports.timeline import seasonal_timeline
from tests.exports.ensembles import ensemble_of, written


@pytest.mark.parametrize(
    ("first_year", "years", "februaries"),
    [(None, [1, 2], [28.25, 28.25]), (2023, [2023, 2024], [28, 29])],
)
def test_volumes_follow_the_calendar_once_there_is_one(tmp_path, first_year, years, februaries):
    ensemble = Ensemble(np.ones((1, 2, 12, 1)), ("A",), "m3/s", 10, "knn")
    table = pd.read_csv(written(ensemble, tmp_path / "e.csv", unit="MCM", first_year=first_year))
    february = table[table.month == 2]
    assert february.year.tolist() == years
    assert_allclose(february.A, 0.0864 * np.array(februaries))


@pytest.mark.parametrize(
    ("name", "made", "options", "message"),
    [
        ("e.xls", {}, {}, "does not tell the format"),
        ("e", {}, {"format": "hdf"}, 'no format "hdf"'),
        ("e.csv", {}, {"format": "excel"}, r"name a \.xlsx file"),
        ("no/e.csv", {}, {}, "does not exist"),
        ("e.csv", {}, {"unit": "mm"}, "cannot be converted"),
        ("e.csv", {"unit": "unknown"}, {"unit": "cfs"}, "file's unit"),
        ("e.csv", {}, {"first_year": 0}, "from 1 to 9999"),
        ("e", {"unit": "unknown"}, {"format": "pywr"}, "file's unit"),
        ("e", {"unit": "mm"}, {"format": "riverware"}, "cannot take flows in mm"),
        ("e", {}, {"format": "pywr", "unit": "cfs"}, "a volume a day"),
        ("e", {}, {"format": "pywr", "first_year": 2258}, "from 1679 to 2257"),
        ("e", {"years": 600}, {"format": "pywr"}, "at most 582 years"),
        ("e", {"years": 2, "seasons": 1}, {"format": "pywr"}, "3 steps"),
        ("e.dss", {}, {"first_year": 1}, "from 1001 to"),
    ],
)
def test_the_impossible_is_refused(tmp_path, name, made, options, message):
    with pytest.raises(StreamSimError, match=message):
        write_ensemble(ensemble_of(**made), tmp_path / name, **options)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "traces", "years", "limit"),
    [
        ("excel", 1, 87_382, "1,048,575 steps"),
        ("excel", 16_383, 1, "16,382 traces"),
        ("excel", 5000, 100, "5,000,000 values"),
        ("netcdf", 10**6, 100, "125,000,000 values"),
        ("riverware", 100_001, 1, "100,000 files"),
        ("pywr", 20_001, 1, "20,000 traces"),
        ("dss", 100_001, 1, "100,000 series"),
    ],
)
def test_limits_are_checked_without_any_flows(name, traces, years, limit):
    layout = ExportLayout(seasonal_timeline(Seasons(12), years, 2001), traces, ("A",), "m3/s")
    with pytest.raises(StreamSimError, match=limit):
        plan_export(FORMATS[name], layout, None)
