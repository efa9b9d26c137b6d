"""Models judged by `unseen.py` on years that they were not fitted to."""

import json
import os
import subprocess
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

import pandas as pd

from benchmarks.validation.reference import reference_module, shared
from benchmarks.validation.report import Claim, Result, Table
from streamsim_core.diagnostics.scoring.split_sample import CHANCE_HELD, CHANCE_SHORT
from streamsim_core.errors import StreamSimError
from streamsim_core.models.registry import MODELS

_DIGITS = {"held": 2, "box": 2, "worse": 2, "short": 3, "yield": 2, "crps": 3, "seasons": 2}
_RIGHT = ["Right", "", "0.90", "0.50", "0.05", "0.020", "higher", "lower", "0.90"]
_RIVALS = {"Kirsch": "KirschGenerator", "ARFIMA": "ARFIMAGenerator"}
_SETTINGS = {"with": True, "without": False}
_SHORT_RECORD = 20


def models() -> Result:
    """On the rivers that no constant was tuned on."""
    names = sorted(MODELS, key=lambda name: name != "multiscale")
    rows = {
        (f"`{name}`", word): _trials(name, on, _corpus()[1::2])
        for name in names
        for word, on in _SETTINGS.items()
        if MODELS[name].is_random or not on
    }
    return _result("Model", rows)


def held_out() -> Result:
    rivers = _corpus()
    cases = {
        f"All {len(rivers)} rivers": (rivers, None),
        f"The {len(rivers[::2])} tuned on": (rivers[::2], None),
        f"The other {len(rivers[1::2])}": (rivers[1::2], None),
        f"Those others, fitted on {_SHORT_RECORD} years": (rivers[1::2], _SHORT_RECORD),
    }
    rows = {
        (title, word): _trials("multiscale", on, *case)
        for title, case in cases.items()
        for word, on in _SETTINGS.items()
    }
    return _result("`multiscale`", rows)


def one_river() -> Result:
    """How much a river's own split sample, the mean of its two ways, differs from the next's."""
    rivers = pd.DataFrame(
        [_both_ways("multiscale", True, river, None).mean() for river in _corpus()]
    )
    points = {f"{share:.0%} point": rivers.quantile(share) for share in (0.1, 0.5, 0.9)}
    rows = [[name, *_figures(point)] for name, point in points.items()]
    held, short = rivers["held"].quantile(0.1), rivers["short"].quantile(0.9)
    claims = [
        Claim(
            f"One river in ten holds {CHANCE_HELD:.2f} or less, to 0.05",
            f"{held:.2f}",
            abs(held - CHANCE_HELD) <= 0.05,
        ),
        Claim(
            f"One in ten runs short in {CHANCE_SHORT:.2f} of its years or more, to 0.01",
            f"{short:.3f}",
            abs(short - CHANCE_SHORT) <= 0.01,
        ),
    ]
    return Result([Table(["Among rivers", *_DIGITS], rows)], claims)


def fifth_rivers() -> Result:
    """Our side of the comparison with SynHydro."""
    rows = {
        (f"`{name}`", word): _trials(name, on, _corpus()[::5])
        for name in ("multiscale", "kirsch")
        for word, on in _SETTINGS.items()
    }
    return _result("StreamSim", rows)


def synhydro() -> Result:
    if not (python := os.environ.get("SYNHYDRO_PYTHON")):
        raise StreamSimError(
            "Set SYNHYDRO_PYTHON to an interpreter that has synhydro, or use make validation."
        )
    rivers, rows = _corpus()[::5], {}
    for label, generator in _RIVALS.items():
        with ThreadPoolExecutor(os.cpu_count()) as pool:  # ARFIMA takes over a minute a river
            trials = list(pool.map(partial(_rival_trials, python, generator), rivers))
        fitted = [river for river, each in zip(rivers, trials, strict=True) if len(each)]
        rows[f"{label}, on {len(fitted)} rivers", "as published"] = pd.concat(trials)
        if fitted != rivers:
            rows["Our `multiscale`, on the same", "with"] = _trials("multiscale", True, fitted)
    return _result("SynHydro", rows)


def _rival_trials(python: str, generator: str, river: Path) -> pd.DataFrame:
    """No rows where the generator cannot fit the river."""
    script = Path(__file__).parents[1] / "synhydro_unseen.py"
    command = [python, str(script), str(shared("unseen.py")), generator, str(river)]
    return pd.DataFrame(json.loads(subprocess.check_output(command, text=True).splitlines()[-1]))


def _corpus() -> list[Path]:
    return sorted(shared("data", "corpus").glob("*.csv"))


def _trials(name: str, on: bool, rivers: Sequence[Path], years: int | None = None) -> pd.DataFrame:
    return pd.concat([_both_ways(name, on, river, years) for river in rivers])


@cache  # the tables share most of their trials
def _both_ways(name: str, on: bool, river: Path, years: int | None) -> pd.DataFrame:
    unseen = reference_module("unseen")
    return pd.DataFrame(
        unseen.table(unseen.product(name, {"record_uncertainty": on}), [river], years)
    )


def _result(title: str, trials: Mapping[tuple[str, str], pd.DataFrame]) -> Result:
    rows = [[*labels, *_figures(each.mean(skipna=False))] for labels, each in trials.items()]
    return Result([Table([title, "Record uncertainty", *_DIGITS], [_RIGHT, *rows])])


def _figures(scores: "pd.Series[float]") -> list[str]:
    return [f"{scores[name]:.{digits}f}" for name, digits in _DIGITS.items()]


EXPERIMENTS = (models, held_out, one_river, fifth_rivers, synhydro)
