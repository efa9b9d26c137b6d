"""A Markov chain that says whether a river flows at all (Li and Singh 2014, section 2.2)."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.models.frame.features import Pairs
from streamsim_core.models.frame.fit_plots import Exhibit, Summary
from streamsim_core.models.frame.random_streams import Tally
from streamsim_core.models.frame.stepwise import Rule


class WetOrDry(Rule):
    """Zero with the recorded chance after a dry or a wet step; otherwise, the `wet` rule."""

    def __init__(self, pairs: Pairs, wet: Rule) -> None:
        self._wet = wet
        self.uniforms = wet.uniforms + 1
        dry, was_dry = pairs.flows == 0, pairs.features[:, 0] == 0
        self._after_dry, self._after_wet = (
            float(np.mean(dry[before] if before.any() else dry)) for before in (was_dry, ~was_dry)
        )

    def draw(self, features: Floats, chance: Floats, tally: Tally) -> Floats:
        flowing = chance[0] >= np.where(features[:, 0] == 0, self._after_dry, self._after_wet)
        return flowing * self._wet.draw(features, chance[1:], tally.only(flowing))

    def summary(self) -> Summary:
        chances = {"Dry after dry": self._after_dry, "Dry after wet": self._after_wet}
        return {**self._wet.summary(), **chances}

    def exhibits(self) -> list[Exhibit]:
        return self._wet.exhibits()
