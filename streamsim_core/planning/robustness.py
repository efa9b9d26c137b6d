"""Which plans meet the level of service under every future, and under each climate projection."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Any

import pandas as pd

from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import StreamSimError, counted, listed
from streamsim_core.futures.future_fit import FutureFit
from streamsim_core.futures.specs import ClimateFuture, Future, SensitivityFuture
from streamsim_core.models.frame.fit import Fit
from streamsim_core.planning.answers import run
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import LevelOfService, Scenario
from streamsim_core.planning.performance import FAILED, RESTRICTED, yearly_risks
from streamsim_core.planning.reservoir import cuts
from streamsim_core.planning.tables import Projection
from streamsim_core.planning.wording import service_in_words
from streamsim_core.planning.workshop import Workshop
from streamsim_core.progress import Progress, silent, tracked

ChangedClimate = ClimateFuture | SensitivityFuture
Shares = dict[str, float]
"""The shares of years failed and restricted."""
SHARED_NUMBERS = (
    "Futures share their random numbers, so a difference comes from the future; imported traces "
    "have their own. A plan's river levers come on top of each future."
)
_WORDS = {FAILED: "failed", RESTRICTED: "restricted"}


def under_future(scenario: Scenario, future: Future) -> Scenario:
    """With the future's rain and warming on its levers, where searches and maps can move them."""
    if not isinstance(future, ChangedClimate):
        return scenario
    return scenario.moved(rain=future.rain, warming=future.warming, growing=future.growing)


def traces_of(future: Future) -> Future:
    """What is simulated for it. A change of climate is laid over these, so it refits nothing."""
    return future.unchanged if isinstance(future, ChangedClimate) else future


def shares_of_years(inflows: Inflows, scenario: Scenario) -> Shares:
    return {name: each.value for name, each in yearly_risks([run(inflows, scenario)], None).items()}


def meets(shares: Shares, service: LevelOfService) -> bool:
    return all(service.allows(name, share) for name, share in shares.items())


def under_projections(
    inflows: Inflows,
    scenario: Scenario,
    projections: Sequence[Projection],
    progress: Progress = silent,
) -> list[Shares]:
    return [
        shares_of_years(inflows, scenario.moved(rain=rain, warming=warming))
        for _, rain, warming in tracked(projections, progress)
    ]


@dataclass(frozen=True)
class Robustness:
    """Every plan under every future that could be run."""

    plans: Mapping[str, Scenario]
    service: LevelOfService
    shares: dict[str, dict[str, Shares]]
    """By future, and then by plan."""
    refused: dict[str, str]
    """Why each of the other futures could not be run."""
    notes: dict[str, str] = field(default_factory=dict)
    """What each future cannot tell, and what it rests on."""

    @classmethod
    def of(
        cls,
        plans: Mapping[str, Scenario],
        futures: Mapping[str, Future],
        service: LevelOfService,
        shares_of: Callable[[Future, Scenario], Shares],
        fit_of: Callable[[Future], FutureFit],
    ) -> "Robustness":
        shares, refused, notes = {}, {}, {}
        for name, future in futures.items():
            try:
                shares[name] = {plan: shares_of(future, each) for plan, each in plans.items()}
                if (fit := fit_of(future)).name:
                    notes[name] = " ".join([*fit.cautions, *fit.facts])
            except StreamSimError as error:
                refused[name] = str(error)
        return cls(plans, service, shares, refused, notes)

    @property
    def robust_plans(self) -> list[str]:
        rows = self.shares.values()
        return [plan for plan in self.plans if all(meets(r[plan], self.service) for r in rows)]

    def sentence(self) -> str:
        robust, count = self.robust_plans, len(self.shares)
        where = "both futures" if count == 2 else f"all {count} futures"
        if self.refused:
            where = f"the {counted(count, 'future')} that could be run"
        verb = "meet" if len(robust) > 1 else "meets"
        return f"{listed(robust) or 'No plan'} {verb} the target in {where}."

    def key(self) -> str:
        reservoir = max((each.system for each in self.plans.values()), key=lambda r: len(cuts(r)))
        return f"Years in 100, against a target of {service_in_words(self.service, reservoir)}."

    def table(self, marks: tuple[str, str] = ("✓", "✗")) -> pd.DataFrame:
        """A row for each future and a column for each plan, marked as met or missed."""
        rows = [[self._cell(*each, marks) for each in row.items()] for row in self.shares.values()]
        return pd.DataFrame(rows, index=list(self.shares), columns=list(self.plans))

    def numbers(self) -> dict[str, Any]:
        """Plain data, as docs/python.md describes it."""
        futures = {
            future: {
                plan: {**shares, "meets": meets(shares, self.service)}
                for plan, shares in row.items()
            }
            for future, row in self.shares.items()
        }
        return {"futures": futures, "refused": self.refused, "robust_plans": self.robust_plans}

    def _cell(self, plan: str, shares: Shares, marks: tuple[str, str]) -> str:
        """Rounded up to a tenth, so that no figure past its limit reads as within it."""
        shown = [FAILED, RESTRICTED] if cuts(self.plans[plan].system) else [FAILED]
        said = [f"{ceil(round(1000 * shares[n], 6)) / 10:g}\u00a0{_WORDS[n]}" for n in shown]
        return f"{marks[not meets(shares, self.service)]}\u00a0{', '.join(said)}"


@dataclass(frozen=True)
class FutureTraces:
    """A workshop's inflows under any future, outside the dashboard. Each is simulated once."""

    shop: Workshop
    fit: Fit
    all_series: Sequence[SiteSeries]
    traces: int
    seed: int
    _made: dict[str, tuple[FutureFit, Ensemble]] = field(default_factory=dict)

    def under(self, future: Future) -> tuple[FutureFit, Ensemble]:
        if (key := traces_of(future).digest) not in self._made:
            fit = traces_of(future).apply(self.fit)
            self._made[key] = fit, fit.simulate(self.traces, self.shop.horizon, self.seed)
        return self._made[key]

    def inflows(self, future: Future, sites: tuple[str, ...]) -> Inflows:
        return self.shop.inflows(*self.under(future), self.all_series, sites)

    def robustness(self, futures: Mapping[str, Future]) -> Robustness:
        def shares(future: Future, plan: Scenario) -> Shares:
            return shares_of_years(self.inflows(future, plan.sites), under_future(plan, future))

        plans = self.shop.scenarios(self.all_series)
        return Robustness.of(plans, futures, self.shop.service, shares, lambda f: self.under(f)[0])
