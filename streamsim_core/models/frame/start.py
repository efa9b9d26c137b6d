"""Starting traces from where the record stood at chosen moments, instead of at random."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.models.frame.random_streams import RandomStreams


@dataclass(frozen=True)
class InitialConditions:
    """The recorded flows from which traces go on, in place of a warm-up."""

    series: Mapping[str, SiteSeries]
    """By site. A hindcast's model was fitted without some of these flows."""
    steps: Ints
    """The first step to simulate, all in one season. Traces take them in turn."""
    hindcast: bool = False
    """Whether nothing may be used that was not yet known at the start."""

    @property
    def season(self) -> int:
        return int(self.steps[0] % next(iter(self.series.values())).seasons.count)

    def first_steps(self, streams: RandomStreams) -> Ints:
        return self.steps[streams.numbers % len(self.steps)]

    def history(self, site: str, depth: int, streams: RandomStreams) -> Floats:
        """The `depth` flows before each trace, shaped (step, trace); a gap gets the median."""
        series = self.series[site]
        steps = self.first_steps(streams) + np.arange(-depth, 0)[:, None]
        flows = series.at(steps)
        typical = np.nanmedian(series.flows, axis=0)
        return np.where(np.isnan(flows), typical[steps % len(typical)], flows)


def season_order(seasons: int, start: InitialConditions | None) -> list[int]:
    """The seasons of a simulated year, which begins where the start does."""
    return [((start.season if start else 0) + step) % seasons for step in range(seasons)]
