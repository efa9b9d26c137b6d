"""Scorecards for the command: making them, and printing them."""

import json
from collections.abc import Mapping, Sequence
from math import isfinite
from textwrap import fill

import pandas as pd

from streamsim_core.diagnostics.comparison import Comparison, comparison_years
from streamsim_core.diagnostics.outside import flows_like
from streamsim_core.diagnostics.scorecard import (
    MEASURES,
    Score,
    column_titles,
    mean_numbers,
    row_label,
    scorecard,
)
from streamsim_core.diagnostics.verdict import CAVEAT, verdict
from streamsim_core.ensemble import Ensemble
from streamsim_core.models.base import Model
from streamsim_core.record import Record
from streamsim_core.series import Series, usable_series

_BySite = Mapping[str, Sequence[Score]]
_WIDTH = 100


def score_model(model: Model, record: Record, traces: int, seed: int) -> list[Score]:
    all_series = usable_series(record)
    years = max(map(comparison_years, all_series))
    flows = model.fit(record).simulate(traces, years, seed).flows
    return [
        scorecard(Comparison(series, {"": flows[..., site]}))[""]
        for site, series in enumerate(all_series)
    ]


def score_sites(outside: Ensemble, all_series: Sequence[Series]) -> list[Score]:
    return [scorecard(Comparison(s, {"": flows_like(outside, s)}))[""] for s in all_series]


def as_json(scores: _BySite) -> str:
    """Each model's numbers, averaged over the sites; null where undefined."""
    means = {name: mean_numbers(by_site) for name, by_site in scores.items()}
    return json.dumps(
        {
            name: {key: round(v, 4) if isfinite(v) else None for key, v in numbers.items()}
            for name, numbers in means.items()
        },
        indent=2,
    )


def as_text(scores: _BySite, sites: Sequence[str]) -> str:
    cards = [
        _card(site, {name: by_site[index] for name, by_site in scores.items()})
        for index, site in enumerate(sites)
    ]
    legend = [
        "Each group is the share of the record's statistics in the middle half of the traces.",
        *(f"{title}: {meaning}" for title, meaning in MEASURES.values()),
        CAVEAT,
    ]
    return "\n\n".join([*cards, "\n".join(fill(line, _WIDTH) for line in legend)])


def _card(site: str, scores: Mapping[str, Score]) -> str:
    said, titles = verdict(scores), column_titles()
    table = pd.DataFrame({row_label(name, score): score.numbers for name, score in scores.items()})
    lines = [
        f"{site}: {said.headline}",
        *(f"  For {purpose}: {text}" for purpose, text in said.best_for.items()),
        *(
            fill(text, _WIDTH, initial_indent="  ", subsequent_indent="    ")
            for text in said.cautions
        ),
        "",
        table.loc[list(titles)]
        .rename(titles)
        .to_string(float_format="{:.2f}".format, na_rep="n/a"),
    ]
    return "\n".join(lines)
