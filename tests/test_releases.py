"""Every release's program still runs, and its studies still open and give the same flows."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from streamsim_core.study import read_study, study_bytes
from tests.support import run_command, shared

# Runs whose flows were wrong in that release, by study and model. Only their shape is kept.
CORRECTED = {
    (
        "35be0b3/workshop",
        "Multiscale",
    ): "its low months did not come together, so lows were too low",
    ("35be0b3/basin-daily", "Multiscale"): "its record uncertainty was too narrow",
}


def released(pattern):
    """Without the reference folder, one case that skips."""
    if not (folder := os.environ.get("STREAMSIM_SHARED")):
        return [pytest.param(None, marks=pytest.mark.skip("needs the reference data"))]
    paths = sorted(Path(folder, "releases").glob(f"*/{pattern}"))
    return [pytest.param(path, id=name_of(path)) for path in paths]


def name_of(path):
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("program", released("old_program.py"))
def test_a_released_program_runs_unchanged(program, tmp_path):
    command = [sys.executable, program, shared("data")]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("path", released("*.streamsim"))
def test_a_released_study_keeps_its_settings(path):
    stored = json.loads(path.read_bytes())
    saved = json.loads(study_bytes(read_study(path.read_bytes())))
    assert saved["record"] == stored["record"]
    assert saved["selection"].items() >= stored["selection"].items()
    assert saved["run"].items() >= stored["run"].items()
    for now, then in zip(saved["models"], stored["models"], strict=True):
        assert now["settings"].items() >= then["settings"].items()
    if stored["what_if"]:
        assert list(saved["what_if"]["pins"]) == list(stored["what_if"]["pins"])


@pytest.mark.parametrize("path", released("*.streamsim"))
def test_a_released_study_gives_the_same_flows(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(path, tmp_path)
    first = json.loads(path.with_suffix(".expected.json").read_bytes())
    for model, expected in {first["model"]: first, **first.get("other_models", {})}.items():
        assert run_command(*shlex.split(expected["command"])[1:]).returncode == 0
        table = pd.read_csv("out.csv")
        assert [list(table.shape), list(table)] == [expected["shape"], expected["header"]]
        for site, moments in expected["sites"].items():
            if (name_of(path), model) in CORRECTED:
                assert table[site].mean() == pytest.approx(moments["mean"], rel=0.15)
                continue
            found = [table[site].mean(), table[site].std(), *table[site][:5]]
            wanted = [moments["mean"], moments["std"], *moments["first_5"]]
            np.testing.assert_allclose(found, wanted, rtol=1e-6, err_msg=model)
