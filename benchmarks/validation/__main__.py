"""`python -m benchmarks.validation [SECTION...]`"""

import argparse
import sys
import time
from importlib import import_module
from pathlib import Path

from benchmarks.validation import SECTIONS
from benchmarks.validation.reference import shared
from benchmarks.validation.report import with_block
from streamsim_core.errors import StreamSimError, listed, quoted

DOCUMENT = Path(__file__).parents[2] / "docs" / "validation.md"


def regenerate(section: str) -> None:
    """Save after every experiment, so that an interrupted run keeps what it finished."""
    for experiment in import_module(f"benchmarks.validation.{section}").EXPERIMENTS:
        name, started = f"{section}.{experiment.__name__}", time.perf_counter()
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
    parser.add_argument("section", nargs="*", help=f"any of {listed(SECTIONS)}; by default, all")
    sections = parser.parse_args().section or SECTIONS
    if unknown := [section for section in sections if section not in SECTIONS]:
        parser.error(f"There is no section {quoted(unknown[0])}. Choose from {listed(SECTIONS)}.")
    try:
        shared("judge.py")  # refuse before the long work, not in the middle of it
        for section in sections:
            regenerate(section)
    except StreamSimError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
