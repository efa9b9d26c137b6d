"""Fits, ensembles and comparisons for the settings on screen, computed once and cached."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Concatenate, ParamSpec, TypeVar

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record, digest
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.diagnostics.scoring.scorecard import Score, score
from streamsim_core.diagnostics.statistics.basin import Basin, check_external
from streamsim_core.diagnostics.statistics.comparison import Comparison, comparison_years
from streamsim_core.diagnostics.statistics.external import flows_like
from streamsim_core.errors import StreamSimError
from streamsim_core.figures.style import OUTSIDE_COLOUR
from streamsim_core.futures.future_fit import FutureFit
from streamsim_core.futures.specs import Future, ImportedFuture
from streamsim_core.models.frame.checks.notes import each_once
from streamsim_core.models.frame.checks.size import check_size
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.uncertainty import other_notes
from streamsim_core.progress import Progress, tracked
from streamsim_core.study.future_list import WHOLE_RECORD
from streamsim_core.ui.shell.cache import cached, weigh_again
from streamsim_core.ui.shell.state import ExternalEnsemble, ModelChoice, workspace
from streamsim_core.ui.widgets.common import awaited, progress_bar, showing_errors

MAX_ENSEMBLE_BYTES = 200_000_000
MAX_YEARS = 10_000
MAX_SITES = 200
COMPARED_TRACES = (50, 1000)
_P = ParamSpec("_P")
_T = TypeVar("_T")


def fit_for(choice: ModelChoice, record: Record) -> Fit:
    if len(record.sites) > MAX_SITES:
        raise StreamSimError(
            f"The dashboard fits at most {MAX_SITES} sites at once, not {len(record.sites):,}. "
            "Choose fewer on the Data page, or use streamsim simulate."
        )
    model, key = choice.build(), fit_key(choice, record)
    return awaited(f"Fitting {choice.label}", key, lambda p: model.fit(record, progress=p))


def future_fit_for(choice: ModelChoice, record: Record, future: Future) -> FutureFit:
    key = (fit_key(choice, record), future_key(future))
    return awaited("Preparing the future", key, partial(future.apply, fit_for(choice, record)))


def ensemble_for(
    choice: ModelChoice, record: Record, traces: int, years: int, future: Future = WHOLE_RECORD
) -> Ensemble:
    seed, seasons = workspace().seed, 1 if record.step == "annual" else 12
    check_size((traces, years, seasons, len(record.sites)), MAX_ENSEMBLE_BYTES)
    if years > MAX_YEARS:
        raise StreamSimError(
            f"The dashboard simulates at most {MAX_YEARS:,} years a trace, not {years:,}. "
            "Ask for more and shorter traces, or use streamsim simulate."
        )
    fit, fitted = fit_for(choice, record), fit_key(choice, record)
    if future != WHOLE_RECORD:
        fit = future_fit_for(choice, record, future)

    def simulate(progress: Progress) -> Ensemble:
        try:
            return fit.simulate(traces, years, seed, progress=progress)
        finally:
            weigh_again(fitted)

    key = ensemble_key(choice, record, traces, years, future)
    return awaited(f"Simulating {choice.label}", key, simulate)


def ensemble_key(
    choice: ModelChoice, record: Record, traces: int, years: int, future: Future = WHOLE_RECORD
) -> Hashable:
    key = (fit_key(choice, record), traces, years, workspace().seed)
    return key if future == WHOLE_RECORD else (*key, future_key(future))


def future_key(future: Future) -> Hashable:
    """Python remembers a string's hash, which spares reading imported flows at every lever."""
    return hash(future) if isinstance(future, ImportedFuture) else future.digest


def fit_key(choice: ModelChoice, record: Record) -> Hashable:
    return (digest(record), choice.name, choice.build().model_dump_json())


def with_uncertainty(choice: ModelChoice, on: bool) -> ModelChoice:
    """A copy with record uncertainty on or off; always off for a model that cannot carry it."""
    return replace(choice, settings=choice.build().with_record_uncertainty(on).model_dump())


def compared_traces() -> int:
    return min(max(workspace().traces, COMPARED_TRACES[0]), COMPARED_TRACES[1])


@dataclass(frozen=True)
class SiteComparison:
    """The models that could be simulated, against one site of the record."""

    comparison: Comparison
    keys: dict[str, Hashable]
    """For each model, what its traces and the record they are held against were made from."""
    colours: dict[str, str]
    notes: list[str]

    @property
    def seasons(self) -> Seasons:
        return self.comparison.series.seasons

    def result(
        self,
        compute: Callable[Concatenate[Comparison, _P], _T],
        *args: _P.args,
        **kwargs: _P.kwargs,
    ) -> _T:
        """`compute(comparison, ...)`, cached. The arguments must be hashable."""
        key = (tuple(self.keys.items()), compute, args, tuple(kwargs.items()))
        return cached(key, lambda: compute(self.comparison, *args, **kwargs))

    def scores(self) -> dict[str, Score]:
        """Cached model by model, so that adding one does not score the others again."""
        record, scores = self.comparison.record, {}
        with progress_bar("Scoring") as progress:
            for name, traces in tracked(self.comparison.models.items(), progress):
                scores[name] = cached((self.keys[name], score), partial(score, traces, record))
        return scores


@dataclass
class ModelEnsembles:
    """The chosen models' ensembles, and perhaps another program's, by their labels."""

    ensembles: dict[str, Ensemble]
    keys: dict[str, Hashable]
    colours: dict[str, str]
    notes: list[str]
    outside: str | None = None

    def add_outside(self, outside: ExternalEnsemble, all_series: Sequence[SiteSeries]) -> None:
        """Refuses an ensemble that cannot be held against these sites."""
        check_external(outside.ensemble, all_series)
        name = outside.ensemble.model + " (file)" * (outside.ensemble.model in self.colours)
        self.ensembles[name], self.colours[name] = outside.ensemble, OUTSIDE_COLOUR
        self.keys[name] = (digest(workspace().in_use.record), outside.key)
        self.outside = name

    def at_site(self, name: str, site: int, series: SiteSeries) -> Floats:
        if name == self.outside:
            return flows_like(self.ensembles[name], series)[: COMPARED_TRACES[1]]
        return self.ensembles[name].flows[..., site]

    def in_basin(self, name: str, basin: Basin) -> Floats:
        if name == self.outside:
            return basin.flows_of(self.ensembles[name])[: COMPARED_TRACES[1]]
        return self.ensembles[name].flows


def simulate_models(
    record: Record, all_series: Sequence[SiteSeries], outside: ExternalEnsemble | None
) -> ModelEnsembles:
    """Fit every chosen model to `record` and simulate it for these sites; a failure says why.

    Record uncertainty is left off: in-sample, wider bands would only score higher.
    """
    work, years = workspace(), max(map(comparison_years, all_series))
    traces = compared_traces()
    notes = [] if traces == work.traces else [f"These checks use {traces:,} traces."]
    made = ModelEnsembles({}, {}, work.colours, notes)
    for choice in work.models:
        with showing_errors(f"{choice.label}: "):
            run = (with_uncertainty(choice, False), record, traces, years)
            made.ensembles[choice.label] = ensemble_for(*run)
            made.keys[choice.label] = ensemble_key(*run)
    notes += each_once([*made.ensembles], [other_notes(e.notes) for e in made.ensembles.values()])
    if outside:
        with showing_errors():
            made.add_outside(outside, all_series)
    if not made.ensembles:
        raise StreamSimError("None of the chosen models could be simulated.")
    return made


def compare_models(site: int) -> SiteComparison:
    """Every chosen model, without record uncertainty, against one site of its own record."""
    work = workspace()
    record, series = work.in_use.record, work.in_use.series[site]
    made = simulate_models(record, [series], work.outside)
    against = (digest(record), series.site, series.first_year, comparison_years(series))
    flows = {name: made.at_site(name, site, series) for name in made.ensembles}
    keys: dict[str, Hashable] = {name: (against, key) for name, key in made.keys.items()}
    return SiteComparison(Comparison(series, flows), keys, made.colours, made.notes)
