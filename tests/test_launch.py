"""launch.py, with the programs that it would start recorded instead."""

import os
import signal
import sys
from pathlib import Path

import pytest

import launch

ROOT = Path(__file__).parents[1]


@pytest.fixture(params=["bin/python", "Scripts/python.exe"], ids=["posix", "windows"])
def run(request, tmp_path, monkeypatch):
    """Gives the exit code and the Python commands of one launch, in a fresh checkout."""
    python, windows, started = tmp_path / ".venv" / request.param, "exe" in request.param, []

    def start(command, **_options):
        started.append(" ".join(command[1:]).replace(str(tmp_path / ".venv"), "VENV"))
        if "venv" in command:
            python.parent.mkdir(parents=True, exist_ok=True)
            python.touch()
            python.with_stem("pip").touch()
            return 0
        assert command[0] == str(python)
        return int((tmp_path / "offline").exists()) if "pip" in command else 3

    def launched(*arguments):
        started.clear()
        with pytest.raises(SystemExit) as stop:
            launch.main(list(arguments))
        return stop.value.code, list(started)

    for name in ("pyproject.toml", "requirements.txt"):
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    for name, value in {"ROOT": tmp_path, "VENV": tmp_path / ".venv", "WINDOWS": windows}.items():
        monkeypatch.setattr(launch, name, value)
    monkeypatch.setattr(launch.subprocess, "call", start)
    monkeypatch.setattr(os, "execv", lambda _, command: sys.exit(start(command)))
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    return launched


def test_it_installs_once_and_passes_on_the_arguments_and_the_exit_code(run):
    dashboard, tests = "-P -m streamsim_core", "-m pytest -n 2"
    assert run() == (3, ["-m venv VENV", "-m pip install --editable .", dashboard])
    assert run("inspect", "a.csv") == (3, [f"{dashboard} inspect a.csv"])
    assert run("test") == (3, ["-m pip install --editable .[dev]", tests])
    assert run("test", "-k", "par") == (3, [f"{tests} -k par"])
    assert run() == (3, [dashboard])


def test_a_new_requirement_is_installed(run):
    run()
    Path("requirements.txt").write_bytes(b"numpy\n")
    assert run()[1][0] == "-m pip install --editable ."


def test_a_failed_setup_starts_nothing_and_is_tried_again(run):
    Path("offline").touch()
    message, started = run()
    assert message.startswith("The setup failed")
    assert started[-1] == "-m pip install --editable ."
    Path("offline").unlink()
    assert run() == (3, ["-m pip install --editable .", "-P -m streamsim_core"])


def test_an_old_python_is_told_so(run, monkeypatch):
    monkeypatch.setattr(launch, "OLDEST_PYTHON", (9, 0))
    message, started = run()
    assert message.startswith("StreamSim needs Python 9.0 or newer")
    assert not started
