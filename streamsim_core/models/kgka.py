"""k-NN with a gamma kernel (Salas and Lee 2010, as Li and Singh 2014, section 4.3, describe it)."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.estimators.kernels import gamma_kernel
from streamsim_core.estimators.neighbours.resampling import Neighbours
from streamsim_core.models.frame.features import Features, Pairs
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.positive import NARROWED, ZeroNegatives, without_negatives
from streamsim_core.models.frame.random_streams import CorrectionCounts
from streamsim_core.models.frame.settings import SquareRootOrCount
from streamsim_core.models.frame.simulator import SiteSimulator
from streamsim_core.models.frame.stepwise import (
    SeasonSampler,
    StepwiseSimulator,
    neighbour_count,
    recorded_pairs,
)
from streamsim_core.progress import Progress


class GammaKernelKnn(Model):
    """KGKA, the k-nearest-neighbour model with a gamma kernel of Salas and Lee (2010).

    A neighbour is drawn on last month's flow and the past 12 months' total, and its flow becomes
    the mean of a gamma variate. It follows the account in Li and Singh (2014, section 4.3, with
    the kernel of eq. 5 and the bandwidth of eq. 6), and has no genetic mixing step.

    Choose it for comparison with Li and Singh (2014).
    """

    name = "kgka"
    label = "KGKA"
    title = "k-NN with a gamma kernel"
    summary = (
        "Resamples a year that began alike, in last month's flow and the past 12 months' total, "
        "and nudges its flow, so values are new and never negative. The nudge weakens the link "
        "between months, and it cannot take negative flows."
    )

    k: SquareRootOrCount = "sqrt"
    zero_negatives: ZeroNegatives = False

    def _fit_site(self, series: SiteSeries, progress: Progress) -> SiteSimulator:
        series, notes = without_negatives(series, self.zero_negatives, self.label)
        features = Features((1,), past_year=True)
        fit = StepwiseSimulator(series, features, lambda pairs: _Perturbed(pairs, self), progress)
        fit.notes += notes
        return fit


class _Perturbed(SeasonSampler):
    uniforms = 2 + gamma_kernel.UNIFORMS

    def __init__(self, pairs: Pairs, settings: GammaKernelKnn) -> None:
        self._pairs = pairs
        self._neighbours = Neighbours(
            pairs.points, neighbour_count(settings.k, pairs), approximate=True
        )
        self._bandwidth = gamma_kernel.BANDWIDTH_RULES["h1"](pairs.flows.std(ddof=1), len(pairs))

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        donors = self._neighbours.draw(self._pairs.scaling(features), uniforms[0], uniforms[1])
        recorded = self._pairs.flows[donors]
        corrections.add(NARROWED, (recorded > 0) & (recorded < self._bandwidth))
        return gamma_kernel.gamma_draw(recorded, self._bandwidth, uniforms[2:])

    def summary(self) -> Summary:
        return {"k": self._neighbours.k, "Bandwidth": float(self._bandwidth)}

    def plots(self) -> list[FitPlot]:
        pairs = self._pairs
        grid = np.linspace(0, pairs.flows.max() + 3 * self._bandwidth, 200)[1:]
        density = gamma_kernel.gamma_density(pairs.flows, grid, self._bandwidth)
        return [
            FitPlot(
                "The pairs that are resampled",
                f"Each flow starts from one of the {self._neighbours.k} years that began most "
                "alike, in this and in the past 12 months' total.",
                pairs.feature_titles[0],
                pairs.flow_title,
                [recorded_pairs(pairs)],
            ),
            FitPlot(
                "Gamma kernel density",
                "The recorded flows, each smoothed by the kernel that perturbs it.",
                pairs.flow_title,
                "Probability density",
                [
                    PlotLayer("fit", "Kernel density", grid, density),
                    PlotLayer("record", "Record", pairs.flows, np.zeros(len(pairs))),
                ],
            ),
        ]
