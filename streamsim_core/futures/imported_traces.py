"""Another program's ensemble as a future, laid out like the fit's own traces."""

from collections.abc import Iterator, Sequence

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import Ensemble, seasons_of
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import UNKNOWN, conversion_factors, volume_weights
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.formatting import amount
from streamsim_core.futures.future_fit import FutureFit, series_of
from streamsim_core.models.frame.fit import Fit, fit_summaries
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams
from streamsim_core.models.frame.simulator import Simulator
from streamsim_core.models.frame.start import InitialConditions

_ODD_RATIO = 2
_FEW_TRACES = 100


def imported(fit: Fit, ensemble: Ensemble) -> FutureFit:
    """Given traces, such as flows from climate models, in place of the fit's.

    They are put in the record's unit, sites and years, and otherwise left as they are. A run gives
    the first of them, and the seed does nothing.

    Parameters
    ----------
    fit
        Only its record is used.
    ensemble
        With all the record's sites by name, or one site if the record has one. If its unit is
        unknown, it is taken to be the record's.

    Raises
    ------
    StreamSimError
        If a site is missing, the unit cannot be converted, or years are given for months.
    """
    all_series = series_of(fit)
    if not isinstance(ensemble, Ensemble):
        raise StreamSimError(f"Give an Ensemble to import, not a {type(ensemble).__name__}.")
    flows = _laid_out(ensemble, all_series)
    given = _Given(fit, flows)
    settings = {"record_uncertainty": False}
    floors = {series.site: np.zeros(flows.shape[2]) for series in all_series}
    mean = float(np.einsum("tyms,m->ty", flows, all_series[0].weights).mean())
    recorded = sum(float(np.nanmean(series.annual)) for series in all_series)
    unit = all_series[0].total_unit
    fact = (
        f"It has {counted(len(flows), 'trace')} of {counted(flows.shape[1], 'year')}. Their mean "
        f"annual flow is {amount(mean, unit)}, and the record's {amount(recorded, unit)}."
    )
    cautions = {
        "The traces are used as they are, so any bias in them is in the answers too.": True,
        "Their mean is far from the record's. Check their unit and their site.": not (
            abs(recorded) / _ODD_RATIO <= abs(mean) <= abs(recorded) * _ODD_RATIO
        ),
        "So few traces give only rough chances.": len(flows) < _FEW_TRACES,
    }
    return _ImportedFit(Fit(ensemble.model, settings, all_series, floors, [given])).described(
        imported_name(ensemble.model), [fact], [c for c, applies in cautions.items() if applies]
    )


def imported_name(source: str) -> str:
    return f"Imported: {source}"


class _ImportedFit(FutureFit):
    _aims_at_record = False

    def with_years(self, wrap: object) -> "_ImportedFit":
        raise StreamSimError("An imported ensemble keeps its own years. Start from a model's fit.")

    def _too_many_years(self, limit: int, years: int) -> str:
        return f"The imported traces last {counted(limit, 'year')}, not {years:,}. Ask for fewer."

    def _too_many_traces(self, limit: int, traces: int) -> str:
        return f"The imported ensemble has only {counted(limit, 'trace')}, not {traces:,}."

    def _uncertainty_notes(self) -> list[str]:
        return []


class _Given(Simulator):
    conditional = False

    def __init__(self, fit: Fit, flows: Floats) -> None:
        super().__init__(series_of(fit), fit_summaries(fit), [])
        self._flows, (self.trace_limit, self.year_limit) = flows, flows.shape[:2]

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        rows = streams.numbers % len(self._flows)
        return (year[rows].transpose(1, 2, 0) for year in self._flows.swapaxes(0, 1))


def _laid_out(ensemble: Ensemble, all_series: Sequence[SiteSeries]) -> Floats:
    """Flows (trace, year, season, site) as the record has them."""
    series, theirs = all_series[0], seasons_of(ensemble)
    if theirs.count < series.seasons.count:
        raise StreamSimError(
            "The imported traces are annual, and the record is monthly. Import monthly traces, or "
            "use an annual record."
        )
    flows = ensemble.flows[..., _columns(ensemble.sites, [each.site for each in all_series])]
    if not flows.size or not np.isfinite(flows).all():
        raise StreamSimError(
            "Some of the imported flows are missing. An ensemble cannot have gaps."
        )
    if ensemble.unit != UNKNOWN:
        if series.unit == UNKNOWN:
            raise StreamSimError(
                f"The imported traces are in {ensemble.unit}, and the record's unit is unknown. "
                "Give the record's unit first."
            )
        flows = flows * conversion_factors(ensemble.unit, series.unit, theirs.days)[:, None]
    if series.seasons.count < theirs.count:
        flows = flows * volume_weights(series.unit, theirs.days)[:, None] / series.weights
    if skipped := (series.seasons.year_start - theirs.year_start) % theirs.count:
        if flows.shape[1] < 2:
            raise StreamSimError("The imported traces do not cover one whole year of the record's.")
        steps = flows.reshape(len(flows), -1, flows.shape[3])[:, skipped : skipped - 12]
        flows = steps.reshape(len(flows), -1, *flows.shape[2:])
    return flows if series.seasons.count > 1 else flows.sum(axis=2, keepdims=True)


def _columns(theirs: Sequence[str], ours: Sequence[str]) -> list[int]:
    if len(theirs) == len(ours) == 1:
        return [0]
    if missing := [site for site in ours if site not in theirs]:
        raise StreamSimError(
            f"The imported traces lack {listed(map(quoted, missing))}. They have "
            f"{listed(map(quoted, theirs))}: name their sites as the record does."
        )
    return [theirs.index(site) for site in ours]
