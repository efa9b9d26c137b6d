"""Scenarios and their answers in words and tables, for the page, the command and the report."""

from collections.abc import Mapping
from math import ceil, floor, isnan
from typing import Any

import pandas as pd

from streamsim_core.data.seasons import MONTH_NAMES, Seasons
from streamsim_core.data.units import UNKNOWN, with_unit
from streamsim_core.errors import counted, listed
from streamsim_core.formatting import amount, in_100
from streamsim_core.futures.specs import Future, ImportedFuture
from streamsim_core.models.frame.uncertainty import WITH_UNCERTAINTY, WITHOUT_UNCERTAINTY
from streamsim_core.planning.answers import OneRun, RecordedDrought, ScenarioResult
from streamsim_core.planning.balance import level_at
from streamsim_core.planning.levers import LEVERS, InflowChanges, LevelOfService, Scenario
from streamsim_core.planning.performance import FAILED, FAILURE_MEASURES, MEASURES, RESTRICTED
from streamsim_core.planning.ranges import FEWEST_TRACES, Estimate
from streamsim_core.planning.reservoir import VOLUMES, Reservoir, cuts
from streamsim_core.planning.searches.service import Promise, Sought

RANGES = "A range is how far this record can pin the number down, 9 times in 10."
CONVENTIONS = (
    "A restriction is planned, and is no failure. The record's figures come from all its "
    "unbroken stretches as long as the horizon, each started and changed as a trace is."
)
WIGGLES = "Read the trend: single years differ by the luck of the traces, and are no forecast."
_FIELDS = {**InflowChanges.model_fields, **Reservoir.model_fields}
_OPENINGS = {FAILED: "Supply fails in", RESTRICTED: "Restrictions in"}


def headline(
    now: ScenarioResult, baseline: ScenarioResult | None = None, measure: str = FAILED
) -> str:
    """Such as "Supply fails in 12 of 100 years (range 3 to 30), up from 4." """
    share = now.simulated[measure]
    said = f"{_OPENINGS[measure]} {in_100(share.value)} years{_range_in_100(share)}"
    if baseline is None or (measure == RESTRICTED and not baseline.cut_by_year):
        return f"{said}."
    before = baseline.simulated[measure].value
    if in_100(before) == in_100(share.value):
        return f"{said}, as in the baseline."
    direction = "up" if share.value > before else "down"
    return f"{said}, {direction} from {in_100(before).removesuffix(' of 100')}."


def headlines(now: ScenarioResult, baseline: ScenarioResult | None = None) -> list[str]:
    """On failures and, where there is a drought plan, on restrictions."""
    return [headline(now, baseline, name) for name in limited_measures(now.reservoir)]


def limited_measures(reservoir: Reservoir) -> list[str]:
    return [FAILED, RESTRICTED] if cuts(reservoir) else [FAILED]


def chance_sentence(now: ScenarioResult) -> str:
    said = (
        f"The chance of a failure by {now.years[-1]}, within {counted(len(now.years), 'year')}, "
        f"is {percent(now.simulated['chance_of_failure'])}"
    )
    if now.cut_by_year:
        said += f", and of a restriction {percent(now.simulated['chance_of_restriction'])}"
    return f"{said}."


def record_sentence(now: ScenarioResult) -> str:
    years = counted(len(now.years), "year")
    if not now.recorded:
        return f"The record has no unbroken {years} to compare with; a shorter horizon may."
    failed = round(now.recorded["chance_of_failure"].value * now.windows)
    return f"A failure comes in {failed} of the record's {now.windows} stretches of {years}."


def service_in_words(service: LevelOfService, reservoir: Reservoir) -> str:
    failure = f"failure in at most {service.years_failed:g}"
    if not cuts(reservoir):
        return f"{failure} of 100 years"
    return f"restrictions in at most {service.years_restricted:g} of 100 years and {failure}"


def promise_sentence(promise: Promise, scenario: Scenario, service: LevelOfService) -> str:
    found, unit = promise.sought.found, scenario.system.unit
    target = service_in_words(service, scenario.system)
    if found is None:
        return f"Even {amount(promise.sought.limits[1], unit)} a year gives {target}."
    if not found.value:
        return f"No demand can be promised with {target}."
    when = "in the first year" if scenario.system.demand_growth else "a year"
    return f"You can promise {amount(found.value, unit)} {when}{_range(found)}, with {target}."


def sought_sentence(sought: Sought, scenario: Scenario, service: LevelOfService) -> str:
    unit = scenario.system.unit if sought.lever in VOLUMES else UNKNOWN
    title, target = LEVERS[sought.lever].title, service_in_words(service, scenario.system)
    if not (found := sought.found):
        low, high = (amount(limit, unit) for limit in sought.limits)
        which = "every" if sought.met_now else "no"
        return f"{title}: {which} value from {low} to {high} gives {target}."
    value, change = f"{amount(found.value, unit)}{_range(found)}", found.value - sought.now
    if not change:
        return f"{title} stands at the limit, {value}, for {target}."
    verb = (("must fall", "must rise"), ("can fall", "can rise"))[sought.met_now][change > 0]
    return f"{title} {verb} by {amount(abs(change))}, to reach {value}, for {target}."


def why_no_range(sought: Sought) -> str:
    """Empty where there is a range, or where the risks themselves have none."""
    if not sought.found or sought.found.has_range or not sought.tried[sought.now][FAILED].has_range:
        return ""
    return "It has no range: one end lies beyond the lever, or beyond what so few traces can show."


def run_sentence(name: str, run: OneRun, has_plan: bool) -> str:
    restricted = f", and is restricted in {run.years_restricted}" if has_plan else ""
    return f"{name}: supply fails in {run.years_failed} of {len(run.years)} years{restricted}."


def drought_years(drought: RecordedDrought) -> str:
    return "–".join(map(str, dict.fromkeys([drought.first_year, drought.last_year])))


def drought_sentence(drought: RecordedDrought | None, horizon: int) -> str:
    if drought is None:
        return "The record has no run of years below its mean."
    said = (
        f"The record's worst drought, {drought_years(drought)}, brought "
        f"{drought.share_of_mean:.0%} of the mean flow."
    )
    if drought.chance is None:
        return f"{said} It outlasts the horizon, so the traces cannot say how rare it is."
    within = counted(horizon, "year")
    return f"{said} The chance of one as long and as dry in {within} is {percent(drought.chance)}."


def how_sure(now: ScenarioResult, record_uncertainty: bool, future: Future | None = None) -> str:
    """What an answer and its ranges rest on."""
    if isinstance(future, ImportedFuture):
        return "The traces are the imported ones, not the model's, so the answers have no range."
    if not record_uncertainty:
        return WITHOUT_UNCERTAINTY
    too_few = f"A range needs at least {FEWEST_TRACES} traces."
    return f"{WITH_UNCERTAINTY} {RANGES if now.simulated[FAILED].has_range else too_few}"


def future_sentence(name: str, on_record: ScenarioResult | None = None) -> str:
    """Names the future, with what the same levers give on the whole record if that is given."""
    said = f"Future: {name}."
    if on_record is None:
        return said
    failed = in_100(on_record.simulated[FAILED].value)
    return f"{said} In one like the whole record, {failed} years fail."


def reservoir_notes(reservoir: Reservoir, seasons: Seasons) -> list[str]:
    """What could mislead about this reservoir."""
    notes, table = [], reservoir.level_table
    if reservoir.capacity == reservoir.dead_storage:
        notes.append(f"With no storage to draw on, a {seasons.noun}'s driest days may fail unseen.")
    elif seasons.count == 1:
        notes.append("An annual record hides the dry season, which needs storage too.")
    if reservoir.restrictions and not reservoir.capacity:
        notes.append("Restrictions follow the storage, so an intake has none.")
    if table and not table[-1][2] / 10 <= reservoir.capacity <= table[-1][2]:
        notes.append(
            f"The level table's volumes, up to {amount(table[-1][2], reservoir.unit)}, do not "
            "suit the capacity, so the lake's area is estimated. Check their unit."
        )
    return notes


def percent(estimate: Estimate) -> str:
    """In whole percent, but to a tenth where that would round to none or all."""
    if isnan(estimate.value):
        return "no failure"
    value = 100 * estimate.value
    nearest_end = min(value, 100 - value)
    if 1e-9 < nearest_end < 0.05:
        said = "under 0.1" if value < 50 else "over 99.9"
    else:
        said = f"{value:.{int(1e-9 < nearest_end < 0.95)}f}"
    return f"{said}%{_range_in_100(estimate, '%')}"


def _range(found: Estimate) -> str:
    return f" (range {amount(found.low)}\u00a0to\u00a0{amount(found.high)})" * found.has_range


def _range_in_100(share: Estimate, sign: str = "") -> str:
    """Ends that would round to one number are rounded apart, so that none reads as certain."""
    if not share.has_range:
        return ""
    low, high = round(100 * share.low), round(100 * share.high)
    if low == high:
        low, high = floor(100 * share.low), ceil(100 * share.high)
    return f" (range {low}\u00a0to\u00a0{high}{sign})"


def measures_shown(answers: Mapping[str, ScenarioResult]) -> Mapping[str, tuple[str, str]]:
    return MEASURES if any(each.cut_by_year for each in answers.values()) else FAILURE_MEASURES


def measures_table(answers: Mapping[str, ScenarioResult]) -> pd.DataFrame:
    """A row for each measure and a column for each answer, with the record's after the traces'."""

    def cell(now: ScenarioResult, name: str) -> str:
        recorded = f"; record {percent(now.recorded[name])}" if now.recorded else ""
        return f"{percent(now.simulated[name])}{recorded}"

    shown = measures_shown(answers)
    columns = {label: [cell(now, name) for name in shown] for label, now in answers.items()}
    return pd.DataFrame(columns, index=[title for title, _ in shown.values()])


def threshold_title(reservoir: Reservoir, name: str) -> str:
    level = level_at(reservoir, dict(reservoir.thresholds)[name])
    return f"Below {name}" + ("" if level is None else f" (level {round(level, 1):,g})")


def year_title(seasons: Seasons) -> str:
    if seasons.year_start == 1:
        return "Year"
    return f"Year ending in {MONTH_NAMES[seasons.year_start - 2]}"


def lever_title(name: str, unit: str) -> str:
    title = LEVERS[name].title if name in LEVERS else str(_FIELDS[name].title)
    return with_unit(title, unit) if name in VOLUMES else title


def settings_in_words(scenario: Scenario, against: Scenario | None = None) -> str:
    """The levers that differ from those of another scenario, or else from their defaults."""
    other = against or Scenario(sites=("",), system=Reservoir(0, 0, unit=scenario.system.unit))
    parts = [] if scenario.sites == other.sites else [f"Inflow: {listed(scenario.sites)}"]
    for name in _FIELDS:
        if (value := scenario.lever(name)) != other.lever(name):
            parts.append(f"{lever_title(name, scenario.system.unit)}: {_spelled(name, value)}")
    return "; ".join(parts) or "As the baseline"


def _spelled(name: str, value: float | bool | str | tuple[Any, ...] | None) -> str:
    if value is None or value == ():
        return "none"
    if isinstance(value, tuple):
        if name == "level_table":
            return counted(len(value), "row")
        form = {"restrictions": "{1:g}% below {0:g}% full", "thresholds": "{0} at {1:g}% full"}
        return ", ".join(form[name].format(*v) if name in form else amount(v) for v in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:,.10g}"
