"""Exports as the command and the Simulate page make them."""

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from streamsim_core import MODELS, read_record
from tests.exports.ensembles import by_step
from tests.support import record_of, run_command, seasonal_flows, write_record


@pytest.fixture
def source(tmp_path):
    return write_record(tmp_path / "river.csv", record_of(seasonal_flows()))


def test_the_command_takes_a_format_a_unit_and_a_first_year(source, tmp_path):
    flags = "--model par --traces 2 --unit cfs --format netcdf --out-unit cms --first-year 2030"
    done = run_command("simulate", source, "--out", tmp_path / "e", *flags.split())
    assert "from 2030-01-01" in done.stdout
    ensemble = MODELS["par"]().fit(read_record(source)).simulate(2)
    assert_allclose(xr.load_dataset(tmp_path / "e").flow, 0.3048**3 * by_step(ensemble))


def test_the_command_refuses_before_it_simulates(source, tmp_path):
    # The model would refuse this many traces too, but for want of memory.
    flags = ["--model", "par", "--traces", 10**9]
    done = run_command("simulate", source, "--out", tmp_path / "e.xlsx", *flags)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "Excel is limited" in done.stderr


def test_the_page_downloads_in_the_chosen_format(visitor, tmp_path):
    visitor.open("simulate").type("Traces", 3)
    table = pd.read_csv(visitor.download("Download the flows", tmp_path / "e.csv"))
    visitor.page.get_by_role("button", name="as CSV").click()
    visitor.type("First year", 2250)
    visitor.choose("Format", "NetCDF")
    path = visitor.download("Download the flows", tmp_path / "e.nc")
    data = xr.load_dataset(path, decode_times=False)
    assert data.time.units == "days since 2250-01-01"
    assert_array_equal(data.flow.values.ravel(), table.iloc[:, 3])
