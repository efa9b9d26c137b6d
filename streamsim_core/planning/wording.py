"""Scenarios and their answers in words and tables, for the page and the report alike."""

from collections.abc import Mapping
from math import ceil, floor, isnan

import pandas as pd

from streamsim_core.data.units import with_unit
from streamsim_core.errors import counted, listed
from streamsim_core.formatting import amount, in_100
from streamsim_core.models.frame.uncertainty import WITH_UNCERTAINTY, WITHOUT_UNCERTAINTY
from streamsim_core.planning.answers import ScenarioResult
from streamsim_core.planning.levers import VOLUMES, InflowChanges, Reservoir, Scenario
from streamsim_core.planning.performance import BY_YEAR, CHANCE, MEASURES
from streamsim_core.planning.ranges import FEWEST_TRACES, Estimate

LEVERS = {**InflowChanges.model_fields, **Reservoir.model_fields}
RANGES = "A range is how far this record can pin the number down, 9 times in 10."
CONVENTIONS = (
    "The record is run over its own whole years, with any trend or growth spread over them. "
    "A restriction counts as a shortage."
)


def headline(now: ScenarioResult, baseline: ScenarioResult | None = None) -> str:
    """Such as "Shortage in 12 of 100 years (range 3 to 30), up from 4." """
    short = now.simulated[BY_YEAR].complement()
    said = f"Shortage in {in_100(short.value)} years{_range_in_100(short)}"
    if baseline is None:
        return f"{said}."
    before = 1 - baseline.simulated[BY_YEAR].value
    if in_100(before) == in_100(short.value):
        return f"{said}, as in the baseline."
    direction = "up" if short.value > before else "down"
    return f"{said}, {direction} from {in_100(before).removesuffix(' of 100')}."


def chance_sentence(now: ScenarioResult) -> str:
    chance, years = now.simulated[CHANCE], counted(now.storage.shape[1], "year")
    return (
        f"The chance of at least one shortage within {years} is {percent(chance)}. On the "
        f"recorded flows, {in_100(1 - now.recorded[BY_YEAR].value)} years run short."
    )


def yield_sentence(firm: Estimate, unit: str, target: float) -> str:
    """`target` is in percent."""
    ends = f" (range {amount(firm.low)} to {amount(firm.high)})" if firm.has_range else ""
    return (
        f"This reservoir can supply {amount(firm.value, unit)} a year{ends} in {target:g} of "
        "100 years."
    )


def how_sure(now: ScenarioResult, record_uncertainty: bool) -> str:
    """What an answer and its ranges rest on."""
    if not record_uncertainty:
        return WITHOUT_UNCERTAINTY
    too_few = f"A range needs at least {FEWEST_TRACES} traces."
    return f"{WITH_UNCERTAINTY} {RANGES if now.simulated[BY_YEAR].has_range else too_few}"


def percent(estimate: Estimate) -> str:
    """In whole percent, but to a tenth where that would round to none or all."""
    if isnan(estimate.value):
        return "no shortage"
    value = 100 * estimate.value
    nearest_end = min(value, 100 - value)
    if 1e-9 < nearest_end < 0.05:
        said = "under 0.1" if value < 50 else "over 99.9"
    else:
        said = f"{value:.{int(1e-9 < nearest_end < 0.95)}f}"
    return f"{said}%{_range_in_100(estimate, '%')}"


def _range_in_100(share: Estimate, sign: str = "") -> str:
    """Ends that would round to one number are rounded apart, so that none reads as certain."""
    if not share.has_range:
        return ""
    low, high = round(100 * share.low), round(100 * share.high)
    if low == high:
        low, high = floor(100 * share.low), ceil(100 * share.high)
    return f" (range {low}\u00a0to\u00a0{high}{sign})"


def measures_table(answers: Mapping[str, ScenarioResult]) -> pd.DataFrame:
    """A row for each answer, with the record's value after the traces'."""
    return pd.DataFrame(
        {
            measure: [
                f"{percent(a.simulated[measure])}; record {percent(a.recorded[measure])}"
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
    other = against or Scenario(sites=("",), system=Reservoir(unit=scenario.system.unit))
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
