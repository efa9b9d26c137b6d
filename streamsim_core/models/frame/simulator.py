"""What fitting a model gives: something that makes flows, and can say what it learned."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.models.frame.fit_plots import DistanceReport, FitPlot, Summary
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams
from streamsim_core.models.frame.start import InitialConditions

_PILOT_GROUPS = 32
_PILOT_YEARS = 13
_PILOT_SEED = 0


class FitSummary(ABC):
    """What was fitted at one site, for the Models page."""

    @abstractmethod
    def summary(self, season: int) -> Summary: ...

    @abstractmethod
    def plots(self, season: int) -> list[FitPlot]: ...

    def distances(self, season: int) -> DistanceReport | None:
        """The ways of weighing the features, compared, if the model offers that."""
        return None


class Simulator(ABC):
    """Makes the flows of one site, or of several together."""

    trace_limit: int | None = None
    """The number of different traces there are, if it is finite."""
    year_limit: int | None = None
    """How many years the given predictors last."""
    conditional = True
    """Whether it can go on from a recorded state."""
    copies_record = False
    """Whether every flow is a recorded one, whose year goes to `CorrectionCounts.source_years`."""

    def __init__(
        self,
        all_series: Sequence[SiteSeries],
        summaries: Sequence[FitSummary],
        notes: Sequence[str],
    ) -> None:
        self.all_series = list(all_series)
        self.summaries = list(summaries)
        self.notes = list(notes)

    @abstractmethod
    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        """An endless run of simulated years, past any warm-up, each (season, site, trace).

        For one site, its axis may be left out. From a `start` there is no warm-up, and each year
        begins in the start's season.
        """

    def wrapped(self, wrap: Callable[["Simulator"], "Simulator"]) -> "Simulator":
        """With its flows changed by `wrap`, at the point that keeps sites adding up."""
        return wrap(self)

    def unconditioned(self) -> "Simulator":
        """The same, but for the river at large and not for given values of its predictors."""
        return self

    def parameter_draws(self, streams: RandomStreams) -> Floats | None:
        """Each trace's own long-run parameters (parameter, site, trace), if traces have any."""
        return None

    def run_notes(self, traces: int, years: int) -> list[str]:
        """What a user should know about a run of this size."""
        return []


class SiteSimulator(Simulator, FitSummary):
    """A generator for one site that describes itself."""

    def __init__(self, series: SiteSeries, notes: Sequence[str] = ()) -> None:
        super().__init__([series], [self], notes)
        self.series = series


def pilot_run(
    simulator: Simulator, count: int = _PILOT_YEARS, groups: int = _PILOT_GROUPS
) -> Floats:
    """Flows (year, season, site, trace) that show how the model's own years are distributed.

    It belongs to the fit, so that no trace depends on the others that are asked for.
    """
    streams = RandomStreams(_PILOT_SEED, 0, range(groups))
    years = np.stack(list(islice(simulator.years(streams, CorrectionCounts(0), None), count)))
    return years.reshape(*years.shape[:2], len(simulator.all_series), -1)
