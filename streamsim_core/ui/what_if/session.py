"""The visitor's workshop, and its answers, computed once and cached."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TypeVar

from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record
from streamsim_core.data.selection import new_key
from streamsim_core.futures.future_fit import FutureFit
from streamsim_core.futures.specs import Future
from streamsim_core.models.frame.checks.size import check_size
from streamsim_core.planning.answers import ScenarioResult, answer
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import Scenario
from streamsim_core.planning.robustness import Robustness, shares_of_years, traces_of, under_future
from streamsim_core.planning.workshop import MAX_INFLOW_BYTES, Workshop, model_notes
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import ensemble_for, ensemble_key, future_fit_for
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.widgets.common import awaited

_T = TypeVar("_T")


def workshop() -> Workshop:
    work = workspace()
    work.workshop = work.workshop or Workshop.of(work.in_use.series)
    if work.workshop.suit(work.in_use.series, work.set_aside):
        work.levers_key = new_key()
    return work.workshop


def show_on_levers(scenario: Scenario) -> None:
    workshop().current, workspace().levers_key = scenario, new_key()


def baseline_is_made_up() -> bool:
    return workshop().is_made_up(workspace().in_use.series)


def answering_model() -> ModelChoice:
    models = workspace().models
    return next((choice for choice in models if choice.label == workshop().model), models[0])


@dataclass(frozen=True)
class ScenarioRunner:
    """Questions put to one model under one future. A lever refits and simulates nothing."""

    choice: ModelChoice
    future: Future = field(default_factory=lambda: workspace().futures.chosen)

    @cached_property
    def fit(self) -> FutureFit:
        return future_fit_for(self.choice, workspace().in_use.record, traces_of(self.future))

    def under_future(self, scenario: Scenario) -> Scenario:
        return under_future(scenario, self.future)

    def robustness(self) -> Robustness:
        """Every scenario under every future."""
        return Robustness.of(
            workshop().scenarios(workspace().in_use.series),
            workspace().futures.by_name,
            workshop().service,
            lambda future, plan: replace(self, future=future).quickly(shares_of_years, plan),
            lambda future: replace(self, future=future).fit,
        )

    def answer(self, scenario: Scenario) -> ScenarioResult:
        return self.quickly(answer, scenario)

    def quickly(self, compute: Callable[[Inflows, Scenario], _T], scenario: Scenario) -> _T:
        inflows, scenario = self.inflows(scenario.sites), self.under_future(scenario)
        return cached((self._key, compute, scenario), lambda: compute(inflows, scenario))

    def slowly(
        self, label: str, compute: Callable[..., _T], scenario: Scenario, *more: Hashable
    ) -> _T:
        """`compute(inflows, scenario, *more, progress)`, under a progress bar."""
        inflows, scenario = self.inflows(scenario.sites), self.under_future(scenario)
        key = (self._key, compute, scenario, more)
        return awaited(label, key, partial(compute, inflows, scenario, *more))

    def notes(self, scenario: Scenario) -> list[str]:
        return model_notes(self.fit, self._ensemble, scenario)

    def inflows(self, sites: tuple[str, ...]) -> Inflows:
        work, shop = workspace(), workshop().model_copy()  # it may change while this is computed
        all_series = work.in_use.series
        check_size((work.traces, shop.horizon, all_series[0].seasons.count, 1), MAX_INFLOW_BYTES)
        make = partial(shop.inflows, self.fit, self._ensemble, all_series, sites)
        return awaited(f"Simulating {self.choice.label}", (self._key, sites), make)

    @cached_property
    def _ensemble(self) -> Ensemble:
        return ensemble_for(*self._run())

    @cached_property
    def _key(self) -> Hashable:
        return (ensemble_key(*self._run()), workshop().start, workshop().first_year)

    def _run(self) -> tuple[ModelChoice, Record, int, int, Future]:
        work, future = workspace(), traces_of(self.future)
        return self.choice, work.in_use.record, work.traces, workshop().horizon, future
