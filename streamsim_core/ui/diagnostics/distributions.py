"""Densities, and the scatters that show whether a model copies the record."""

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from streamsim_core.diagnostics.chart_data import densities as estimates
from streamsim_core.diagnostics.chart_data.pairs import adjacent_pairs, joint_density
from streamsim_core.errors import listed
from streamsim_core.figures.comparison import joint_figure, scatter_figure
from streamsim_core.formatting import amount
from streamsim_core.ui.diagnostics.common import show_bands
from streamsim_core.ui.shell.results import SiteComparison
from streamsim_core.ui.widgets.common import choose, controls, lead, pick_season, show_chart, slider
from streamsim_core.ui.widgets.text import plain

_KINDS = ("Marginal", "Bivariate", "Conditional", "Flow duration")


def densities(compared: SiteComparison) -> None:
    with (row := controls()):
        kind = choose("Density", _KINDS, "density-kind", 160)
    if kind == "Flow duration":
        bands = compared.result(estimates.flow_duration_bands)
        show_bands(compared, bands, "flow-duration", "All months together.", logarithmic=True)
        return
    with row:
        season = pick_season(compared.seasons)
    if kind == "Marginal":
        _marginal(compared, season, row)
        return
    with row:
        bandwidth = _bandwidth()
    if kind == "Bivariate":
        lead("A good model has the record's contours, and its line bends where the record's does.")
        joint = compared.result(joint_density, season, bandwidth)
        caption = "Lines are LOWESS fits. Every panel has the same bandwidth and contour levels."
        show_chart(joint_figure(joint, compared.colours), "joint-density", caption)
    else:
        with row:
            before = _flow_before(compared, season)
        bands = compared.result(estimates.conditional_density, season, bandwidth, before)
        given = amount(before, compared.comparison.series.unit)
        show_bands(compared, bands, "conditional", f"In years when the flow before was {given}.")


def _marginal(compared: SiteComparison, season: int, row: DeltaGenerator) -> None:
    chart = st.container()
    with st.expander("Choose the bandwidth by cross-validation"):
        from_traces = st.toggle(
            "Use the median of the traces' own bandwidths", key="lscv", persist_state="session"
        )
        st.caption(
            "Each is found by least-squares cross-validation (LSCV), as in Figure 11 of "
            "Sharma et al. (1997). A model that repeats values, such as k-NN, narrows it."
        )
    caption = "The record and every trace share one bandwidth"
    with row:
        bandwidth = None if from_traces else _bandwidth()
        estimator = choose("Estimator", list(estimates.ESTIMATORS), "estimator", 170)
    with chart:
        if bandwidth is None:
            bandwidth = compared.result(estimates.median_lscv_bandwidth, season)
            caption += f", the traces' median by LSCV: {bandwidth:.2f} standard deviations"
        bands = compared.result(estimates.marginal_density, season, bandwidth, estimator)
        show_bands(compared, bands, "density", f"{caption}.")


def _bandwidth() -> float:
    return slider("Bandwidth (standard deviations)", 0.1, 1.0, 0.3, 0.05, "bandwidth")


def _flow_before(compared: SiteComparison, season: int) -> float:
    series = compared.comparison.series
    flows = estimates.flows_to_condition_on(series, season - 1)
    title = estimates.flow_title(series, season - 1)
    return st.select_slider(
        plain(f"Given the {title}" if series.seasons.count > 1 else "Given last year's flow"),
        flows,
        flows[len(flows) // 2],
        format_func=amount,
        width=240,
    )


def novelty(compared: SiteComparison) -> None:
    with controls():
        season = pick_season(compared.seasons, labelled=False)
    numbers = {name: score.numbers["novelty"] for name, score in compared.scores().items()}
    known = [f"{name} {value:.2f}" for name, value in numbers.items() if np.isfinite(value)]
    lead(
        f"Novelty, from 0 for a copy to 1 for a real new year: {listed(known)}."
        if known
        else "Novelty is undefined: most of the record's own pairs of months repeat."
    )
    caption = "A good model fills the record's cloud without landing on its points."
    scatter = compared.result(adjacent_pairs, season)
    show_chart(scatter_figure(scatter, compared.colours), "adjacent", caption)
