"""How a flow depends on the flows before it."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.statistics.comparison import Comparison, QuantileBands
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators import moments
from streamsim_core.estimators.moments import kendall, pearson, quantiles, undefined_as_nan

SIGNIFICANCE = 0.05
_CORRELATIONS = {"Pearson": pearson, "Kendall": kendall}
METHODS = tuple(_CORRELATIONS)


def lag_correlation(lag: int, method: str = "Pearson") -> Statistic:
    """Correlation, across years, of each season's flow with the flow `lag` steps before.

    `method` is "Pearson" or "Kendall" (tau-b). The first year, and any pair with a gap, is left
    out.
    """
    steps = "one step to the next" if lag == 1 else f"{lag} steps before"
    return Statistic(
        f"Lag-{lag} correlation" + ("" if method == "Pearson" else f" ({method})"),
        "none",
        f"How closely a flow follows the one {'' if lag == 1 else f'{lag} steps '}before.",
        lambda t: _CORRELATIONS[method](t.later, t.lagged(lag)),
        (f"links {'from' if lag == 1 else 'to flows'} {steps}", "weak", "strong"),
    )


def past_year_correlation(method: str = "Pearson") -> Statistic:
    """Correlation, across years, of each month's flow with the volume of the 12 months before.

    `method` is as for `lag_correlation`. It is undefined for an annual record.
    """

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
    """Pearson's lag-1 correlation over the pairs in one state.

    Sharma, Tarboton and Lall (1997), Appendix A. The state is whether the earlier flow (`forward`),
    or the later one, is above its median (`wet`).
    """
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
    """Test whether the record's lag-1 correlation differs between high and low flows.

    Sharma, Tarboton and Lall (1997), Appendix A. With correlations r1 and r2 from n1 and n2 pairs,
    (atanh(r1) - atanh(r2)) / sqrt(1 / (n1 - 3) + 1 / (n2 - 3)) is standard normal.

    Returns
    -------
    A row for each season, with both correlations and the two-sided p-value, forward ("After") and
    backward ("Into").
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
    """The seasons in which either p-value of `state_test` is below `SIGNIFICANCE`."""
    return list(test.index[(test.filter(like=": p") < SIGNIFICANCE).any(axis=1)])


def autocorrelation(traces: Traces, lags: int) -> Floats:
    """Sample autocorrelation sum(z(t) z(t + k)) / sum(z(t)^2), shaped (trace, lag).

    z is the flow standardised season by season, and 0 in a gap; k runs from 1 to `lags`.
    """
    scores = moments.departures(traces.flows) / moments.standard_deviation(traces.flows)[:, None]
    steps = np.nan_to_num(scores).reshape(len(scores), -1)
    products = [
        np.einsum("ts,ts->t", steps[:, lag:], steps[:, :-lag]) for lag in range(1, lags + 1)
    ]
    return np.stack(products, axis=1) / np.square(steps).sum(axis=1, keepdims=True)


def autocorrelation_function(comparison: Comparison) -> QuantileBands:
    """Bands of `autocorrelation` to 36 months or 15 years, and at most a third of the record."""
    series = comparison.series
    lags = min(36 if series.seasons.count > 1 else 15, series.flows.size // 3)
    return comparison.bands(
        lambda traces: autocorrelation(traces, lags),
        np.arange(1.0, lags + 1),
        f"Lag ({series.seasons.noun}s)",
        "Autocorrelation",
    )
