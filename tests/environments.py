"""Environments that hold what requirements.txt brings and no more, made without a download."""

import os
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

from tests.support import link

ROOT = Path(__file__).parents[1]


def with_dependencies(lines):
    """The installed distributions that these requirements bring in."""
    waiting, found, seen = [Requirement(line) for line in lines], [], set()
    while waiting:
        wanted = waiting.pop()
        if (key := (wanted.name, *sorted(wanted.extras))) in seen:
            continue
        seen.add(key)
        found.append(installed := distribution(wanted.name))
        waiting += [
            each
            for each in map(Requirement, installed.requires or ())
            if not each.marker
            or any(each.marker.evaluate({"extra": extra}) for extra in ("", *wanted.extras))
        ]
    return found


def lend(lines, folder):
    """Fill a folder of packages with links to those of the environment that runs the tests."""
    tops = {
        top: installed.locate_file(top)
        for installed in with_dependencies(lines)
        for top in {file.parts[0] for file in installed.files} - {"..", "__pycache__"}
    }
    folder.mkdir(exist_ok=True)
    for name, source in tops.items():
        link(folder / name, source)
    return folder


class Environment:
    def __init__(self, folder):
        venv.create(folder, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
        self._scripts = Path(paths["scripts"])
        self.python = self.program("python")
        requirements = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
        lend(requirements, Path(paths["purelib"]))
        self._builders = lend(["hatchling", "hatch-requirements-txt"], folder / "builders")

    def program(self, name):
        return str(self._scripts / f"{name}{sysconfig.get_config_var('EXE')}")

    def pip(self, *arguments):
        """With no index, pip fails unless every dependency that it finds declared is met."""
        command = [sys.executable, "-m", "pip", "--python", self.python, *map(str, arguments)]
        done = subprocess.run(
            [*command, "--no-index", "--no-build-isolation", "--no-cache-dir"],
            capture_output=True,
            text=True,
            env={**os.environ, "PYTHONPATH": str(self._builders)},
        )
        assert done.returncode == 0, done.stdout + done.stderr
