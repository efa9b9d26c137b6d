"""How a flow depends on the flows before it."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.scoring.comparison import Comparison, QuantileBands
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators import moments
from streamsim_core.estimators.moments import kendall, pearson, quantiles, undefined_as_nan

SIGNIFICANCE = 0.05
_CORRELATIONS = {"Pearson": pearson, "Kendall": kendall}
METHODS = tuple(_CORRELATIONS)


def lag_correlation(lag: int, method: str = "Pearson") -> Statistic:
    steps = "one step to the next" if lag == 1 else f"{lag} steps before"
    return Statistic(
        f"Lag-{lag} correlation" + ("" if method == "Pearson" else f" ({method})"),
        "none",
        f"How closely a flow follows the one {'' if lag == 1 else f'{lag} steps '}before.",
        lambda t: _CORRELATIONS[method](t.later, t.lagged(lag)),
        (f"links {'from' if lag == 1 else 'to flows'} {steps}", "weak", "strong"),
    )


def past_year_correlation(method: str = "Pearson") -> Statistic:
    def compute(traces: Traces) -> Floats:
        if len(traces.weights) == 1:  # an annual record's past year is lag 1 again
            return np.full((len(traces.flows), 1), np.nan)
        return _CORRELATIONS[method](traces.later, traces.past_year())

    return Statistic(
        "Correlation with the past year" + ("" if method == "Pearson" else f" ({method})"),
        "none",
        "How closely a month follows the total of the 12 months before it.",
        compute,
        ("links to the past year's flow", "weak", "strong"),
    )


def _in_state(traces: Traces, *, wet: bool, forward: bool) -> tuple[Floats, Floats]:
    """Pairs of adjacent flows; NaN unless the earlier (`forward`) or later one is in that state."""
    now, before = traces.later, traces.lagged(1)
    state = before + 0 * now if forward else now + 0 * before
    above = state > quantiles(state, [0.5])[0][:, None]
    return np.where(above == wet, now, np.nan), before


def _state_correlation(*, wet: bool, forward: bool) -> Statistic:
    when = f"{'after' if forward else 'into'} {'high' if wet else 'low'} flows"
    pairs = partial(_in_state, wet=wet, forward=forward)
    return Statistic(
        f"Correlation {when}",
        "none",
        f"The link to the step before, in the years when {'that' if forward else 'this'} one was "
        f"{'above' if wet else 'at or below'} its median (Sharma's "
        f"{'above' if wet else 'below'} and {'forward' if forward else 'back'}).",
        lambda t: pearson(*pairs(t)),
        (f"links {when}", "weak", "strong"),
    )


LAG_1 = lag_correlation(1)
FORWARD = tuple(_state_correlation(wet=wet, forward=True) for wet in (True, False))
BACKWARD = tuple(_state_correlation(wet=wet, forward=False) for wet in (True, False))


def state_test(comparison: Comparison) -> pd.DataFrame:
    """Whether the record's correlation differs between high and low flows (Sharma et al. 1997).

    The difference of the two Fisher transforms, over its standard error, is standard normal.
    """
    columns: dict[str, Floats] = {}
    with undefined_as_nan():
        for word, forward in (("After", True), ("Into", False)):
            halves = [_in_state(comparison.record, wet=w, forward=forward) for w in (True, False)]
            high, low = (pearson(*half)[0] for half in halves)
            counts = np.array([np.isfinite(sum(half)).sum(axis=1)[0] for half in halves])
            error = np.sqrt((1 / np.where(counts > 3, counts - 3, np.nan)).sum(axis=0))
            p_value = 2 * ndtr(-np.abs(np.arctanh(high) - np.arctanh(low)) / error)
            columns |= {f"{word} high": high, f"{word} low": low, f"{word}: p": p_value}
    return pd.DataFrame(columns, index=comparison.series.seasons.names)


def state_dependent_seasons(test: pd.DataFrame) -> list[str]:
    return list(test.index[(test.filter(like=": p") < SIGNIFICANCE).any(axis=1)])


def autocorrelation(traces: Traces, lags: int) -> Floats:
    """At lags 1 to `lags`, of flows standardised season by season."""
    scores = moments.departures(traces.flows) / moments.standard_deviation(traces.flows)[:, None]
    steps = np.nan_to_num(scores).reshape(len(scores), -1)
    products = [
        np.einsum("ts,ts->t", steps[:, lag:], steps[:, :-lag]) for lag in range(1, lags + 1)
    ]
    return np.stack(products, axis=1) / np.square(steps).sum(axis=1, keepdims=True)


def autocorrelation_function(comparison: Comparison) -> QuantileBands:
    series = comparison.series
    lags = min(36 if series.seasons.count > 1 else 15, series.flows.size // 3)
    return comparison.bands(
        lambda traces: autocorrelation(traces, lags),
        np.arange(1.0, lags + 1),
        f"Lag ({series.seasons.noun}s)",
        "Autocorrelation",
    )
