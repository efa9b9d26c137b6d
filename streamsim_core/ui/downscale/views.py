"""The Downscale page's views: the rain itself, then the evidence for it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import streamlit as st

from streamsim_core.downscaling.calendar import season_labels
from streamsim_core.downscaling.climate import MEAN_DRY_SPELL, MEAN_WET_SPELL, SPELLS
from streamsim_core.downscaling.evaluation import summary
from streamsim_core.downscaling.library import WET_MM
from streamsim_core.downscaling.scores import ALL_DAYS, AMOUNT, EXPECTED, chance_success
from streamsim_core.downscaling.tables import values_on
from streamsim_core.errors import counted
from streamsim_core.estimators.neighbours.distances import TITLES
from streamsim_core.figures import downscaling as figures
from streamsim_core.formatting import amount, in_100
from streamsim_core.ui.downscale.results import DownscalingResults, download_realisations
from streamsim_core.ui.widgets.common import choose, controls, lead, show_chart, show_notes, switch
from streamsim_core.ui.widgets.influence import show_influence

_EVERY_STATION = "Mean of the stations"
_DAY_AHEAD = "Each day is drawn from all the others, knowing how wet yesterday was."
_FREE_RUN = "From a free run over the record's days, which knows only its own yesterday."


def rain(results: DownscalingResults) -> None:
    work, library, run = results.work, results.library, results.realisations()
    top, labels = st.container(), season_labels(run.dates)
    with controls():
        options = [_EVERY_STATION, *library.stations]
        station = choose("Station", options, "downscale-station", 240, labelled=False)
        seasons = list(dict.fromkeys(labels.tolist()))[::-1]
        shown = labels == choose("Season", seasons, "downscale-season", 130, labelled=False)
        download_realisations(run, work)
    names = library.stations if station == _EVERY_STATION else (station,)
    daily = library.rain[:, [library.stations.index(name) for name in names]].mean(axis=1)
    recorded = values_on(work.rain.select(sites=names), run.dates[shown]).mean(axis=1)
    simulated = daily[run.sources]
    with top:
        where = "across the stations" if station == _EVERY_STATION else f"at {station}"
        period = "the other period" if work.other_period else "the record's period"
        lead(
            f"Downscaled rain for {period} averages {amount(simulated.mean())} mm a day {where}; "
            f"the record has {amount(daily.mean())}."
        )
    show_chart(
        figures.rain_figure(run.dates[shown], simulated[:, shown], recorded, work.distance),
        "downscaled-rain",
        f"{counted(len(run.sources), 'realisation')}. Each day takes the rain, at every station, "
        f"of one of the {results.metric(work.distance).k} most similar among "
        f"{len(library.dates):,} recorded days"
        f"{'' if work.other_period else ', never its own'}.",
    )
    show_notes(results.period().notes)


def predictors(results: DownscalingResults) -> None:
    evaluations = results.evaluations()
    metrics = {distance: evaluation.metric for distance, evaluation in evaluations.items()}
    held_out = results.held_out()
    errors = held_out.errors if held_out else summary(evaluations)["errors"][EXPECTED]
    margins = held_out.margins if held_out else None
    show_influence(results.library.names, metrics, errors, "downscale", "mm²", margins)
    if len(results.library.ks) > 1:
        chosen = ", ".join(f"{TITLES[name]} {metric.k}" for name, metric in metrics.items())
        st.caption(f"The best k, up to {results.library.ks[-1]}: {chosen}.")


def errors(results: DownscalingResults) -> None:
    evaluations = results.evaluations()
    numbers = summary(evaluations)
    daily, won = numbers["errors"][AMOUNT], numbers["stations_won"][AMOUNT]
    best = min(daily, key=daily.__getitem__)
    if len(daily) == 1:
        lead(f"The mean square error of a day's rain is {amount(daily[best])} mm².")
    else:
        lead(
            f"{TITLES[best]} has the least error in a day's rain, {amount(daily[best])} mm² "
            f"against at most {amount(max(daily.values()))}, and leads at {won[best]:.0%} of "
            "the stations."
        )
    st.table(_error_table(numbers["errors"], numbers["stations_won"]), border="horizontal")
    st.caption(
        f"Mean square errors and, in brackets, the share of stations where each is least. "
        f"{_DAY_AHEAD} The last rows class days by the share of stations that were wet."
    )
    attribute = choose("By station", list(numbers["errors"]), "downscale-attribute", 280)
    values = {distance: each.errors[attribute] for distance, each in evaluations.items()}
    unit = " (mm²)" if attribute.endswith("(mm²)") else ""
    show_chart(figures.error_figure(results.library.stations, values, unit), "downscale-errors")


def wet_or_dry(results: DownscalingResults) -> None:
    evaluations, library, distance = results.evaluations(), results.library, results.work.distance
    rates, by_chance = summary(evaluations)["success"], chance_success(library.rain)
    lead(
        f"{TITLES[distance]} gets wet or dry right on {in_100(rates[ALL_DAYS][distance])} days; "
        f"chance would get {in_100(by_chance.mean())}."
    )
    days = switch("Days", list(rates), "downscale-days")
    values = {name: evaluation.success[days] for name, evaluation in evaluations.items()}
    show_chart(
        figures.success_figure(library.stations, values, by_chance if days == ALL_DAYS else None),
        "downscale-success",
        f"Wet is {WET_MM} mm or more. {_DAY_AHEAD} A wet or dry day before counts when the record "
        "and the realisation agree on it.",
    )


def spells(results: DownscalingResults) -> None:
    evaluations, distance = results.evaluations(), results.work.distance
    means = summary(evaluations)["free_run"]
    wet, dry = means[MEAN_WET_SPELL], means[MEAN_DRY_SPELL]
    lead(
        f"Wet spells last {wet[distance]:.1f} days and dry ones {dry[distance]:.1f}; in the "
        f"record, {wet['record']:.1f} and {dry['record']:.1f}."
    )
    name = switch("Spell", SPELLS, "downscale-spell")
    values = {each: evaluation.spells[name] for each, evaluation in evaluations.items()}
    show_chart(
        figures.spell_figure(results.library.stations, values, name),
        "downscale-spells",
        f"{_FREE_RUN} A gap ends a spell. Boxes are quartiles, with 5 and 95% whiskers.",
    )


def correlation(results: DownscalingResults) -> None:
    if len(results.library.stations) == 1:
        lead("With one station there is no correlation between stations to keep.")
        return
    pairs = {name: each.correlations for name, each in results.evaluations().items()}
    kept = pairs[results.work.distance]
    lead(
        f"Stations rain together with a correlation of {np.mean(kept.typical):.2f} on average; "
        f"in the record, {np.mean(kept.recorded):.2f}."
    )
    show_chart(
        figures.correlation_figure(results.library.stations, pairs),
        "downscale-correlation",
        f"A point for each pair of stations, of their daily amounts. {_FREE_RUN}",
    )


def _error_table(
    errors: Mapping[str, Mapping[str, float]], won: Mapping[str, Mapping[str, float]]
) -> pd.DataFrame:
    def cell(attribute: str, distance: str) -> str:
        values = errors[attribute]
        text = amount(values[distance])
        if len(values) == 1:
            return text
        marked = f"**{text}**" if values[distance] == min(values.values()) else text
        return f"{marked} ({won[attribute][distance]:.0%})"

    rows = {a: {TITLES[d]: cell(a, d) for d in values} for a, values in errors.items()}
    return pd.DataFrame.from_dict(rows, orient="index")
