"""The sites together: their correlations, their shared droughts, and each one's scores."""

from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from streamsim_core.data.site_series import SiteSeries
from streamsim_core.diagnostics.scoring.scorecard import column_titles, scorecard
from streamsim_core.diagnostics.statistics.basin import Basin, Correlations
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.errors import listed
from streamsim_core.figures.basin import MAX_POINTS, correlation_figure
from streamsim_core.figures.comparison import box_figure
from streamsim_core.figures.scorecard import score_table
from streamsim_core.models.frame.checks.notes import INDEPENDENT
from streamsim_core.progress import tracked
from streamsim_core.ui.diagnostics.common import BOXES
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import ModelEnsembles, simulate_models
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.widgets.common import (
    choose,
    controls,
    lead,
    progress_bar,
    show_chart,
    show_notes,
    switch,
)
from streamsim_core.ui.widgets.text import plain


def basin() -> None:
    work = workspace()
    record, all_series = work.in_use.record, work.in_use.series
    parts = ["Monthly correlation", "Annual correlation", "Drought together", "Scores by site"]
    with (row := controls()):
        part = switch("Check", parts[record.step == "annual" :], "basin-view")
    simulated = simulate_models(record, all_series, work.outside)
    notes = [note for note in simulated.notes if not note.endswith(INDEPENDENT)]
    if apart := [name for name, made in simulated.ensembles.items() if INDEPENDENT in made.notes]:
        st.warning(plain(f"{listed(apart)}: {INDEPENDENT}"), icon=":material/link_off:")
    if part == "Scores by site":
        _scores_by_site(simulated, all_series, row)
    else:
        sites = Basin(all_series)
        notes = [*sites.notes, *notes]
        if part == "Drought together":
            _drought_together(simulated, sites)
        else:
            _correlations(simulated, sites, annual=part == "Annual correlation")
    show_notes(notes)


def _correlations(simulated: ModelEnsembles, sites: Basin, *, annual: bool) -> None:
    found = {
        name: cached((key, _correlate), partial(_correlate, simulated, name, sites))
        for name, key in simulated.keys.items()
    }
    kind = "annual" if annual else "monthly"
    errors = {name: each.errors(sites.recorded)[f"cross_{kind}"] for name, each in found.items()}
    misses = [f"{name} {errors[name]:.2f}" for name in sorted(errors, key=errors.__getitem__)]
    lead(f"Mean error in the {kind} correlations between sites (0 is best): {listed(misses)}.")
    recorded = getattr(sites.recorded, kind)
    figure = correlation_figure(
        [series.site for series in sites.common],
        ["Year"] if annual else sites.common[0].seasons.names,
        recorded,
        {name: getattr(each, kind) for name, each in found.items()},
        simulated.colours,
    )
    caption = f"A point for each pair of sites{'' if annual else ' in each month'}."
    if recorded.size > MAX_POINTS:
        caption += f" {MAX_POINTS:,} of the {recorded.size:,} are drawn; the errors count them all."
    show_chart(figure, "basin-chart", caption)


def _correlate(simulated: ModelEnsembles, name: str, sites: Basin) -> Correlations:
    return sites.correlations(simulated.in_basin(name, sites))


def _drought_together(simulated: ModelEnsembles, sites: Basin) -> None:
    bands = cached(
        (tuple(simulated.keys.items()), Basin.dry_together),
        lambda: sites.dry_together({n: simulated.in_basin(n, sites) for n in simulated.keys}),
    )
    # In a large basin, years that are dry at every last site are too rare to tell models apart.
    told = len(bands.x) - 1 if len(sites.common) <= 6 else len(bands.x) // 2
    shares = listed(f"{name} {levels[2, told]:.0f}" for name, levels in bands.models.items())
    lead(
        f"{bands.x[told]} sites are in drought at once in {bands.recorded[told]:.0f} of 100 "
        f"recorded years; in the traces, {shares}."
    )
    caption = "A site is in drought in a year as dry as the driest fifth of its record."
    show_chart(box_figure([bands], simulated.colours), "basin-chart", f"{caption} {BOXES}")


def _scores_by_site(
    simulated: ModelEnsembles, all_series: list[SiteSeries], row: DeltaGenerator
) -> None:
    with row:
        name = choose("Model scored", list(simulated.ensembles), "basin-model", labelled=False)
    scores = {}
    with progress_bar("Scoring") as progress:
        for site, series in enumerate(tracked(all_series, progress)):
            key = (simulated.keys[name], site, _numbers)
            scores[series.site] = cached(key, partial(_numbers, simulated, name, site, series))
    fidelity = {site: numbers["fidelity"] for site, numbers in scores.items()}
    worst = min(fidelity, key=fidelity.__getitem__)
    lead(
        f"{name} has a mean fidelity of {np.mean(list(fidelity.values())):.2f} over "
        f"{len(scores)} sites, and its lowest is {fidelity[worst]:.2f}, at {worst}."
    )
    titles = column_titles()
    values = np.array([[numbers[column] for column in titles] for numbers in scores.values()])
    show_chart(
        score_table(list(titles.values()), list(scores), values),
        "basin-chart",
        "The Scorecard's columns, with each site held against all of its own record.",
    )


def _numbers(
    simulated: ModelEnsembles, name: str, site: int, series: SiteSeries
) -> dict[str, float]:
    flows = simulated.at_site(name, site, series)
    return scorecard(Comparison(series, {name: flows}))[name].numbers
