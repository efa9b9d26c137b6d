"""What one scenario means for the reservoir: its risks, year by year, and its bad runs."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.arrays import Floats, Ints
from streamsim_core.data.seasons import Seasons
from streamsim_core.diagnostics.statistics.comparison import LEVELS
from streamsim_core.estimators.moments import quantiles
from streamsim_core.planning.balance import WaterBalance, operate, operate_in_spans
from streamsim_core.planning.inflow_changes import achieved
from streamsim_core.planning.inflows import Inflows, RecordedInflows
from streamsim_core.planning.levers import InflowChanges, Scenario
from streamsim_core.planning.performance import performance, yearly_risks
from streamsim_core.planning.ranges import Estimate, risk
from streamsim_core.planning.reservoir import Reservoir, cuts, volume_at

RANKS = {"Typical": 0.5, "1 in 20": 0.95, "Worst": 1.0}
"""The share of traces that fare better than each of the runs shown."""


@dataclass(frozen=True)
class ScenarioResult:
    """The reservoir's performance on the traces, and on the record's windows if it has any."""

    reservoir: Reservoir
    years: Ints
    seasons: Seasons
    simulated: dict[str, Estimate]
    recorded: dict[str, Estimate] | None
    windows: int
    storage: Floats
    """Each year's lowest storage among the traces, shaped (level, year), at `LEVELS`."""
    failure_by_year: Floats
    cut_by_year: dict[float, Floats]
    """For each stage's cut in %, the chance of one at least as deep."""
    threshold_by_year: dict[str, Floats]
    achieved: dict[str, str]


def run(inflows: Inflows, scenario: Scenario) -> WaterBalance:
    return operate(inflows.under(scenario.river), scenario.system, inflows.seasons)


def years_at_risk(inflows: Inflows, scenario: Scenario) -> dict[str, Estimate]:
    """Of an `answer`, only the traces' shares of years failed and restricted, which is quicker."""
    spans = operate_in_spans(inflows.under(scenario.river), scenario.system, inflows.seasons)
    return yearly_risks(spans, inflows.draws)


def answer(inflows: Inflows, scenario: Scenario) -> ScenarioResult:
    """Change the traces and the record's windows alike, and operate the reservoir on each."""
    reservoir, volumes = scenario.system, inflows.under(scenario.river)
    balance = operate(volumes, reservoir, inflows.seasons)
    on_record = inflows.windows and run(inflows.windows, scenario)
    lowest, facts = balance.storage.min(axis=1), {}
    if inflows.record and scenario.river != InflowChanges():
        facts = achieved(inflows.volumes, volumes, scenario.river, inflows.record.gapless)
    return ScenarioResult(
        reservoir=reservoir,
        years=inflows.years,
        seasons=inflows.seasons,
        simulated=performance(balance, inflows.draws),
        recorded=performance(on_record) if on_record else None,
        windows=on_record.storage.shape[2] if on_record else 0,
        storage=quantiles(lowest, LEVELS),
        failure_by_year=balance.failed_years.mean(axis=1),
        cut_by_year={
            cut: (balance.least_allowed <= 1 - cut / 100).mean(axis=1) for _, cut in cuts(reservoir)
        },
        threshold_by_year={
            name: (lowest < volume_at(reservoir, level)).mean(axis=1)
            for name, level in reservoir.thresholds
        },
        achieved=facts,
    )


@dataclass(frozen=True)
class OneRun:
    """One trace or window, year by year."""

    years: Ints
    inflow: Floats
    storage: Floats
    """The lowest of each year."""
    supplied: Floats
    """As a share of the unrestricted demand."""
    years_failed: int
    years_restricted: int


@dataclass(frozen=True)
class RecordedDrought:
    """The record's run of years below the mean that lacks the most water."""

    first_year: int
    last_year: int
    share_of_mean: float
    chance: Estimate | None
    """Of as many years as dry in a trace; None if the traces are shorter than the drought."""
    run: OneRun


@dataclass(frozen=True)
class BadRuns:
    """The traces of `RANKS`, and the record's worst drought."""

    runs: dict[str, OneRun]
    drought: RecordedDrought | None


def bad_runs(inflows: Inflows, scenario: Scenario) -> BadRuns:
    volumes = inflows.under(scenario.river)
    balance = operate(volumes, scenario.system, inflows.seasons)
    order = _best_to_worst(balance, volumes)
    runs = {
        name: _one_run(balance, volumes, order[round(share * (len(order) - 1))], inflows.years)
        for name, share in RANKS.items()
    }
    if not (record := inflows.record) or not (rows := record.drought):
        return BadRuns(runs, None)
    flow, chance = float(record.volumes[rows].sum()), None
    if len(rows) <= len(volumes):
        driest = sliding_window_view(volumes.sum(axis=1), len(rows), axis=0).sum(axis=2).min(axis=0)
        chance = risk(1.0 * (driest <= flow + 1e-9 * abs(flow)), inflows.draws)
    years = record.first_year + rows[0], record.first_year + rows[-1]
    through = _through_drought(inflows, record, scenario)
    share = flow / len(rows) / record.mean_year
    return BadRuns(runs, RecordedDrought(*years, share, chance, through))


def _through_drought(inflows: Inflows, record: RecordedInflows, scenario: Scenario) -> OneRun:
    """The window with the drought as near its middle as the record's ends and gaps allow."""
    drought, horizon = record.drought, len(inflows.volumes)
    stretch = next(rows for rows in record.stretches if drought.start in rows)
    length = min(horizon, len(stretch))
    centred = drought.start - max(length - len(drought), 0) // 2
    first = min(max(centred, stretch.start), stretch.stop - length)
    # A short window is repeated to the horizon, so that trend and growth build as in a trace.
    rows = first + np.arange(horizon) % length
    volumes = replace(inflows, volumes=record.volumes[rows]).under(scenario.river)
    balance = operate(volumes, scenario.system, record.seasons)
    return _one_run(balance, volumes, 0, record.first_year + rows[:length])


def _best_to_worst(balance: WaterBalance, volumes: Floats) -> Ints:
    """By the demand not supplied, then the lowest storage, then the driest year."""
    missing = (balance.demand - balance.supplied).sum(axis=(0, 1))
    driest = volumes.sum(axis=1).min(axis=0)
    return np.lexsort((-driest, -balance.storage.min(axis=(0, 1)), missing))


def _one_run(balance: WaterBalance, volumes: Floats, trace: int, years: Ints) -> OneRun:
    shown = slice(len(years))
    demand, supplied = balance.demand[shown, :, 0].sum(1), balance.supplied[shown, :, trace].sum(1)
    return OneRun(
        years=years,
        inflow=volumes[shown, :, trace].sum(axis=1),
        storage=balance.storage[shown, :, trace].min(axis=1),
        supplied=np.divide(supplied, demand, out=np.ones(len(years)), where=demand > 0).round(9),
        years_failed=int(balance.failed_years[shown, trace].sum()),
        years_restricted=int(balance.restricted_years[shown, trace].sum()),
    )
