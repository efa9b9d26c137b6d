"""Repeats the papers' experiments and writes the results into docs/validation.md.

To add a section, write a module with a tuple `EXPERIMENTS` of functions that return a `Result`,
name it in `SECTIONS`, and give each experiment a pair of markers in the document.
"""

SECTIONS = (
    "unseen",
    "lall",
    "sharma",
    "prairie",
    "mehrotra",
    "li",
    "rivers",
    "daily",
    "outlooks",
    "futures",
    "stationarity",
)
