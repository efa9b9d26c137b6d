"""Reading an ensemble: our own exports, and other programs'."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from streamsim_core import StreamSimError
from streamsim_core.exports.registry import FORMATS
from streamsim_core.readers.ensembles import read_ensemble
from tests.exports.ensembles import ensemble_of, written
from tests.readers.standard_files import netcdf
from tests.support import record_of, run_command, seasonal_flows, write_record

FILES = {
    "csv": "e.csv",
    "parquet": "e.parquet",
    "excel": "e.xlsx",
    "netcdf": "e.nc",
    "dss": "e.dss",
    "riverware": "e.zip",
    "pywr": "e.zip",
}


def test_every_format_is_tried():
    assert set(FILES) == set(FORMATS)


@pytest.mark.parametrize("format", FILES)
@pytest.mark.parametrize("step", ["annual", "monthly", "daily"])
def test_what_is_exported_comes_back(tmp_path, format, step):
    if format == "dss":
        pytest.importorskip("hecdss")
    unit = "acre-ft" if format == "pywr" or step == "annual" else "m3/s"
    made = ensemble_of(11, 3, 1 if step == "annual" else 12, ("Lees Ferry", "Iguaçu"), unit)
    days = np.random.default_rng(0).lognormal(size=(4400, 2))
    daily = (
        record_of(days, "daily", "1950-01-01", made.sites, unit=unit) if step == "daily" else None
    )
    path = written(made, tmp_path / FILES[format], format=format, daily=daily)
    back = read_ensemble(path.read_bytes(), "e", unit)
    assert_allclose(back.flows, made.flows, rtol=1e-12)
    assert (back.sites, back.year_start) == (made.sites, 10)
    assert back.unit == ("unknown" if format == "csv" and not daily else unit)


def test_an_ensemble_in_another_unit_scores_the_same(tmp_path):
    write_record(tmp_path / "r.csv", record_of(seasonal_flows(12)))
    made = ensemble_of(10, 12, sites=("A",), year_start=1)
    scores = []
    for unit in ("m3/s", "ft3/s"):
        written(made, tmp_path / "e.parquet", unit=unit)
        command = "compare r.csv --unit m3/s --ensemble e.parquet --json"
        scores.append(run_command(*command.split(), cwd=tmp_path).stdout)
    assert scores[0] == scores[1] != ""


def test_source_years_are_no_sites():
    content = b"trace,year,month,A,A_source_year\n1,1,1,2.5,1990\n1,2,1,3.5,1951\n"
    assert read_ensemble(content, "e").sites == ("A",)


def test_another_programs_netcdf(tmp_path):
    flows = np.arange(24.0).reshape(12, 2)
    time = ("time", range(12), {"units": "months since 2030-04-01"})
    path = netcdf(tmp_path / "e.nc", time=time, q=("time member", flows, {"units": "m3 s-1"}))
    back = read_ensemble(path.read_bytes(), "e")
    assert (back.unit, back.year_start) == ("m3/s", 4)
    assert_allclose(back.flows[:, 0, :, 0], flows.T)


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
