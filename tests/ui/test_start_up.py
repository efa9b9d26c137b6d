"""What a cold server loads before its first chart."""

import subprocess
import sys

import pytest

from streamsim_core.locations import APP_ROOT

_PROGRAM = """
import sys
import scipy.special
unavoidable = set(sys.modules)  # in SciPy 1.18, special itself loads linalg
from streamsim_core.ui.shell.start_up import load_libraries
load_libraries()
print(*set(sys.modules) - unavoidable)
"""


@pytest.mark.slow
def test_the_first_page_waits_for_none_of_the_slow_libraries():
    done = subprocess.run(
        [sys.executable, "-c", _PROGRAM], capture_output=True, text=True, cwd=APP_ROOT
    )
    loaded = set(done.stdout.split())
    assert "streamsim_core.models.registry" in loaded, done.stderr
    assert not loaded & {"scipy.linalg", "scipy.sparse", "scipy.stats", "statsmodels"}
