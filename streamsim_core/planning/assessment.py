"""`assess`: a reservoir's risks on an ensemble or a record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import Ensemble, traces_in_words
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import site_series
from streamsim_core.data.summary import Summarised, Summary
from streamsim_core.data.units import UNITS
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.models.frame.uncertainty import other_notes
from streamsim_core.planning import wording
from streamsim_core.planning.answers import ScenarioResult, answer
from streamsim_core.planning.inflows import Inflows, RecordedInflows
from streamsim_core.planning.levers import InflowChanges, Scenario
from streamsim_core.planning.performance import RESTRICTED
from streamsim_core.planning.ranges import Estimate
from streamsim_core.planning.reservoir import Reservoir, in_unit, plain_errors

_RISKS = {
    "chance_of_failure": "Chance of a failure",
    "chance_of_restriction": "Chance of a restriction",
    "years_failed": "Years with a failure",
    RESTRICTED: "Years with a restriction",
}


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Summarised):
    """A reservoir's risks, as shares from 0 to 1. `assess` makes one.

    A restriction is planned. A failure is a month in which even the restricted demand cannot be
    delivered.

    Attributes
    ----------
    chance_of_failure, chance_of_restriction
        The share of traces, or windows, with at least one within the horizon.
    years_failed, years_restricted
        The share of all their years with one.
    ranges
        For each of those four that has one, its 90 % range under record uncertainty.
    failure_by_year
        The chance of a failure in each year of the horizon.
    below_by_year
        For each of the reservoir's thresholds, the chance of ending a month below it in each year.
    notes
        What the answer rests on, and what could mislead.
    """

    chance_of_failure: float
    chance_of_restriction: float
    years_failed: float
    years_restricted: float
    ranges: Mapping[str, tuple[float, float]]
    failure_by_year: Floats
    below_by_year: Mapping[str, Floats]
    notes: tuple[str, ...]
    _title: str

    def _summary(self) -> Summary:
        rows = [
            (title, wording.percent(Estimate(getattr(self, name), *self.ranges.get(name, ()))))
            for name, title in _RISKS.items()
        ]
        horizon = f"Within {counted(len(self.failure_by_year), 'year')}"
        return Summary(self._title, [("Risk", horizon), *rows], self.notes)


def assess(
    reservoir: Reservoir,
    flows: Ensemble | Record,
    changes: Mapping[str, object] | None = None,
    *,
    years: int | None = None,
    sites: Sequence[str] | None = None,
    record: Record | None = None,
) -> Assessment:
    """Operate a reservoir on every trace of an ensemble, or every window of a record.

    Parameters
    ----------
    reservoir
        With volumes in the unit of the flows' annual total.
    flows
        An ensemble, or a record. A record's windows are all its runs of `years` whole years
        without a gap, and each starts as a trace does.
    changes
        Levers on the river by their names in a study, such as {"mean_flow": -15, "timing": -2}.
    years
        The horizon. By default, the traces' length or the record's longest run without a gap.
    sites
        The sites whose flows, added up, are the inflow. Needed where there are several.
    record
        The record behind an ensemble, needed only to replay its `worst_drought`.

    Returns
    -------
    An `Assessment`.

    Raises
    ------
    StreamSimError
        If an argument is of the wrong kind or out of range, or the flows are shorter than `years`.
    """
    _check_kinds(reservoir, flows, changes, years, record)
    with plain_errors(InflowChanges):
        river = InflowChanges.model_validate(dict(changes or {}))
    if (system := in_unit(reservoir, UNITS[flows.unit].total)) is None:
        raise StreamSimError(f"A reservoir in {reservoir.unit} cannot take flows in {flows.unit}.")
    chosen = _sites(flows, sites)
    if isinstance(flows, Record):
        inflows = _windows(flows.select(sites=chosen), years)
    else:
        inflows = _traces(flows, chosen, years, record)
    scenario = Scenario(sites=chosen, river=river, system=system)
    found = answer(inflows, scenario)
    risks = {name: found.simulated[name] for name in _RISKS}
    windows = f"{counted(inflows.volumes.shape[2], 'window')} of the record"
    return Assessment(
        **{name: each.value for name, each in risks.items()},
        ranges={name: (each.low, each.high) for name, each in risks.items() if each.has_range},
        failure_by_year=found.failure_by_year,
        below_by_year=found.threshold_by_year,
        notes=_notes(scenario, found, flows),
        _title=f"Assessment on {windows if isinstance(flows, Record) else traces_in_words(flows)}",
    )


def _notes(scenario: Scenario, found: ScenarioResult, flows: Ensemble | Record) -> tuple[str, ...]:
    notes = [f"{wording.settings_in_words(scenario)}."]
    notes += wording.reservoir_notes(found.reservoir, found.seasons)
    if isinstance(flows, Ensemble):
        notes.append(wording.how_sure(found, bool(flows.settings.get("record_uncertainty"))))
        notes += other_notes(flows.notes)
    return tuple(notes)


def _check_kinds(
    reservoir: object, flows: object, changes: object, years: object, record: object
) -> None:
    for name, given, kind, wanted in (
        ("reservoir", reservoir, Reservoir, "a Reservoir"),
        ("flows", flows, Ensemble | Record, "an ensemble or a record"),
        ("changes", changes, Mapping | None, 'a mapping such as {"mean_flow": -10}'),
        ("record", record, Record | None, "a record"),
    ):
        if not isinstance(given, kind):
            raise StreamSimError(f"{name} must be {wanted}, not {quoted(type(given).__name__)}.")
    if years is not None and (not isinstance(years, Integral) or int(years) < 1):
        raise StreamSimError(f"years must be a whole number of at least 1, not {quoted(years)}.")


def _sites(flows: Ensemble | Record, sites: Sequence[str] | None) -> tuple[str, ...]:
    if sites is None and len(flows.sites) == 1:
        return flows.sites
    names = [sites] if isinstance(sites, str) else sites
    if not isinstance(names, list | tuple) or not names or any(n not in flows.sites for n in names):
        raise StreamSimError(
            f"Say with sites=[...] which of {listed(map(quoted, flows.sites))} feed the reservoir."
        )
    return tuple(dict.fromkeys(names))


def _windows(record: Record, years: int | None) -> Inflows:
    recorded = RecordedInflows.of(site_series(record))
    longest = max(map(len, recorded.stretches))
    if (years or 0) > longest or not (windows := Inflows.of_windows(recorded, years or longest)):
        raise StreamSimError(
            f"The record's longest run without a gap is {counted(longest, 'year')}, not {years}."
        )
    return windows


def _traces(
    ensemble: Ensemble, sites: tuple[str, ...], years: int | None, record: Record | None
) -> Inflows:
    if (years or 0) > (length := ensemble.flows.shape[1]):
        raise StreamSimError(f"The traces last {counted(length, 'year')}, not {years}.")
    all_series = []
    if record:
        like = record.select(sites=sites, year_start=ensemble.year_start, unit=ensemble.unit)
        all_series = site_series(like)
        if all_series[0].seasons.count != ensemble.flows.shape[2]:
            raise StreamSimError("One of the record and the ensemble is annual, and one is not.")
    return Inflows.of(replace(ensemble, flows=ensemble.flows[:, :years]), sites, all_series)
