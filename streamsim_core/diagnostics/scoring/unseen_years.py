"""Whether an ensemble's planning figures came true in years that its model did not see."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.diagnostics.statistics.storage import storage_needed
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.moments import mean, pearson, standard_deviation, undefined_as_nan

PROMISE = 0.02
"""The share of years in which the promised demand runs short among the traces."""
_DROUGHT_YEARS = (1, 2, 5, 10)
_YIELDS = (0.5, 0.7, 0.9)
# Volumes and demands here are in mean annual flows of the seen years.
_CAPACITIES = np.array([0.25, 1.0])
_LARGEST_DEMAND = 1.5
_STORAGE_OFFSET = 0.05  # gives a storage of zero a logarithm
_BISECTIONS = 10
_TIE = 1e-9


def score_unseen(flows: Floats, seen: SiteSeries, unseen: SiteSeries) -> dict[str, float]:
    """Out-of-sample coverage, shortfall and CRPS of an ensemble's planning statistics.

    The planning statistics are the mean flow, the driest 1, 2, 5 and 10 years, and the
    sequent-peak storage for yields of 50, 70 and 90 % of the seen mean. The traces are given the
    gaps of `unseen`, and a statistic that it does not define is left out.

    Parameters
    ----------
    flows
        Shaped (trace, year, season), in the record's unit, and at least as long as `unseen`.
    seen
        The years that the model was fitted to.
    unseen
        The years that it is judged on.

    Returns
    -------
    `held`, `box`, `worse`, `short`, `yield`, `crps` and `seasons`, as docs/diagnostics.md defines
    them. `short` and `yield` are NaN unless the seen mean is positive, and `seasons` is NaN for an
    annual record.
    """
    comparison, scale = Comparison(unseen, {"": flows}), float(np.nanmean(np.abs(seen.annual)))
    with undefined_as_nan():
        mean_year = float(np.nanmean(seen.annual) / scale)
        traces, real = (
            replace(each, flows=np.asarray(each.flows, float) / scale, mean_year=mean_year)
            for each in (comparison.models[""], comparison.record)
        )
        annual_sd = float(np.nanstd(seen.annual) / scale)
        simulated, recorded = (_planning_statistics(each) for each in (traces, real))
        errors = fair_crps(simulated, recorded[0])
        errors[: 1 + len(_DROUGHT_YEARS)] /= annual_sd  # the storages are logarithms
        seasons = _seasonal_statistics(traces), _seasonal_statistics(real)[0]
        return {
            "held": coverage(simulated, recorded[0], 0.05, 0.95),
            "box": coverage(simulated, recorded[0], 0.25, 0.75),
            "worse": coverage(simulated, recorded[0], 0.95, 1),
            **_promise_kept(traces, real),
            "crps": float(errors[np.isfinite(errors)].mean()),
            "seasons": coverage(*seasons, 0.05, 0.95) if unseen.seasons.count > 1 else np.nan,
        }


def mean_of_trials(trials: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """Each measure's mean over the trials that define it."""
    with undefined_as_nan():
        return {name: float(np.nanmean([trial[name] for trial in trials])) for name in trials[0]}


def coverage(simulated: Floats, real: Floats, low: float, high: float) -> float:
    """The share of `real` (statistic) that ranks from `low` to `high` in (trace, statistic).

    A value that ties with traces, as a dry month's zero does, is spread evenly over the tied ranks.
    """
    known = np.isfinite(real) & np.isfinite(simulated).any(axis=0)
    simulated, real = simulated[:, known], real[known]
    count = np.isfinite(simulated).sum(axis=0)
    first = (simulated < real - _TIE).sum(axis=0) / count
    last = (simulated <= real + _TIE).sum(axis=0) / count
    overlap = np.maximum(np.minimum(last, high) - np.maximum(first, low), 0)
    untied = 1.0 * ((low <= first) & (first <= high))
    return float(np.divide(overlap, last - first, out=untied, where=last > first).mean())


def fair_crps(simulated: Floats, real: Floats) -> Floats:
    """Continuous ranked probability score, unbiased for the number of traces m.

    mean|x(i) - y| - sum|x(i) - x(j)| / (2 m (m - 1)), the sum being over all i and j.

    Parameters
    ----------
    simulated
        The traces' values x, shaped (trace, statistic).
    real
        The observed values y, shaped (statistic,).

    Returns
    -------
    A score for each statistic, in its unit. Lower is better.
    """
    count = len(simulated)
    signs = 2 * np.arange(count) - count + 1
    between = (np.sort(simulated, axis=0) * signs[:, None]).sum(axis=0) / (count * (count - 1))
    return np.abs(simulated - real).mean(axis=0) - between


def years_short(traces: Traces, capacities: Floats, demands: Floats) -> Floats:
    """For each reservoir and its steady annual demand, the share of whole years that run short.

    A reservoir starts full, and again after a gap.
    """
    capacity, draws = capacities[:, None], np.outer(traces.weights / traces.weights.sum(), demands)
    stored = np.tile(capacity, len(traces.flows))
    short: Bools = np.zeros((traces.flows.shape[1], *stored.shape), bool)
    for year, inflows in enumerate(traces.volumes.transpose(1, 2, 0)):
        for inflow, draw in zip(inflows, draws, strict=True):
            stored = stored + inflow - draw[:, None]
            short[year] |= stored < -_TIE
            stored = np.fmin(np.maximum(stored, 0), capacity)  # fmin fills it in a gap
    return np.asarray(short[np.isfinite(traces.annual[0])].mean(axis=(0, 2)))


def _promise_kept(traces: Traces, real: Traces) -> dict[str, float]:
    if not traces.mean_year > 0:
        return {"short": np.nan, "yield": np.nan}
    capacities = _CAPACITIES * traces.mean_year
    demands, step = np.zeros(len(capacities)), _LARGEST_DEMAND * traces.mean_year
    for _ in range(_BISECTIONS):
        step /= 2
        demands += step * (years_short(traces, capacities, demands + step) <= PROMISE)
    return {
        "short": float(years_short(real, capacities, demands).mean()),
        "yield": float(demands.mean() / traces.mean_year),
    }


def _planning_statistics(traces: Traces) -> Floats:
    """Shaped (trace, statistic), with higher being worse."""
    driest = [np.fmin.reduce(traces.running_mean(years), axis=1) for years in _DROUGHT_YEARS]
    storages = [
        np.log(storage_needed(share).compute(traces) / traces.mean_year + _STORAGE_OFFSET)
        for share in (_YIELDS if traces.mean_year > 0 else ())
    ]
    return np.column_stack([-mean(traces.annual), *np.negative(driest), *storages])


def _seasonal_statistics(traces: Traces) -> Floats:
    flows = traces.flows
    return np.hstack(
        [mean(flows), standard_deviation(flows), pearson(traces.later, traces.lagged(1))]
    )
