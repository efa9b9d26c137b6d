"""Exports as the command makes them."""

import pytest
import xarray as xr
from numpy.testing import assert_allclose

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
