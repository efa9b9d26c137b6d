"""Fits, ensembles and comparisons for the settings on screen, computed once and cached."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Concatenate, ParamSpec, TypeVar

import streamlit as st

from streamsim_core.diagnostics.comparison import Comparison, comparison_years
from streamsim_core.ensemble import Ensemble
from streamsim_core.errors import StreamSimError
from streamsim_core.models.fit import Fit, check_size
from streamsim_core.record import digest
from streamsim_core.ui.cache import cached
from streamsim_core.ui.state import ModelChoice, workspace
from streamsim_core.ui.text import plain
from streamsim_core.ui.widgets import progress_bar

MAX_ENSEMBLE_BYTES = 200_000_000
MAX_COMPARED_TRACES = 1000
_P = ParamSpec("_P")
_T = TypeVar("_T")


def fit_for(choice: ModelChoice) -> Fit:
    model, record = choice.build(), workspace().in_use.record
    with progress_bar(f"Fitting {choice.label}") as progress:
        return cached(_fit_key(choice), lambda: model.fit(record, progress=progress))


def ensemble_for(choice: ModelChoice, traces: int, years: int) -> Ensemble:
    series, seed = workspace().in_use.series, workspace().seed
    check_size((traces, years, series[0].seasons.count, len(series)), MAX_ENSEMBLE_BYTES)
    fit = fit_for(choice)
    with progress_bar(f"Simulating {choice.label}") as progress:
        return cached(
            ensemble_key(choice, traces, years),
            lambda: fit.simulate(traces, years, seed, progress=progress),
        )


def ensemble_key(choice: ModelChoice, traces: int, years: int) -> Hashable:
    return (_fit_key(choice), traces, years, workspace().seed)


def _fit_key(choice: ModelChoice) -> Hashable:
    return (digest(workspace().in_use.record), choice.name, choice.build().model_dump_json())


@dataclass(frozen=True)
class Compared:
    """The models that could be simulated, against one site of the record."""

    comparison: Comparison
    ensembles: dict[str, Ensemble]
    key: Hashable

    def result(
        self,
        compute: Callable[Concatenate[Comparison, _P], _T],
        *args: _P.args,
        **kwargs: _P.kwargs,
    ) -> _T:
        """`compute(comparison, ...)`, cached. The arguments must be hashable."""
        key = (self.key, compute, args, tuple(kwargs.items()))
        return cached(key, lambda: compute(self.comparison, *args, **kwargs))


def compare_models(site: int) -> Compared:
    """Simulate every chosen model at the record's length; one that fails says why."""
    work = workspace()
    series = work.in_use.series[site]
    traces, years = min(work.traces, MAX_COMPARED_TRACES), comparison_years(series)
    ensembles, keys = {}, []
    for choice in work.models:
        try:
            ensembles[choice.label] = ensemble_for(choice, traces, years)
            keys.append((choice.label, ensemble_key(choice, traces, years)))
        except StreamSimError as error:
            st.error(plain(f"{choice.label}: {error}"))
    if not ensembles:
        raise StreamSimError("None of the chosen models could be simulated.")
    flows = {label: ensemble.flows[..., site] for label, ensemble in ensembles.items()}
    return Compared(Comparison(series, flows), ensembles, (site, *keys))
