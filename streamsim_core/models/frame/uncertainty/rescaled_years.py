"""A model's own months with new annual totals: what record uncertainty and futures share.

Totals are in mean annual flows, shaped (site, trace) unless they say otherwise.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import TypeAlias

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.models.frame.basin import stacked
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams
from streamsim_core.models.frame.simulator import Simulator
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.frame.uncertainty.annual_scores import AnnualScores
from streamsim_core.models.frame.uncertainty.annual_totals import (
    MEMORY_YEARS,
    AnnualPosterior,
    AnnualTotals,
)
from streamsim_core.models.frame.uncertainty.rescaling import Rescaling, SeasonalShape

NewTotals: TypeAlias = Callable[[Floats], Floats]
"""Called with each year's totals in turn, it gives those that the year is to have instead."""


class RescaledYears(Simulator):
    """The years of the simulator `beneath`, each scaled to the total that a subclass gives it."""

    def __init__(self, beneath: Simulator, pilot: Floats) -> None:
        super().__init__(beneath.all_series, beneath.summaries, beneath.notes)
        self.trace_limit, self.year_limit = beneath.trace_limit, beneath.year_limit
        self.beneath, self.conditional, self._pilot = beneath, beneath.conditional, pilot
        self._fitted = {0: FittedYear(self.all_series, pilot, 0)}

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        # A stream of its own, so that the model draws what it would draw without all this.
        fitted = self._year_from(start)
        new_totals, rescaling = self._draw(fitted, streams.spawned(), start)
        for year in self.beneath.years(streams, corrections, start):
            flows = year.reshape(len(year), len(self.all_series), -1)
            excess = fitted.shape.excess(flows)
            yield fitted.shape.with_excess(flows, rescaling(excess, new_totals(excess.sum(axis=0))))

    def unconditioned(self) -> Simulator:
        free = copy(self)
        free.beneath = self.beneath.unconditioned()
        return free

    def parameter_draws(self, streams: RandomStreams) -> Floats | None:
        return self.beneath.parameter_draws(streams)

    @abstractmethod
    def _draw(
        self, fitted: "FittedYear", streams: RandomStreams, start: InitialConditions | None
    ) -> tuple[NewTotals, Rescaling]:
        """What gives a batch of traces its totals, and what shares those among the seasons."""

    def _year_from(self, start: InitialConditions | None) -> "FittedYear":
        season = start.season if start else 0
        if season not in self._fitted:
            self._fitted[season] = FittedYear(self.all_series, self._pilot, season)
        return self._fitted[season]


class FittedYear:
    """All that is fitted, for years that begin in `first_season`."""

    def __init__(self, all_series: Sequence[SiteSeries], pilot: Floats, first_season: int) -> None:
        self._sites = [series.site for series in all_series]
        flows = _recorded_years(stacked(all_series)[..., None], first_season)
        self.shape = SeasonalShape(flows, np.roll(all_series[0].weights, -first_season))
        self.recorded = self._totals(flows)[..., 0]
        """Totals (year, site), with NaN in gaps."""
        self.simulated = self._totals(_from_season(pilot, first_season)[:-1])
        """The pilot run's totals (year, site, trace)."""
        self.scores = AnnualScores(self.simulated)

    @cached_property
    def posterior(self) -> AnnualPosterior:
        scores, dry = self.scores(self.simulated), self.simulated == 0
        return AnnualPosterior(self.recorded, np.hstack(list(scores)), np.hstack(list(dry)))

    def draw(self, streams: RandomStreams, *, continuing: bool) -> tuple[AnnualTotals, Rescaling]:
        totals = AnnualTotals(self.posterior, self.scores.long_run_gain, streams)
        return totals, Rescaling(self.shape, streams, continuing=continuing)

    def totals_before(self, start: InitialConditions, streams: RandomStreams) -> Floats:
        """The recorded totals (year, site, trace) that lead up to each trace; NaN in gaps."""
        seasons = len(self.shape.means)
        steps = start.steps + np.arange(-MEMORY_YEARS * seasons, 0).reshape(-1, seasons, 1)
        flows = np.stack([start.series[site].at(steps) for site in self._sites], axis=2)
        return self._totals(flows)[..., streams.numbers % len(start.steps)]

    def _totals(self, flows: Floats) -> Floats:
        return self.shape.excess(flows).sum(axis=1)


def _recorded_years(flows: Floats, season: int) -> Floats:
    """As `_from_season`; but if gaps leave too few such years, the record's own, turned round."""
    years = _from_season(flows, season)
    whole = np.isfinite(years).all(axis=(1, 2)).sum()
    return years if whole >= MIN_YEARS - 1 else np.roll(flows, -season, axis=1)


def _from_season(flows: Floats, season: int) -> Floats:
    """Flows (year, season, ...) regrouped into years that begin in `season`, the last with NaN."""
    steps = flows.reshape(-1, *flows.shape[2:])
    return np.concatenate([steps[season:], steps[:season] * np.nan]).reshape(flows.shape)
