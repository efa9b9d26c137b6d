"""Making whatever ensemble a Python caller gives ready to be judged, as the dashboard judges.

There, a model is simulated at the record's length and without record uncertainty, and another
program's traces are taken as they are.
"""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from weakref import WeakKeyDictionary

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record, digest
from streamsim_core.data.site_series import SiteSeries, usable_series
from streamsim_core.data.units import UNKNOWN
from streamsim_core.diagnostics.statistics.comparison import comparison_years
from streamsim_core.diagnostics.statistics.external import flows_like
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.models.registry import MODELS
from streamsim_core.readers import file_content
from streamsim_core.readers.ensembles import read_ensemble
from streamsim_core.readers.ensembles.in_memory import ensemble_of

_MOST_SIMULATED_AGAIN = 1000
_simulated_again: WeakKeyDictionary[Ensemble, Ensemble] = WeakKeyDictionary()
"""So that a score and its charts cost one fit between them."""


@dataclass(frozen=True)
class Entrant:
    """An ensemble, and the record at its sites and with its start of the year."""

    ensemble: Ensemble
    record: Record
    is_as_fitted: bool = False
    """Whether it is a model's own traces of this very record, as `Scorer.of_simulated` takes."""
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        name = self.ensemble.model
        return MODELS[name].label if name in MODELS else name

    def flows_at(self, series: SiteSeries) -> Floats:
        if self.is_as_fitted:
            return self.ensemble.flows[..., self.ensemble.sites.index(series.site)]
        return flows_like(self.ensemble, series)


def entrant(given: object, record: Record) -> Entrant:
    """From an `Ensemble`, an array, a DataFrame, a `DataArray` or a file's path."""
    if not isinstance(record, Record):
        raise StreamSimError(
            f"The record must be what read_record gives, not {quoted(type(record).__name__)}."
        )
    if isinstance(given, str | PathLike):
        given = read_ensemble(file_content(given), Path(given).name, record.unit)
    ensemble = given if isinstance(given, Ensemble) else ensemble_of(given, "Ensemble", record)
    if ensemble.record_digest == digest(record) and "future" not in ensemble.settings:
        return _as_fitted(ensemble, record)
    if ensemble.flows.shape[2] > 1 and record.step != "annual":
        record = record.select(year_start=ensemble.year_start)
    return Entrant(ensemble, _at_its_sites(ensemble, record), notes=_cautions(ensemble, record))


def _as_fitted(ensemble: Ensemble, record: Record) -> Entrant:
    years = max(map(comparison_years, usable_series(record)))
    if not ensemble.settings["record_uncertainty"] and ensemble.flows.shape[1] >= years:
        return Entrant(ensemble, record, is_as_fitted=ensemble.flows.shape[1] == years)
    if ensemble not in _simulated_again:
        model = MODELS[ensemble.model](**ensemble.settings).with_record_uncertainty(False)
        traces = min(len(ensemble.flows), _MOST_SIMULATED_AGAIN)
        _simulated_again[ensemble] = model.fit(record).simulate(traces, years, ensemble.seed or 0)
    note = f"Simulated again, at the record's {years:,} years and without record uncertainty."
    return Entrant(_simulated_again[ensemble], record, is_as_fitted=True, notes=(note,))


def _at_its_sites(ensemble: Ensemble, record: Record) -> Record:
    if set(ensemble.sites) < set(record.sites):
        return record.select(sites=ensemble.sites)
    if len(ensemble.sites) == 1 < len(record.sites):
        raise StreamSimError(
            f"The ensemble has one site, and the record {listed(map(quoted, record.sites))}. "
            "Say which it is, with record.select(sites=[...])."
        )
    return record


def _cautions(ensemble: Ensemble, record: Record) -> tuple[str, ...]:
    cautions = {
        "The traces state no unit, and were taken to be in the record's.": (
            ensemble.unit == UNKNOWN != record.unit
        ),
        "The traces have record uncertainty, whose wider bands pass more checks.": (
            ensemble.settings.get("record_uncertainty")
        ),
        "The traces are of another future, so they need not be like the record.": (
            ensemble.settings.get("future")
        ),
    }
    return tuple(caution for caution, applies in cautions.items() if applies)
