"""Records to test on, the reference folder, and the command as a user runs it."""

import importlib.util
import io
import os
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from streamsim_core import cli, read_record
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import site_series

RIVERS = [
    "beaver", "cotter", "feather", "fraser", "french_broad", "iguacu",
    "lees_ferry", "nile", "sycamore", "tucurui", "weber", "yangtze",
]  # fmt: skip
COMMAND = [sys.executable, "-m", "streamsim_core"]
HARD = ["cooper", "mount_pleasant"]


def shared(*parts):
    if not (folder := os.environ.get("STREAMSIM_SHARED")):
        pytest.skip("needs the reference data: set STREAMSIM_SHARED to its folder")
    return Path(folder, *parts)


def river_path(name):
    return shared("data", "hard" if name in HARD else "rivers", f"{name}.csv")


@cache
def river(name):
    return read_record(river_path(name))


@cache
def judge():
    """The independent scorer, as a module."""
    spec = importlib.util.spec_from_file_location("judge", shared("judge.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def record_of(values, step="monthly", start="1950-01", sites=None, **more):
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    sites = sites or tuple("ABCDEFGH"[: values.shape[1]])
    return Record(values, np.datetime64(start), step, sites, **more)


def series_of(record):
    return site_series(record)[0]


def ar1(length, slope=0.6, seed=0):
    """Zero mean and unit variance."""
    values = np.random.default_rng(seed).standard_normal(length)
    for step in range(1, length):
        values[step] = slope * values[step - 1] + np.sqrt(1 - slope**2) * values[step]
    return values


def seasonal_flows(years=40, seed=0):
    """Positive, skewed, persistent monthly flows with a wet spring."""
    cycle = np.tile(1 + 0.7 * np.sin(np.arange(12) * np.pi / 6), years)
    return (100 * cycle * np.exp(0.4 * ar1(12 * years, seed=seed))).round(2)


def write_record(path, record):
    dates = pd.Index(np.datetime_as_string(record.dates), name="date")
    pd.DataFrame(record.values, dates, record.sites).to_csv(path)
    return path


def link(path, target):
    try:
        path.symlink_to(target, target_is_directory=Path(target).is_dir())
    except OSError:
        if os.name != "nt":
            raise
        pytest.skip("needs symbolic links: turn on Developer Mode")


def streamsim(*arguments, cwd=None, env=None):
    command = [*COMMAND, *map(str, arguments)]
    environment = {**os.environ, **(env or {})}
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=environment)


def run_command(*arguments, cwd="."):
    """As `streamsim`, but in this process, which spares the seconds that a new one takes."""
    line, out, err, code = ["streamsim", *map(str, arguments)], io.StringIO(), io.StringIO(), 0
    with patch("sys.argv", line), chdir(cwd), redirect_stdout(out), redirect_stderr(err):
        try:
            cli.main()
        except SystemExit as stop:
            code = stop.code or 0
    return subprocess.CompletedProcess(line, code, out.getvalue(), err.getvalue())
