"""NetCDF and HEC-DSS files, opened in a process of their own.

Their libraries are written in C, are not safe among threads, and may crash or hang on a damaged
file. Each is run by a script here, which imports nothing of ours so that it starts quickly.
"""

import pickle
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from streamsim_core.errors import StreamSimError

MAX_SECONDS = 60


def run_script(script: str, content: bytes, kind: str) -> Any:
    """What the script, given a file of this `kind` and a path for its result, pickles there."""
    with TemporaryDirectory(prefix="streamsim-", ignore_cleanup_errors=True) as folder:
        source, result = Path(folder) / f"source.{kind[-3:].lower()}", Path(folder) / "result"
        source.write_bytes(content)
        command = [sys.executable, "-P", str(Path(__file__).with_name(script)), source, result]
        try:
            subprocess.run(
                list(map(str, command)), capture_output=True, timeout=MAX_SECONDS, check=True
            )
        except subprocess.TimeoutExpired:
            raise StreamSimError(
                f"The {kind} file did not open in {MAX_SECONDS} seconds: it is damaged or huge."
            ) from None
        except subprocess.CalledProcessError as error:
            if b"ModuleNotFoundError" in error.stderr:
                missing = error.stderr.decode(errors="replace").strip().splitlines()[-1]
                raise StreamSimError(f"A package for {kind} is not installed. {missing}") from None
            raise StreamSimError(
                f"The {kind} file is damaged or cut short. Download or write it again."
            ) from None
        return pickle.loads(result.read_bytes())
