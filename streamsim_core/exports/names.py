"""Keeping users' text as text in the files we write."""

from collections.abc import Sequence

from streamsim_core.ensemble import INDEX_COLUMNS


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def site_columns(sites: Sequence[str]) -> list[str]:
    """The sites' names, lengthened where they would clash with an index column."""
    columns: list[str] = []
    for site in sites:
        name = site
        while name in (*INDEX_COLUMNS, *columns):
            name += "_flow"
        columns.append(name)
    return columns
