"""What the views have in common."""

from collections.abc import Sequence

import streamlit as st

from streamsim_core.diagnostics.statistics.comparison import QuantileBands
from streamsim_core.errors import listed
from streamsim_core.figures.comparison import band_figure, box_figure
from streamsim_core.ui.shell.results import SiteComparison
from streamsim_core.ui.widgets.common import lead, show_chart

BOXES = "Boxes are the traces' quartiles, with 5 and 95% whiskers."


def show_boxes(
    compared: SiteComparison, all_bands: Sequence[QuantileBands], key: str, caption: str
) -> None:
    show_chart(box_figure(all_bands, compared.colours), key, f"{caption} {BOXES}")


def show_bands(
    compared: SiteComparison,
    bands: QuantileBands,
    key: str,
    caption: str,
    *,
    logarithmic: bool = False,
) -> None:
    """Leads with how much of the record's curve each model's bands hold."""
    slack = 0 if logarithmic else 1e-3  # far out in a density's tails, all are as good as zero
    held = {name: bands.inside(name, whiskers=True, slack=slack) for name in bands.models}
    shares = [f"{name} {inside[bands.defined].mean():.0%}" for name, inside in held.items()]
    lead(f"How much of the record's curve each model's bands hold: {listed(shares)}.")
    legend = "Bands hold the middle 50% and 90% of the traces."
    show_chart(
        band_figure(bands, compared.colours, logarithmic=logarithmic), key, f"{caption} {legend}"
    )


def lead_with_matches(what: str, all_bands: Sequence[QuantileBands], cases: str) -> None:
    """Such as "MKNN matches the record's skew in 11 of 12 months, and NP in 7." """
    total = sum(bands.defined.sum() for bands in all_bands)
    hits = {name: sum(s.inside(name).sum() for s in all_bands) for name in all_bands[0].models}
    (first, count), *others = sorted(hits.items(), key=lambda item: -item[1])
    if total == 0:
        lead(f"The {what} is undefined for this record.")
    elif total == 1:
        matching = listed(name for name, hit in hits.items() if hit) or "none of the models"
        lead(f"The record's {what} is matched by {matching}.")
    else:
        clauses = [f"{first} matches the record's {what} in {count} of {total} {cases}"]
        lead(f"{listed([*clauses, *(f'{name} in {hit}' for name, hit in others)])}.")


def in_a_sentence(name: str) -> str:
    return name[0].lower() + name[1:]


def wants_ratios() -> bool:
    return st.toggle("As ratios to the record", key="ratios", persist_state="session")
