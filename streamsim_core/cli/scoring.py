"""Scorecards as the command prints them."""

import json
from collections.abc import Mapping, Sequence
from textwrap import fill

import pandas as pd

from streamsim_core.diagnostics.scoring.scorecard import (
    MEASURES,
    Score,
    column_titles,
    row_label,
)
from streamsim_core.diagnostics.scoring.scorer import RecordScores, rounded
from streamsim_core.diagnostics.scoring.verdict import CAVEAT, PLANNING, verdict
from streamsim_core.diagnostics.statistics.basin import CROSS_MEANING
from streamsim_core.errors import listed
from streamsim_core.models.frame.checks.notes import INDEPENDENT

_WIDTH = 100


def as_json(scores: Mapping[str, RecordScores]) -> str:
    """Each model's numbers, averaged over the sites; null where undefined."""
    return json.dumps({name: rounded(each.numbers) for name, each in scores.items()}, indent=2)


def as_text(scores: Mapping[str, RecordScores], sites: Sequence[str]) -> str:
    cards = [
        _card(site, {name: each.by_site[index] for name, each in scores.items()})
        for index, site in enumerate(sites)
    ]
    if len(sites) > 1:
        cards.append(_between_sites(scores))
    planning = fill(f"Fit for planning? {PLANNING}", _WIDTH)
    legend = [
        "Each group is the share of the record's statistics in the middle half of the traces.",
        *(f"{title}: {meaning}" for title, meaning in MEASURES.values()),
        CAVEAT,
    ]
    return "\n\n".join([*cards, planning, "\n".join(fill(line, _WIDTH) for line in legend)])


def _between_sites(scores: Mapping[str, RecordScores]) -> str:
    table = pd.DataFrame({name: each.cross for name, each in scores.items()})
    lines = [
        fill(f"Between sites: {CROSS_MEANING}", _WIDTH),
        "",
        table.to_string(float_format="{:.3f}".format, na_rep="n/a"),
    ]
    if apart := [name for name, each in scores.items() if each.independent]:
        lines += ["", fill(f"{listed(apart)}: {INDEPENDENT}", _WIDTH)]
    return "\n".join(lines)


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
