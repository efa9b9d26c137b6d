"""Several sites at once: how they rise and fall together, and how often they are dry together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.diagnostics.statistics.comparison import LEVELS, QuantileBands
from streamsim_core.diagnostics.statistics.external import flows_like
from streamsim_core.errors import StreamSimError, counted, quoted
from streamsim_core.estimators.moments import quantiles, undefined_as_nan

CROSS = ("cross_monthly", "cross_annual")
CROSS_MEANING = (
    "the mean absolute error of the correlations between pairs of sites, in each month and in "
    "annual flow; 0 is best."
)
DRY_SHARE = 0.2
_COUNTS_SHOWN = 6


@dataclass(frozen=True)
class Correlations:
    """For every pair of sites, (season, pair) and (1, pair); NaN where a flow is constant."""

    monthly: Floats
    annual: Floats

    def errors(self, recorded: "Correlations") -> dict[str, float]:
        """Mean absolute difference from the recorded Pearson correlations, by the names in `CROSS`.

        An annual record has no monthly error.
        """
        with undefined_as_nan():
            monthly = float(np.nanmean(np.abs(self.monthly - recorded.monthly)))
            annual = float(np.nanmean(np.abs(self.annual - recorded.annual)))
        return {
            "cross_monthly": monthly if len(self.monthly) > 1 else np.nan,
            "cross_annual": annual,
        }


class Basin:
    """The sites' records over the years that are whole at all of them.

    Simulated flows are (trace, year, season, site), and at least as long as `common`.
    """

    def __init__(self, all_series: Sequence[SiteSeries]) -> None:
        whole = np.logical_and.reduce([series.whole for series in all_series])
        if whole.sum() < MIN_YEARS:
            raise StreamSimError(
                f"The sites have {counted(int(whole.sum()), 'whole year')} in common, and checks "
                f"between them need {MIN_YEARS}. Choose sites whose records overlap."
            )
        self.common = [
            replace(series, flows=np.where(whole[:, None], series.flows, np.nan)).trimmed()
            for series in all_series
        ]
        self.notes = [
            f"The sites' records differ in their periods or gaps. Checks between sites use the "
            f"{whole.sum()} whole years that they share, from {self.common[0].years[0]} to "
            f"{self.common[0].years[-1]}; each site's own scores use all of its record."
        ] * any(series.whole_years != whole.sum() for series in all_series)
        self._flows = np.stack([series.flows[whole] for series in all_series], axis=2)[None]
        self.recorded = self.correlations(self._flows)

    def flows_of(self, external: Ensemble) -> Floats:
        """Another program's ensemble at these sites, cut to their common length."""
        check_external(external, self.common)
        return np.stack([flows_like(external, series) for series in self.common], axis=3)

    def correlations(self, flows: Floats) -> Correlations:
        """Over the years of all traces, pooled."""
        monthly = [_between_sites(flows[:, :, season]) for season in range(flows.shape[2])]
        return Correlations(np.array(monthly), _between_sites(self._annual(flows))[None])

    def dry_together(self, ensembles: Mapping[str, Floats]) -> QuantileBands:
        """The share of years in which at least so many sites are in their driest fifth."""
        years, sites = self._flows.shape[1], len(self.common)
        counts = np.unique(np.linspace(1, sites, _COUNTS_SHOWN).round().astype(int))
        # A site with no flow at all in a fifth of its years is in drought in just those.
        limits = np.quantile(self._annual(self._flows)[0], DRY_SHARE, axis=0)

        def shares(flows: Floats) -> Floats:
            dry = (self._annual(flows[:, :years]) <= limits).sum(axis=2)
            return 100 * (dry[:, :, None] >= counts).mean(axis=1)

        return QuantileBands(
            [f"All {count}" if count == sites else f"{count} or more" for count in counts],
            "Sites in drought at once",
            "Years (%)",
            shares(self._flows)[0],
            {name: quantiles(shares(flows), LEVELS, axis=0) for name, flows in ensembles.items()},
        )

    def _annual(self, flows: Floats) -> Floats:
        return np.einsum("tyms,m->tys", flows, self.common[0].weights)


def check_external(ensemble: Ensemble, all_series: Sequence[SiteSeries]) -> None:
    """Refuse another program's ensemble if it cannot be held against all these sites."""
    if len(ensemble.sites) == 1 < len(all_series):
        raise StreamSimError(
            f"{quoted(ensemble.model)} has one site, so it cannot be checked between sites."
        )
    for series in all_series:
        flows_like(ensemble, series)


def _between_sites(flows: Floats) -> Floats:
    columns = flows.reshape(-1, flows.shape[-1])
    # Rounding error in a constant's mean would otherwise pass for variation.
    varying = np.where(np.ptp(columns, axis=0) > 0, columns, np.nan)
    with undefined_as_nan():
        return np.corrcoef(varying.T)[np.triu_indices(columns.shape[1], 1)]
