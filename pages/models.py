"""Models: choose and set up the generators, and see what each one fitted."""

import pandas as pd
import streamlit as st

from streamsim_core.figures.fitted import fit_plot_figure
from streamsim_core.models.frame.fit import fit_summaries
from streamsim_core.models.registry import MODELS
from streamsim_core.study.schema import MAX_MODELS
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import fit_for, fit_key
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.widgets.common import (
    controls,
    lead,
    pick_model,
    pick_season,
    pick_site,
    show_chart,
    show_notes,
)
from streamsim_core.ui.widgets.influence import show_influence
from streamsim_core.ui.widgets.settings_form import settings_form
from streamsim_core.ui.widgets.text import plain

work = workspace()


def add_model() -> None:
    if name := st.session_state["add-model"]:
        st.session_state.model = work.add_model(name).label
        st.session_state["add-model"] = None


def remove_model(choice: ModelChoice) -> None:
    work.models.remove(choice)
    st.session_state.model = work.models[0].label


st.title("Models", anchor=False)
with st.container(horizontal=True, vertical_alignment="center"):
    choice = pick_model()
    full = len(work.models) >= MAX_MODELS
    st.selectbox(
        "Add a model",
        list(MODELS),
        None,
        format_func=lambda name: f"{MODELS[name].label}: {MODELS[name].title}",
        placeholder=f"At most {MAX_MODELS} models"
        if full
        else "Add a model, or the same one again",
        key="add-model",
        on_change=add_model,
        disabled=full,
        label_visibility="collapsed",
        width=320,
    )
    st.button(
        f"Remove {plain(choice.label)}",
        on_click=remove_model,
        args=(choice,),
        disabled=len(work.models) == 1,
        type="tertiary",
        icon=":material/delete:",
    )

model = MODELS[choice.name]
lead(model.title)
st.write(model.summary)
with controls():
    site = pick_site(work.in_use.record.sites)
    seasons = work.in_use.series[site].seasons
    season = pick_season(seasons)
    with st.expander("Settings", icon=":material/tune:"):
        settings_form(choice)

fit = fit_for(choice, work.in_use.record)
fitted = fit_summaries(fit)[site]
plots = fitted.plots(season)
for number, (column, plot) in enumerate(zip(st.columns(len(plots)), plots, strict=True)):
    with column:
        caption = f"{plot.title}. {plot.caption}"
        show_chart(fit_plot_figure(plot, choice.colour), f"fitted-{number + 1}", caption)
show_notes(fit.notes)
with st.spinner("Comparing the four distances"):
    key = (fit_key(choice, work.in_use.record), "distances", site, season)
    report = cached(key, lambda: fitted.distances(season))
if report:
    show_influence(report.names, report.metrics, report.errors, "influence")

st.subheader("What was fitted", anchor=False)
table = pd.DataFrame(map(fitted.summary, range(seasons.count)), index=seasons.names)
st.dataframe(table.round(3), height="content", placeholder="–")
