"""The Simulate page's outlook: the months ahead, and whether to believe them."""

from functools import partial

import numpy as np
import streamlit as st

from streamsim_core.data.record import Record, digest
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import counted
from streamsim_core.figures.outlook import add_own_skill, outlook_figure, skill_figure
from streamsim_core.formatting import in_100
from streamsim_core.models.frame.uncertainty import other_notes
from streamsim_core.planning.outlooks.hindcast import Hindcast, hindcast
from streamsim_core.planning.outlooks.outlook import longest_lead, outlook
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import fit_for, fit_key
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.widgets.common import (
    awaited,
    choose,
    controls,
    lead,
    show_chart,
    show_notes,
    show_uncertainty,
    showing_errors,
    slider,
)


def show_outlook(choice: ModelChoice, series: SiteSeries) -> None:
    work, noun = workspace(), series.seasons.noun
    record = work.in_use.record.select(sites=[series.site])
    known = {
        series.label(step): int(step) for step in series.steps[np.isfinite(series.flows)][::-1]
    }
    with controls():
        last_step = known[choose("Given the river up to", list(known), f"origin-{digest(record)}")]
        most = longest_lead(series)
        leads = slider(f"{noun.capitalize()}s ahead", 1, most, min(most, 12), 1, f"leads-{most}")
    fit = fit_for(choice, record)
    ahead = cached(
        (outlook, fit_key(choice, record), last_step, leads, work.seed),
        partial(outlook, fit, series, last_step, leads, work.seed),
    )
    odds = ", ".join(f"{kind} in {in_100(share)}" for kind, share in ahead.odds.items())
    period = " to ".join(dict.fromkeys([ahead.labels[0], ahead.labels[-1]]))
    lead(f"{period} turns out {odds}; usually each is 33 of 100.")
    show_uncertainty(choice)
    trust = st.container()
    show_chart(
        outlook_figure(ahead, series.unit, choice.colour),
        "outlook",
        f"Dry, normal and wet are thirds of the record's totals for such {noun}s. The k-NN "
        "forecast is the weighted mean of what followed the most similar years.",
    )
    with showing_errors():
        tried, season = _hindcast(choice, record), last_step % series.seasons.count
        own, name = tried.by_season[season], series.seasons.names[season]
        trust.write(f"{_trust(tried, season, leads, series)} {_held(tried, leads, noun)}")
        figure = skill_figure(tried.overall, noun, choice.colour)
        if series.seasons.count > 1:
            add_own_skill(figure, f"From {name} alone", own)
        show_chart(
            figure,
            "outlook-skill",
            f"Outlooks from every {noun}, over {tried.overall.years} years, by fits that left the "
            "year out. 1 is perfect and 0 is the usual range; whiskers are two standard errors.",
        )
    show_notes(other_notes(fit.notes))


def _hindcast(choice: ModelChoice, record: Record) -> Hindcast:
    seed = workspace().seed
    return awaited(
        "Trying the outlook on every recorded year",
        (hindcast, fit_key(choice, record), seed),
        partial(hindcast, choice.build(), record, seed),
    )


def _trust(tried: Hindcast, season: int, leads: int, series: SiteSeries) -> str:
    overall, own = (s.leads_with_skill(leads) for s in (tried.overall, tried.by_season[season]))
    noun, name = series.seasons.noun, series.seasons.names[season]
    if max(overall, own) == 0:
        return "**This outlook has no skill:** in past years it was no better than the usual range."
    said = f"In past years such outlooks had skill for **{counted(overall, noun)}** ahead"
    said += ", and no steady skill beyond." if overall < leads else "."
    if own != overall:
        alone = f"it lasted {counted(own, noun)}" if own else "**no skill** could be shown"
        said += f" From {name} alone, {alone}."
    return said


def _held(tried: Hindcast, leads: int, noun: str) -> str:
    shares = " and ".join(
        f"{in_100(tried.held[ahead - 1])} outcomes {counted(ahead, noun)} ahead"
        for ahead in sorted({1, leads})
    )
    return f"The 5–95% range should hold 90 of 100, and held {shares}."
