"""Keeping users' text as text in the files we write."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence

from streamsim_core.windows import DEVICES


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def file_stems(sites: Sequence[str]) -> list[str]:
    """A name for each site that is safe in any path: ASCII letters, digits and underscores."""
    unaccented = (unicodedata.normalize("NFKD", site).encode("ascii", "ignore") for site in sites)
    stems = ("_".join(re.findall("[A-Za-z0-9]+", name.decode())) for name in unaccented)
    return distinct(stems, 60, DEVICES)


def distinct(names: Iterable[str], length: int, reserved: Iterable[str]) -> list[str]:
    """The names cut to `length`, and numbered where they would differ in case or not at all."""
    taken, chosen = {name.casefold() for name in reserved}, []
    for name in (name or "site" for name in names):
        candidate, number = name[:length], 1
        while candidate.casefold() in taken:
            number += 1
            candidate = f"{name[: length - len(str(number)) - 1]}_{number}"
        taken.add(candidate.casefold())
        chosen.append(candidate)
    return chosen


def fact_text(value: object) -> str:
    """One fact about a run, for a format that holds only text."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
