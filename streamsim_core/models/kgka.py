"""k-NN with a gamma kernel (Salas and Lee 2010, as Li and Singh 2014, section 4.3, describe it)."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import Series
from streamsim_core.estimators.kernels import gamma_kernel
from streamsim_core.estimators.neighbours.resampling import Neighbours
from streamsim_core.models.frame.features import Features, Pairs
from streamsim_core.models.frame.fit_plots import Exhibit, Layer, Summary
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.positive import NARROWED, ZeroNegatives, without_negatives
from streamsim_core.models.frame.random_streams import Tally
from streamsim_core.models.frame.settings import SquareRootOrCount
from streamsim_core.models.frame.simulator import SiteFit
from streamsim_core.models.frame.stepwise import Rule, StepwiseFit, neighbour_count, recorded_pairs
from streamsim_core.progress import Progress


class GammaKernelKnn(Model):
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

    def _fit_site(self, series: Series, progress: Progress) -> SiteFit:
        series, notes = without_negatives(series, self.zero_negatives, self.label)
        features = Features((1,), past_year=True)
        fit = StepwiseFit(series, features, lambda pairs: _Perturbed(pairs, self), progress)
        fit.notes += notes
        return fit


class _Perturbed(Rule):
    uniforms = 2 + gamma_kernel.UNIFORMS

    def __init__(self, pairs: Pairs, settings: GammaKernelKnn) -> None:
        self._pairs = pairs
        self._neighbours = Neighbours(
            pairs.points, neighbour_count(settings.k, pairs), roughly=True
        )
        self._bandwidth = gamma_kernel.BANDWIDTH_RULES["h1"](pairs.flows.std(ddof=1), len(pairs))

    def draw(self, features: Floats, chance: Floats, tally: Tally) -> Floats:
        donors = self._neighbours.draw(self._pairs.scaling(features), chance[0], chance[1])
        recorded = self._pairs.flows[donors]
        tally.add(NARROWED, (recorded > 0) & (recorded < self._bandwidth))
        return gamma_kernel.gamma_draw(recorded, self._bandwidth, chance[2:])

    def summary(self) -> Summary:
        return {"k": self._neighbours.k, "Bandwidth": float(self._bandwidth)}

    def exhibits(self) -> list[Exhibit]:
        pairs = self._pairs
        grid = np.linspace(0, pairs.flows.max() + 3 * self._bandwidth, 200)[1:]
        density = gamma_kernel.gamma_density(pairs.flows, grid, self._bandwidth)
        return [
            Exhibit(
                "The pairs that are resampled",
                f"Each flow starts from one of the {self._neighbours.k} years that began most "
                "alike, in this and in the past 12 months' total.",
                pairs.feature_titles[0],
                pairs.flow_title,
                [recorded_pairs(pairs)],
            ),
            Exhibit(
                "Gamma kernel density",
                "The recorded flows, each smoothed by the kernel that perturbs it.",
                pairs.flow_title,
                "Probability density",
                [
                    Layer("fit", "Kernel density", grid, density),
                    Layer("record", "Record", pairs.flows, np.zeros(len(pairs))),
                ],
            ),
        ]
