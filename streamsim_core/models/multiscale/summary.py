"""What the multiscale model fitted at one site."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import with_unit
from streamsim_core.estimators.distributions.marginals import order_scores
from streamsim_core.estimators.distributions.quantile_map import smooth_quantiles
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.simulator import FitSummary
from streamsim_core.models.multiscale.latent import Latent
from streamsim_core.models.multiscale.low_flows import Stretch


@dataclass(frozen=True)
class SiteSummary(FitSummary):
    series: SiteSeries
    site: int
    latent: Latent
    stretch: Stretch
    units: Floats
    """The flow that one latent unit stands for, shaped (season, site, 1)."""
    flashy: bool

    def summary(self, season: int) -> Summary:
        fitted = self.latent.seasons[season]
        errors = (fitted.targets - fitted.fitted)[:, self.site]
        variance = fitted.targets[:, self.site].var()
        lags = [f"Lag {a}" if a == b else f"Lags {a}–{b}" for a, b in self.latent.memory.windows.T]
        slopes = zip([*lags, "Hinge"], fitted.coefficients[:, self.site], strict=False)
        explained = float(1 - errors.var() / variance) if variance > 1e-12 else "constant"
        return {
            "Years": fitted.years,
            "k": fitted.k,
            "Variance explained": explained,
            **dict(slopes),
        }

    def plots(self, season: int) -> list[FitPlot]:
        fitted, values = self.latent.seasons[season], np.sort(self.series.values_in(season))
        title = with_unit(f"{self.series.seasons.names[season]} flow", self.series.unit)
        expected, recorded = (
            self.stretch.flows_of(anomalies[:, self.site], season, self.site)
            * self.units[season, self.site]
            for anomalies in (fitted.fitted, fitted.targets)
        )
        ends, scores = np.array([expected.min(), expected.max()]), np.linspace(-3.2, 3.2, 129)
        quantiles = smooth_quantiles(
            values, ndtr(scores), self.series.has_negatives, keep_mean=self.flashy
        )
        return [
            FitPlot(
                "What the past explains",
                "Traces scatter about this line as recorded years with a like expectation did.",
                "Flow expected from the past five years",
                title,
                [
                    PlotLayer("record", "Record", expected, recorded),
                    PlotLayer("fit", "Expected", ends, ends),
                ],
            ),
            FitPlot(
                "Distribution",
                "Simulated flows follow the record's own, smoothed, with a tail at each end.",
                "Normal score",
                title,
                [
                    PlotLayer("record", "Record", order_scores(len(values)), values),
                    PlotLayer("fit", "Fitted distribution", scores, quantiles),
                ],
            ),
        ]
