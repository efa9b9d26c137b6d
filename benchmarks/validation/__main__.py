"""`python -m benchmarks.validation [SECTION[.EXPERIMENT]...]`"""

import argparse
import sys
import time
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path

from benchmarks.validation import SECTIONS
from benchmarks.validation.reference import shared
from benchmarks.validation.report import Result, with_block
from streamsim_core.errors import StreamSimError, listed, quoted

DOCUMENT = Path(__file__).parents[2] / "docs" / "validation.md"


def experiments(wanted: str) -> dict[str, Callable[[], Result]]:
    """Those of a section, or the one that `section.experiment` names."""
    section = wanted.partition(".")[0]
    if section not in SECTIONS:
        raise StreamSimError(
            f"There is no section {quoted(section)}. Choose from {listed(SECTIONS)}."
        )
    module = import_module(f"benchmarks.validation.{section}")
    named = {f"{section}.{each.__name__}": each for each in module.EXPERIMENTS}
    if wanted == section:
        return named
    if wanted not in named:
        raise StreamSimError(f"There is no table {quoted(wanted)}. Choose from {listed(named)}.")
    return {wanted: named[wanted]}


def regenerate(chosen: Mapping[str, Callable[[], Result]]) -> None:
    """Save after every experiment, so that an interrupted run keeps what it finished."""
    for name, experiment in chosen.items():
        started = time.perf_counter()
        result = experiment()
        text = with_block(DOCUMENT.read_text(encoding="utf-8"), name, result.markdown())
        DOCUMENT.write_text(text, encoding="utf-8")
        print(f"{name}: {time.perf_counter() - started:.0f} s", flush=True)
        for claim in result.claims:
            if not claim.holds:
                print(f"  does not hold: {claim.text} ({claim.evidence})")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.validation", description=f"Regenerate docs/{DOCUMENT.name}."
    )
    parser.add_argument(
        "section",
        nargs="*",
        help=f"any of {listed(SECTIONS)}, or one table, such as unseen.models; by default, all",
    )
    sections = parser.parse_args().section or SECTIONS
    try:
        chosen = [experiments(section) for section in sections]
        shared("judge.py")  # refuse before the long work, not in the middle of it
        for each in chosen:
            regenerate(each)
    except StreamSimError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
