"""Diagnostics: the chosen models side by side against the record."""

import streamlit as st

from streamsim_core.diagnostics.comparison import Comparison
from streamsim_core.diagnostics.densities import marginal_density
from streamsim_core.diagnostics.pairs import adjacent_pairs
from streamsim_core.diagnostics.statistics import BASIC
from streamsim_core.errors import listed
from streamsim_core.figures.comparison import band_figure, box_figure, scatter_figure
from streamsim_core.ui.results import compare_models
from streamsim_core.ui.state import workspace
from streamsim_core.ui.widgets import (
    choose,
    lead,
    pick_season,
    pick_site,
    show_chart,
    show_notes,
    switch,
)

work = workspace()
st.title("Diagnostics", anchor=False)
with st.container(horizontal=True, vertical_alignment="bottom"):
    view = switch("View", ["Statistics", "Densities", "Adjacent months"], "diagnostics-view")
    site = pick_site(work.in_use.record.sites)
compared = compare_models(site)
seasons = compared.comparison.series.seasons

if view == "Statistics":
    statistics = {statistic.name: statistic for statistic in BASIC}
    statistic = statistics[choose("Statistic", list(statistics), "statistic")]
    spreads = [compared.result(Comparison.by_season, statistic)]
    if seasons.count > 1:
        spreads.append(compared.result(Comparison.for_the_year, statistic))
    hits = [f"{spreads[0].inside(name).sum()} for {name}" for name in spreads[0].models]
    lead(f"Of {spreads[0].defined.sum()} recorded values, the boxes hold {listed(hits)}.")
    caption = f"{statistic.meaning} Boxes are the traces' quartiles, with 5 and 95% whiskers."
    show_chart(box_figure(spreads, work.colours), "statistic-chart", caption)
elif view == "Densities":
    season = pick_season(seasons)
    if density := compared.result(marginal_density, season, 0.3):
        lead("A good model keeps the record's curve inside its bands.")
        show_chart(band_figure(density, work.colours), "density")
    else:
        st.info("The recorded flow is the same in every year, so it has no density.")
else:
    scatter = compared.result(adjacent_pairs, pick_season(seasons))
    lead("A good model fills the record's cloud without landing on its points.")
    show_chart(scatter_figure(scatter, work.colours), "adjacent")

show_notes(f"{name}: {note}" for name, run in compared.ensembles.items() for note in run.notes)
