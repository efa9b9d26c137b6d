"""Scenarios and their answers in words and tables, for the page and the report alike."""

from collections.abc import Mapping
from math import isnan

import pandas as pd

from streamsim_core.errors import counted, listed
from streamsim_core.planning.answers import Answer
from streamsim_core.planning.levers import VOLUMES, River, Scenario, System
from streamsim_core.planning.performance import BY_YEAR, CHANCE, MEASURES, Estimate
from streamsim_core.units import with_unit
from streamsim_core.words import amount, in_100

LEVERS = {**River.model_fields, **System.model_fields}
ERRORS = (
    "± is one standard error, from the number of traces alone; it is left out when few traces run "
    "short. The record is run over its own whole years, with any trend or growth spread over them. "
    "A restriction counts as a shortage."
)


def headline(now: Answer, baseline: Answer | None = None) -> str:
    """Such as "Shortage in 12 of 100 years, up from 4." """
    short = 1 - now.simulated[BY_YEAR].value
    said = f"Shortage in {in_100(short)} years"
    if baseline is None:
        return f"{said}."
    before = 1 - baseline.simulated[BY_YEAR].value
    if in_100(before) == in_100(short):
        return f"{said}, as in the baseline."
    direction = "up" if short > before else "down"
    return f"{said}, {direction} from {in_100(before).removesuffix(' of 100')}."


def chance_sentence(now: Answer) -> str:
    chance, years = now.simulated[CHANCE], counted(now.storage.shape[1], "year")
    return (
        f"The chance of at least one shortage within {years} is {percent(chance)}. On the "
        f"recorded flows, {in_100(1 - now.recorded[BY_YEAR].value)} years run short."
    )


def percent(estimate: Estimate) -> str:
    if isnan(estimate.value):
        return "no shortage"
    error = "" if isnan(estimate.error) else f"\u00a0±\u00a0{100 * estimate.error:.1f}"
    return f"{100 * estimate.value:.1f}%{error}"


def measures_table(answers: Mapping[str, Answer]) -> pd.DataFrame:
    """A row for each answer, with the record's value after the traces'."""
    return pd.DataFrame(
        {
            measure: [
                f"{percent(a.simulated[measure])} (record {percent(a.recorded[measure])})"
                for a in answers.values()
            ]
            for measure in MEASURES
        },
        index=list(answers),
    )


def lever_title(name: str, unit: str) -> str:
    title = str(LEVERS[name].title)
    return with_unit(title, unit) if name in VOLUMES else title


def settings_in_words(scenario: Scenario, against: Scenario | None = None) -> str:
    """The levers that differ from those of another scenario, or else from their defaults."""
    other = against or Scenario(sites=("",), system=System(unit=scenario.system.unit))
    parts = [] if scenario.sites == other.sites else [f"Inflow: {listed(scenario.sites)}"]
    for name in LEVERS:
        if (value := scenario.lever(name)) != other.lever(name):
            parts.append(f"{lever_title(name, scenario.system.unit)}: {_spelled(value)}")
    return "; ".join(parts) or "As the baseline"


def _spelled(value: float | bool | str | tuple[float, ...]) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(amount, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:,.10g}"
