"""The visitor's workshop, and its answers, computed once and cached."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.selection import new_key
from streamsim_core.models.frame.fit import check_size
from streamsim_core.planning.answers import ScenarioResult, answer
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import Scenario
from streamsim_core.planning.workshop import MAX_INFLOW_BYTES, Workshop, model_notes
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import ensemble_for, ensemble_key, fit_for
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


def answering_model() -> ModelChoice:
    models = workspace().models
    return next((choice for choice in models if choice.label == workshop().model), models[0])


@dataclass(frozen=True)
class ScenarioRunner:
    """Questions put to one model. All scenarios share its traces, so a lever refits nothing."""

    choice: ModelChoice

    def answer(self, scenario: Scenario) -> ScenarioResult:
        return self.quickly(answer, scenario)

    def quickly(self, compute: Callable[[Inflows, Scenario], _T], scenario: Scenario) -> _T:
        inflows = self.inflows(scenario.sites)
        return cached((self._key(), compute, scenario), lambda: compute(inflows, scenario))

    def slowly(
        self, label: str, compute: Callable[..., _T], scenario: Scenario, *more: Hashable
    ) -> _T:
        """`compute(inflows, scenario, *more, progress)`, under a progress bar."""
        inflows = self.inflows(scenario.sites)
        key = (self._key(), compute, scenario, more)
        return awaited(label, key, partial(compute, inflows, scenario, *more))

    def notes(self, scenario: Scenario) -> list[str]:
        return model_notes(self._ensemble(), scenario)

    def inflows(self, sites: tuple[str, ...]) -> Inflows:
        work, shop = workspace(), workshop().model_copy()  # it may change while this is computed
        record, all_series = work.in_use.record, work.in_use.series
        check_size((work.traces, shop.horizon, all_series[0].seasons.count, 1), MAX_INFLOW_BYTES)
        fit, ensemble = fit_for(self.choice, record), self._ensemble()
        make = partial(shop.inflows, fit, ensemble, all_series, sites)
        return awaited(f"Simulating {self.choice.label}", (self._key(), sites), make)

    def _ensemble(self) -> Ensemble:
        work = workspace()
        return ensemble_for(self.choice, work.in_use.record, work.traces, workshop().horizon)

    def _key(self) -> Hashable:
        work, shop = workspace(), workshop()
        traces = ensemble_key(self.choice, work.in_use.record, work.traces, shop.horizon)
        return (traces, shop.start, shop.first_year)
