"""`streamsim downscale`."""

import json

import numpy as np
import pandas as pd
import pytest

from streamsim_core.estimators.neighbours.distances import DISTANCES
from tests.downscaling.support import RAIN, write_tables
from tests.support import run_command, shared


@pytest.mark.slow
def test_the_command_writes_whole_recorded_days_for_another_period(tmp_path):
    rain, air, later = write_tables(tmp_path)
    flags = ["--predictor", "Pressure (hPa):both", "--realisations", 3, "--distance", "regression"]
    done = run_command(
        "downscale", rain, air, *flags, "--future", later, "--out", tmp_path / "o.csv"
    )
    assert "Wrote 3 realisations of 58 days" in done.stdout, done.stderr
    table = pd.read_csv(tmp_path / "o.csv")
    assert list(table) == ["realisation", "date", "source_date", "'=Harbour", "Airport"]
    assert table.date[0] == "2041-06-02"
    np.testing.assert_array_equal(
        table.iloc[:, 3:], pd.read_csv(rain, index_col=0).loc[table.source_date]
    )

    refused = run_command("downscale", air, rain)
    assert refused.returncode == 2
    assert refused.stderr.startswith("Error: air.csv: Rain cannot be negative")


def test_all_four_distances_on_the_reference_data():
    folder = shared("data", "downscaling")
    flags = ["--compare", "--json", "--iterations", 100, "--realisations", 2]
    done = run_command("downscale", folder / "rain.csv", folder / "predictors.csv", *flags)
    report = json.loads(done.stdout)
    errors = report["errors"]["Expected amount (mm²)"]
    assert report["days"] == 1784
    assert tuple(errors) == DISTANCES
    # From an independent prototype.
    assert [errors[name] for name in DISTANCES[:3]] == pytest.approx([35.5, 35.4, 35.4], abs=0.05)


@pytest.mark.slow
def test_all_four_distances_on_the_example_beat_the_mean_rain(tmp_path):
    rain, air, _ = write_tables(tmp_path)
    flags = ["--compare", "--json", "--iterations", 100, "--realisations", 2, "--choose-k"]
    report = json.loads(run_command("downscale", rain, air, *flags).stdout)
    errors = report["errors"]["Expected amount (mm²)"]
    assert report["days"] == 20 * 29  # each 1 June lacks its yesterday
    assert tuple(errors) == DISTANCES
    unseen = report["held_out"]["Expected amount (mm²)"]
    assert max(*errors.values(), *unseen.values()) < np.nanvar(RAIN.values[:, :2], axis=0).mean()
    assert all(1 < k <= 48 and k != 15 for k in report["k"].values())
