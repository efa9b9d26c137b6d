"""Which predictors matter, and whether weighting them helps."""

from collections.abc import Mapping, Sequence

import numpy as np
import streamlit as st

from streamsim_core.arrays import Floats
from streamsim_core.errors import listed
from streamsim_core.estimators.neighbours.distances import Metric
from streamsim_core.estimators.neighbours.influence import Influence, convergence_note
from streamsim_core.figures.influence import errors_figure, weights_figure
from streamsim_core.ui.widgets.common import lead, show_chart
from streamsim_core.ui.widgets.text import plain

_MOST_NAMED = 3
# As multiples of an equal share.
_LEADING, _NEGLIGIBLE = 1.15, 0.25
_IN_SAMPLE = "Each case predicted from the others. Tuning on them flatters W."
_HELD_OUT = "Each day predicted from other years, with weights that were not fitted to its own."


def show_influence(
    names: Sequence[str],
    metrics: Mapping[str, Metric],
    errors: Mapping[str, float],
    key: str,
    unit: str = "",
    margins: Mapping[str, float] | None = None,
) -> None:
    """`metrics` and `errors` are by distance; `unit` is that of the errors.

    Errors on held-out years come with `margins`, within which a difference from plain is chance.
    """
    weighted = metrics.get("influence") or metrics.get("regression")
    if weighted is None:
        lead("This distance counts every predictor equally.")
    else:
        lead(f"{which_matter(names, weighted.weights)} {_gain(weighted.name, errors, margins)}")
    influence = weighted.influence if weighted else None
    left, right = st.columns([2, 1])
    with left:
        show_chart(weights_figure(names, metrics), f"{key}-weights", _caption(influence))
    with right:
        caption = _HELD_OUT if margins else _IN_SAMPLE
        show_chart(errors_figure(errors, unit), f"{key}-errors", caption)
    if influence and not influence.converged:
        st.warning(plain(convergence_note(influence)), icon=":material/warning:")


def which_matter(names: Sequence[str], weights: Floats) -> str:
    if len(names) == 1:
        return f"The only predictor is {names[0]}."
    order, relative = np.argsort(-weights, kind="stable"), weights * len(names)
    leading = [f"{names[i]} ({weights[i]:.0%})" for i in order if relative[i] >= _LEADING]
    idle = [names[i] for i in order if relative[i] < _NEGLIGIBLE]
    most = f"What matters most: {listed(leading[:_MOST_NAMED])}."
    least = f" Hardly at all: {listed(idle, _MOST_NAMED)}." if idle else ""
    return (most if leading else "No predictor stands out.") + least


def _gain(distance: str, errors: Mapping[str, float], margins: Mapping[str, float] | None) -> str:
    if not errors.get("plain") or distance not in errors:
        return ""
    change = errors[distance] / errors["plain"] - 1
    if abs(change) < 0.005:
        return "Weighting them leaves the error as it was."
    gain = f"Weighting them {'cuts' if change < 0 else 'raises'} the error by {abs(change):.0%}"
    if margins is None:
        return f"{gain}."
    by_chance = abs(errors[distance] - errors["plain"]) <= margins[distance]
    return f"{gain} on unseen years{', which could be chance' * by_chance}."


def _caption(influence: Influence | None) -> str:
    if influence is None or len(influence.draws) == 1:
        return "Each predictor's share of the distance."
    return (
        "Boxes are the quartiles of the sampler's draws, with 5 and 95% whiskers; it accepted "
        f"{influence.acceptance_rate:.1%} of its proposals, and R-hat is {influence.r_hat:.2f}. "
        "A predictor may weigh little because another says the same."
    )
