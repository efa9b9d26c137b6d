"""Testing a model on the half of the record that it was not fitted to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

from streamsim_core.data.record import Record
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.diagnostics.scoring.unseen_years import PROMISE
from streamsim_core.errors import StreamSimError, quoted

Case = tuple[str, bool]
"""A model's label, and whether it carries record uncertainty."""
Trials = Mapping[Case, Sequence[Mapping[str, float]]]

# What a calibrated model scores on its worst river in ten; `make validation` checks them.
CHANCE_HELD = 0.7
CHANCE_SHORT = 0.05
ONE_RIVER = (
    "One river's two halves prove little. Even a model that is right on average holds "
    f"{CHANCE_HELD:.0%} or less on one river in ten, and on one in ten runs short in "
    f"{100 * CHANCE_SHORT:.0f} years of 100 or more. Do not choose a model by a small lead here."
)


@dataclass(frozen=True)
class SplitSampleMeasure:
    """One column of the split sample's table; `right` is a calibrated model's value."""

    title: str
    meaning: str
    right: float | None = None
    far: float = 1.0
    """A distance from `right` that is shaded as poor."""
    digits: int = 2


MEASURES = {
    "held": SplitSampleMeasure(
        "Held",
        "The share of the unseen half's planning statistics (mean flow, driest 1 to 10 years, "
        "storage needed) inside the traces' 5 to 95% range.",
        right=0.9,
        far=0.5,
    ),
    "box": SplitSampleMeasure(
        "Box", "The same for their middle half. Too wide shows here.", 0.5, 0.5
    ),
    "worse": SplitSampleMeasure(
        "Worse", "The share that were worse than 95% of the traces.", 0.05, 0.5
    ),
    "short": SplitSampleMeasure(
        "Short",
        "The share of unseen years that ran short, at a demand that runs short in "
        f"{100 * PROMISE:.0f} years of 100 in the traces.",
        right=PROMISE,
        far=0.08,
        digits=3,
    ),
    "yield": SplitSampleMeasure(
        "Yield", "That demand, over the mean flow. Promising less is always safer."
    ),
    "crps": SplitSampleMeasure(
        "CRPS",
        "The error of the planning statistics. Lower is better; too wide or too narrow raises it.",
    ),
    "seasons": SplitSampleMeasure(
        "Seasons", "As Held, for each month's mean, deviation and lag-1 correlation.", 0.9, 0.5
    ),
}


def halves(record: Record, series: SiteSeries) -> tuple[Record, Record]:
    """The series' site in the early and the late half of its whole years."""
    years = series.years[series.whole]
    if len(years) < 2 * MIN_YEARS:
        raise StreamSimError(
            f"A split sample needs {2 * MIN_YEARS} usable years, and {quoted(series.site)} has "
            f"{len(years)}."
        )
    middle, site = int(years[len(years) // 2]), record.select(sites=[series.site])
    return (
        site.select(first_year=int(years[0]), last_year=middle - 1),
        site.select(first_year=middle, last_year=int(years[-1])),
    )


def row_label(model: str, uncertain: bool) -> str:
    return f"{model}, {'with' if uncertain else 'without'} record uncertainty"


def in_a_sentence(means: Mapping[Case, Mapping[str, float]]) -> str:
    """How the first model did. Naming the best would read a winner into noise."""
    first, _ = next(iter(means))
    own = {on: numbers for (model, on), numbers in means.items() if model == first}
    settings = {True: "with record uncertainty", False: "without"}
    if True not in own:
        settings[False] = "without record uncertainty"
    held = " and ".join(f"{each['held']:.0%} {settings[on]}" for on, each in own.items())
    sentence = f"Of the unseen years' planning figures, {first}'s 90% ranges held {held}."
    if not all(isfinite(each["short"]) for each in own.values()):
        return sentence
    short = " and ".join(f"{100 * each['short']:.0f}" for each in own.values())
    promise = f"A demand meant to run short in {100 * PROMISE:.0f} years of 100"
    return f"{sentence} {promise} did so in {short}{', respectively' * (len(own) > 1)}."
