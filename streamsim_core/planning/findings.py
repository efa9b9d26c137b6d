"""Every answer to one scenario, as the command prints them and the report holds them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import isnan
from typing import Any

from streamsim_core.planning import wording
from streamsim_core.planning.answers import BadRuns, ScenarioResult, answer, bad_runs
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import LevelOfService, Scenario
from streamsim_core.planning.ranges import Estimate
from streamsim_core.planning.searches.service import Promise, Sought, promise, seek
from streamsim_core.planning.workshop import BASELINE


@dataclass(frozen=True)
class Findings:
    """One scenario's risks, promise and bad runs, and any levers that were sought."""

    scenario: Scenario
    service: LevelOfService
    result: ScenarioResult
    baseline: ScenarioResult | None
    promise: Promise
    bad_runs: BadRuns
    sought: list[Sought]

    def sentences(self) -> list[str]:
        now, target = self.result, (self.scenario, self.service)
        return [
            *wording.headlines(now, self.baseline),
            wording.promise_sentence(self.promise, *target),
            *(wording.sought_sentence(each, *target) for each in self.sought),
            wording.chance_sentence(now),
            wording.record_sentence(now),
            wording.drought_sentence(self.bad_runs.drought, len(now.years)),
        ]

    def numbers(self) -> dict[str, Any]:
        """Plain data, as docs/python.md describes it."""
        now, drought = self.result, self.bad_runs.drought
        estimates = {**now.simulated, "promise": self.promise.sought.found}
        recorded = {name: _value(each) for name, each in (now.recorded or {}).items()}
        return {
            "levers": self.scenario.model_dump(mode="json"),
            **{name: _value(each) for name, each in estimates.items()},
            "ranges": {name: ends for name, each in estimates.items() if (ends := _ends(each))},
            "record": {**recorded, "promise": self.promise.recorded, "windows": now.windows}
            if recorded
            else None,
            "sought": {
                s.lever: {"value": _value(s.found), "range": _ends(s.found), "met_now": s.met_now}
                for s in self.sought
            },
            "by_year": {
                "year": now.years.tolist(),
                "failure": now.failure_by_year.tolist(),
                "cut": {f"{cut:g}": each.tolist() for cut, each in now.cut_by_year.items()},
                "below": {name: each.tolist() for name, each in now.threshold_by_year.items()},
            },
            "worst_drought": drought
            and {
                "first_year": drought.first_year,
                "last_year": drought.last_year,
                "share_of_mean": drought.share_of_mean,
                "chance": _value(drought.chance),
                "range": _ends(drought.chance),
            },
        }


def findings(
    scenarios: Mapping[str, Scenario],
    inflows_at: Callable[[tuple[str, ...]], Inflows],
    service: LevelOfService,
    levers: Sequence[str] = (),
) -> dict[str, Findings]:
    """For each scenario, of which the first is the baseline. `inflows_at` takes its sites."""
    found: dict[str, Findings] = {}
    for name, scenario in scenarios.items():
        inflows = inflows_at(scenario.sites)
        found[name] = Findings(
            scenario,
            service,
            answer(inflows, scenario),
            found[BASELINE].result if BASELINE in found else None,
            promise(inflows, scenario, service),
            bad_runs(inflows, scenario),
            [seek(inflows, scenario, each, service) for each in levers if scenario.has_lever(each)],
        )
    return found


def _value(estimate: Estimate | None) -> float | None:
    return None if estimate is None or isnan(estimate.value) else estimate.value


def _ends(estimate: Estimate | None) -> list[float] | None:
    return [estimate.low, estimate.high] if estimate and estimate.has_range else None
