"""Each way to install StreamSim does the main job: a file in, flows and a study out."""

import json
import shutil
import subprocess
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest

from streamsim_core import MODELS, read_record
from tests.browser.driver import ROOT, Visitor, server
from tests.environments import Environment
from tests.readers.standard_files import netcdf
from tests.support import seasonal_flows


def from_requirements(environment, _folder):
    """Returns the command that opens the dashboard, and the folder to give it in."""
    environment.pip("install", "-r", ROOT / "requirements.txt")
    anywhere = [environment.python, "-P", "-m"]  # as the `streamlit` script: no current folder
    assert subprocess.run([*anywhere, "streamsim_core", "-h"], capture_output=True).returncode == 1
    return [*anywhere, "streamlit", "run", "app.py"], ROOT


def from_a_wheel(environment, folder):
    environment.pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    environment.pip("install", "--no-compile", *folder.glob("*.whl"))
    return [environment.program("streamsim")], folder


@pytest.fixture
def river(tmp_path):
    """NetCDF, because a child process reads it."""
    months = ("time", 30 * np.arange(360), {"units": "days since 1950-1-1", "calendar": "360_day"})
    flows = ("time", seasonal_flows(30), {"units": "m3/s"})
    return netcdf(tmp_path / "river.nc", time=months, discharge=flows)


def assert_made_by(model, river, flows, study):
    table = pd.read_csv(flows)
    expected = model.fit(read_record(river)).simulate(
        table["trace"].max(), table["year"].max(), seed=1
    )
    np.testing.assert_allclose(table.iloc[:, 3], expected.flows.ravel())
    assert json.loads(study.read_bytes())["saved_by"] == version("streamsim")


@pytest.mark.parametrize("install", [from_requirements, from_a_wheel])
def test_the_dashboard_makes_flows_and_a_study(chromium, tmp_path, river, install):
    with server(*install(Environment(tmp_path / "env"), tmp_path)) as address:
        visitor = Visitor(chromium, address).open()
        assert "Flat Brook" in visitor.sidebar
        visitor.upload(river)
        visitor.go_to("Simulate")
        flows = visitor.download("Download the flows", tmp_path / "flows.csv")
        study = visitor.download("Save study", tmp_path / "river.streamsim")
        visitor.context.close()
    assert_made_by(MODELS["multiscale"](record_uncertainty=True), river, flows, study)


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs a clone")
def test_the_command_from_a_git_url_makes_flows_and_a_study(tmp_path, river):
    """This installs the last commit, so it also finds a file that was never added."""
    environment = Environment(tmp_path / "env")
    environment.pip("install", "--no-compile", f"git+{ROOT.as_uri()}")
    job = "simulate river.nc --model par --traces 5 --seed 1 --out a.csv --save-study a.streamsim"
    subprocess.run([environment.program("streamsim"), *job.split()], cwd=tmp_path, check=True)
    assert_made_by(MODELS["par"](), river, tmp_path / "a.csv", tmp_path / "a.streamsim")
