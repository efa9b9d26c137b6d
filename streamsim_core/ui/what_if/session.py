"""The visitor's workshop, and its answers, computed once and cached."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from streamsim_core.data.selection import new_key
from streamsim_core.models.frame.basin import stacked
from streamsim_core.models.frame.fit import INDEPENDENT, check_size, continue_from
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.frame.uncertainty import other_notes
from streamsim_core.planning.answers import ScenarioResult, answer
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import Scenario
from streamsim_core.planning.workshop import Workshop
from streamsim_core.progress import Progress
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import MAX_ENSEMBLE_BYTES, ensemble_for, ensemble_key, fit_for
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.widgets.common import awaited

# Operating a reservoir takes several arrays as large as its inflows.
_MAX_INFLOW_BYTES = MAX_ENSEMBLE_BYTES // 4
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
        inflows = self._inflows(scenario.sites)
        return cached((self._key(), answer, scenario), lambda: answer(inflows, scenario))

    def slowly(
        self, label: str, compute: Callable[..., _T], scenario: Scenario, more: Hashable
    ) -> _T:
        """`compute(inflows, scenario, more, progress)`, under a progress bar."""
        inflows = self._inflows(scenario.sites)
        key = (self._key(), compute, scenario, more)
        return awaited(label, key, partial(compute, inflows, scenario, more))

    def notes(self, scenario: Scenario) -> list[str]:
        """All but the one on record uncertainty, which belongs beside the answer."""
        record = workspace().in_use.record
        notes = ensemble_for(self.choice, record, workspace().traces, workshop().horizon).notes
        return [n for n in other_notes(notes) if n != INDEPENDENT or len(scenario.sites) > 1]

    def _key(self) -> Hashable:
        work, shop = workspace(), workshop()
        return (
            ensemble_key(self.choice, work.in_use.record, work.traces, shop.horizon),
            shop.start,
        )

    def _inflows(self, sites: tuple[str, ...]) -> Inflows:
        work, shop = workspace(), workshop()
        record, all_series = work.in_use.record, work.in_use.series
        check_size((work.traces, shop.horizon, all_series[0].seasons.count, 1), _MAX_INFLOW_BYTES)
        ensemble = ensemble_for(self.choice, record, work.traces, shop.horizon)
        flows, draws = ensemble.flows, ensemble.parameter_draws
        if shop.start == "typical":
            steps = flows.reshape(len(flows), -1, len(all_series))
            return cached(
                (self._key(), sites), lambda: Inflows.of(steps, all_series, sites, draws=draws)
            )
        fit, first = fit_for(self.choice, record), all_series[0]
        last = first.steps[np.isfinite(stacked(all_series)).any(axis=2)].max()
        start = InitialConditions(
            {series.site: series for series in all_series}, np.array([last + 1])
        )
        traces, seed = work.traces, work.seed  # the workspace may change while this is computed

        def onward(progress: Progress) -> Inflows:
            steps = continue_from(fit, start, traces, flows[0, :, :, 0].size, seed, progress)
            return Inflows.of(steps, all_series, sites, start.season, draws)

        return awaited(f"Simulating {self.choice.label}", (self._key(), sites), onward)
