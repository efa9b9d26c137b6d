"""A Markov chain that says whether a river flows at all (Li and Singh 2014, section 2.2)."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.models.frame.features import Pairs
from streamsim_core.models.frame.fit_plots import FitPlot, Summary
from streamsim_core.models.frame.random_streams import CorrectionCounts
from streamsim_core.models.frame.stepwise import SeasonSampler


class WetDryChain(SeasonSampler):
    """Zero by a two-state Markov chain on the step before; otherwise, a draw from `wet`."""

    def __init__(self, pairs: Pairs, wet: SeasonSampler) -> None:
        self._wet = wet
        self.uniforms = wet.uniforms + 1
        dry, was_dry = pairs.flows == 0, pairs.features[:, 0] == 0
        self._after_dry, self._after_wet = (
            float(np.mean(dry[before] if before.any() else dry)) for before in (was_dry, ~was_dry)
        )

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        flowing = uniforms[0] >= np.where(features[:, 0] == 0, self._after_dry, self._after_wet)
        return flowing * self._wet.draw(features, uniforms[1:], corrections.only(flowing))

    def summary(self) -> Summary:
        transitions = {"Dry after dry": self._after_dry, "Dry after wet": self._after_wet}
        return {**self._wet.summary(), **transitions}

    def plots(self) -> list[FitPlot]:
        return self._wet.plots()
