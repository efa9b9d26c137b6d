"""SynHydro on the methods that we share, run in the environment that SYNHYDRO_PYTHON names."""

import json
import os
import subprocess
import sys
from collections import deque
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import TRACES, YEARS, century, print_heading, print_row, seconds, unit
from benchmarks.validation.reference import shared
from streamsim_core.daily.disaggregation import Disaggregator
from streamsim_core.examples import DEFAULT_EXAMPLE, EXAMPLES, example_record
from streamsim_core.exports import blocks_of
from streamsim_core.locations import APP_ROOT
from streamsim_core.models.registry import MODELS


def ours() -> dict[str, float]:
    fits = {name: MODELS[name]().fit(century()) for name in ("knn", "kirsch", "par")}
    costs = {name: seconds(partial(fit.simulate, TRACES, YEARS)) for name, fit in fits.items()}
    basin = example_record(DEFAULT_EXAMPLE)
    daily = basin.select(sites=basin.sites[:1])
    months, days = MODELS["kirsch"]().fit(daily).simulate(TRACES, YEARS), Disaggregator(daily)
    start = np.datetime64("2001-01-01")
    return costs | {"days": seconds(lambda: deque(days.blocks(blocks_of(months), start, 1), 0), 1)}


def theirs(python: str) -> dict[str, float]:
    script = Path(__file__).with_name("synhydro_timing.py")
    records = [
        shared("data", "rivers", "lees_ferry.csv"),
        APP_ROOT / "assets" / EXAMPLES[DEFAULT_EXAMPLE].file,
    ]
    printed = subprocess.check_output([python, script, *records], text=True)
    return {name: TRACES * cost for name, cost in json.loads(printed.splitlines()[-1]).items()}


def main() -> None:
    if not (python := os.environ.get("SYNHYDRO_PYTHON")):
        sys.exit("Set SYNHYDRO_PYTHON to an interpreter that has synhydro, or use make bench.")
    own, rival, f = ours(), theirs(python), unit()
    print_heading("Method", "StreamSim", "SynHydro")
    for name, cost in own.items():
        print_row(f"`{name}`", f"{cost / f:,.0f}", f"{rival[name] / f:,.0f}")


if __name__ == "__main__":
    main()
