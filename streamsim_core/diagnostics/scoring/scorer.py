"""Scoring a whole record: each of its sites, and the correlations between them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import usable_series
from streamsim_core.diagnostics.scoring.scorecard import (
    Score,
    mean_numbers,
    scorecard,
)
from streamsim_core.diagnostics.statistics.basin import CROSS, Basin
from streamsim_core.diagnostics.statistics.comparison import Comparison, comparison_years
from streamsim_core.diagnostics.statistics.external import flows_like
from streamsim_core.errors import StreamSimError
from streamsim_core.models.frame.checks.mean import mean_notes
from streamsim_core.models.frame.checks.notes import INDEPENDENT
from streamsim_core.models.frame.model import Model


@dataclass(frozen=True)
class RecordScores:
    """One ensemble's scores at each site, and between the sites."""

    by_site: Sequence[Score]
    cross: Mapping[str, float]
    """The errors between sites; empty for one site."""
    independent: bool = False
    notes: Sequence[str] = ()
    """Any on the ensemble's mean."""

    @property
    def numbers(self) -> dict[str, float]:
        """The mean over the sites, and the errors between them."""
        return {**mean_numbers(self.by_site), **self.cross}


class Scorer:
    """Holds ensembles against a record's sites, one by one and together."""

    def __init__(self, record: Record) -> None:
        self._record, self._series = record, usable_series(record)
        self.years = max(map(comparison_years, self._series))
        """How long the traces to be scored are."""
        self._basin, self.notes = None, []
        if len(self._series) > 1:
            try:
                self._basin = Basin(self._series)
                self.notes = self._basin.notes
            except StreamSimError as error:  # each site can still be scored
                self.notes = [str(error)]

    def of_model(self, model: Model, traces: int, seed: int) -> RecordScores:
        """Always without record uncertainty: in-sample, wider bands would only score higher."""
        fit = model.with_record_uncertainty(False).fit(self._record)
        return self.of_simulated(fit.simulate(traces, self.years, seed))

    def of_simulated(self, ensemble: Ensemble) -> RecordScores:
        """For traces `years` long, fitted to this record without record uncertainty."""
        by_site = self._by_site(np.moveaxis(ensemble.flows, 3, 0))
        cross, notes = self._cross(ensemble.flows), ensemble.notes
        return RecordScores(by_site, cross, INDEPENDENT in notes, mean_notes(notes))

    def of_external(self, ensemble: Ensemble) -> RecordScores:
        """For another program's ensemble, which is first cut to the record's length."""
        by_site = self._by_site(flows_like(ensemble, series) for series in self._series)
        flows = self._basin.flows_of(ensemble) if self._basin and len(ensemble.sites) > 1 else None
        return RecordScores(by_site, self._cross(flows))

    def _by_site(self, site_flows: Iterable[Floats]) -> list[Score]:
        pairs = zip(self._series, site_flows, strict=True)
        return [scorecard(Comparison(series, {"": flows}))[""] for series, flows in pairs]

    def _cross(self, flows: Floats | None) -> dict[str, float]:
        if self._basin is None or flows is None:
            return dict.fromkeys(CROSS if len(self._series) > 1 else (), np.nan)
        return self._basin.correlations(flows).errors(self._basin.recorded)


def rounded(numbers: Mapping[str, float]) -> dict[str, float | None]:
    """Scores as they are written for other programs; None where undefined."""
    return {name: round(value, 4) if isfinite(value) else None for name, value in numbers.items()}
