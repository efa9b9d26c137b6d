"""Scorecards for the command: making them, and printing them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from textwrap import fill

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.basin import CROSS, CROSS_MEANING, Basin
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
from streamsim_core.errors import StreamSimError, listed
from streamsim_core.models.base import Model
from streamsim_core.models.fit import INDEPENDENT
from streamsim_core.record import Record
from streamsim_core.series import usable_series

_WIDTH = 100


@dataclass(frozen=True)
class Scored:
    by_site: Sequence[Score]
    cross: Mapping[str, float]
    """The errors between sites; empty for one site."""
    independent: bool = False


class Scorer:
    """Holds ensembles against a record's sites, one by one and together."""

    def __init__(self, record: Record) -> None:
        self._record, self._series = record, usable_series(record)
        self._basin, self.notes = None, []
        if len(self._series) > 1:
            try:
                self._basin = Basin(self._series)
                self.notes = self._basin.notes
            except StreamSimError as error:  # each site can still be scored
                self.notes = [str(error)]

    def of_model(self, model: Model, traces: int, seed: int) -> Scored:
        years = max(map(comparison_years, self._series))
        ensemble = model.fit(self._record).simulate(traces, years, seed)
        by_site = self._by_site(np.moveaxis(ensemble.flows, 3, 0))
        return Scored(by_site, self._cross(ensemble.flows), INDEPENDENT in ensemble.notes)

    def of_outside(self, ensemble: Ensemble) -> Scored:
        by_site = self._by_site(flows_like(ensemble, series) for series in self._series)
        flows = self._basin.flows_of(ensemble) if self._basin and len(ensemble.sites) > 1 else None
        return Scored(by_site, self._cross(flows))

    def _by_site(self, site_flows: Iterable[Floats]) -> list[Score]:
        pairs = zip(self._series, site_flows, strict=True)
        return [scorecard(Comparison(series, {"": flows}))[""] for series, flows in pairs]

    def _cross(self, flows: Floats | None) -> dict[str, float]:
        if self._basin is None or flows is None:
            return dict.fromkeys(CROSS if len(self._series) > 1 else (), np.nan)
        return self._basin.correlations(flows).errors(self._basin.recorded)


def as_json(scores: Mapping[str, Scored]) -> str:
    """Each model's numbers, averaged over the sites; null where undefined."""
    means = {name: {**mean_numbers(each.by_site), **each.cross} for name, each in scores.items()}
    return json.dumps(
        {
            name: {key: round(v, 4) if isfinite(v) else None for key, v in numbers.items()}
            for name, numbers in means.items()
        },
        indent=2,
    )


def as_text(scores: Mapping[str, Scored], sites: Sequence[str]) -> str:
    cards = [
        _card(site, {name: each.by_site[index] for name, each in scores.items()})
        for index, site in enumerate(sites)
    ]
    if len(sites) > 1:
        cards.append(_between_sites(scores))
    legend = [
        "Each group is the share of the record's statistics in the middle half of the traces.",
        *(f"{title}: {meaning}" for title, meaning in MEASURES.values()),
        CAVEAT,
    ]
    return "\n\n".join([*cards, "\n".join(fill(line, _WIDTH) for line in legend)])


def _between_sites(scores: Mapping[str, Scored]) -> str:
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
