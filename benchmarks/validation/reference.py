"""The reference folder: real rivers, and a scorer that shares no code with the product."""

import importlib.util
import os
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError
from streamsim_core.readers import read_record

_OCTOBER = 10


def shared(*parts: str) -> Path:
    folder = os.environ.get("STREAMSIM_SHARED")
    if not folder or not Path(folder, *parts).exists():
        raise StreamSimError(
            f"Cannot find {Path(*parts)}. Set STREAMSIM_SHARED to the folder of reference data."
        )
    return Path(folder, *parts)


@cache
def reference_module(name: str) -> ModuleType:
    """One of the folder's scorers."""
    spec = importlib.util.spec_from_file_location(name, shared(f"{name}.py"))
    assert spec and spec.loader
    if name != "judge":
        sys.modules["judge"] = judge()  # the others import it by name
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def judge() -> ModuleType:
    return reference_module("judge")


def water_years(river: str, first: int, last: int) -> Record:
    """October to September, from one of the papers' rivers; their files are all in acre-feet."""
    record = read_record(shared("data", "rivers", f"{river}.csv"), unit="acre-ft")
    return record.select(year_start=_OCTOBER, first_year=first, last_year=last)
