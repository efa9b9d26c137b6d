"""Run or test StreamSim from a checkout, on any computer that has Python.

    python launch.py                 the dashboard
    python launch.py simulate ...    or any other arguments of the `streamsim` command
    python launch.py test ...        the tests; further arguments go to pytest
    python launch.py setup           only install what the tests and linters need

The first use makes an environment in .venv, or in the folder that STREAMSIM_VENV names.
"""

from __future__ import annotations  # so that an old Python gets as far as our message

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / os.environ.get("STREAMSIM_VENV", ".venv")
WINDOWS = os.name == "nt"
OLDEST_PYTHON = (3, 11)
# The tests' own files are UTF-8 everywhere, and StreamSim may never rely on that default.
TEST_VARIABLES = {"PYTHONUTF8": "1", "PYTHONWARNDEFAULTENCODING": "1"}


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        needed = ".".join(map(str, OLDEST_PYTHON))
        sys.exit(f"StreamSim needs Python {needed} or newer. This is {sys.version.split()[0]}.")
    if arguments == ["setup"]:
        install("dev")
    elif arguments[:1] == ["test"]:
        install("dev")
        os.chdir(ROOT)
        os.environ.update(TEST_VARIABLES)
        hand_over(["-m", "pytest", "-n", "2", *arguments[1:]])
    else:
        install("run")
        hand_over(["-P", "-m", "streamsim_core", *arguments])


def python() -> Path:
    return VENV / ("Scripts/python.exe" if WINDOWS else "bin/python")


def install(purpose: str) -> None:
    """Install for "run" or for "dev", unless that was done with today's requirements."""
    # An editable install points at its checkout, so one that has moved is installed again.
    lists = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt")]
    fingerprint = hashlib.sha256(b"".join([bytes(ROOT), *lists])).digest()
    stamp = VENV / f".{purpose}"
    if python().exists() and stamp.exists() and stamp.read_bytes() == fingerprint:
        return
    print(f"Setting up {VENV}. The first time takes a few minutes.", file=sys.stderr)
    if not python().with_name("pip.exe" if WINDOWS else "pip").exists() or not python().exists():
        set_up([sys.executable, "-m", "venv", str(VENV)])
    project = ".[dev]" if purpose == "dev" else "."
    set_up([str(python()), "-m", "pip", "install", "--editable", project])
    for done in (stamp, VENV / ".run"):
        done.write_bytes(fingerprint)


def set_up(command: list[str]) -> None:
    # On standard error, since the command's own output may be on its way to a file.
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(
            "The setup failed, for the reason above. Mend that and run this again, "
            f"or delete {VENV} to start afresh."
        )


def hand_over(arguments: list[str]) -> None:
    """End as the environment's Python does with these arguments. Ctrl+C is for it to handle."""
    command = [str(python()), *arguments]
    if WINDOWS:  # where exec would give the prompt back while the program still runs
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
