"""Record uncertainty: each trace is one of the rivers that could have given this record.

The model's own traces supply the order of wet and dry years and the shape of each year. Their
annual totals are then drawn anew, from a mean, deviation and persistence of the trace's own.
docs/models.md describes the method in full.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.models.frame.basin import stacked
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams
from streamsim_core.models.frame.simulator import Simulator, pilot_run
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.frame.uncertainty.annual_scores import AnnualScores
from streamsim_core.models.frame.uncertainty.annual_totals import (
    MEMORY_YEARS,
    AnnualPosterior,
    AnnualTotals,
)
from streamsim_core.models.frame.uncertainty.rescaling import Rescaling, SeasonalShape

WITH_UNCERTAINTY = (
    "The traces allow for the record being a short sample: the river may really be wetter, drier "
    "or more persistent than it showed."
)
WITHOUT_UNCERTAINTY = (
    "Record uncertainty is off: the traces take the record for the whole truth, so risks read "
    "from them are too low."
)


def other_notes(notes: Iterable[str]) -> list[str]:
    """All but the note on whether record uncertainty is on, which is shown apart or not at all."""
    return [note for note in notes if note not in (WITH_UNCERTAINTY, WITHOUT_UNCERTAINTY)]


class WithRecordUncertainty(Simulator):
    """Any simulator's traces, each with its own long-run mean, spread, persistence and seasons."""

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator.all_series, simulator.summaries, simulator.notes)
        self.year_limit, self.conditional = simulator.year_limit, simulator.conditional
        self._simulator, self._pilot = simulator, pilot_run(simulator.unconditioned())
        self._fitted = {0: _FittedYear(self.all_series, self._pilot, 0)}

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        # A stream of its own, so that the model draws what it would draw without all this.
        fitted = self._year_from(start)
        totals, rescaling = fitted.draw(streams.spawned(), continuing=start is not None)
        before = np.full(1, np.nan)
        if start:
            recorded = fitted.totals_before(start, streams)
            totals.continue_from(recorded)
            before = fitted.scores(recorded[-1])
        for year in self._simulator.years(streams, corrections, start):
            flows = year.reshape(len(year), len(self.all_series), -1)
            excess = fitted.shape.excess(flows)
            scores = fitted.scores(excess.sum(axis=0))
            new_totals, before = totals.step(fitted.scores.innovations(scores, before)), scores
            yield fitted.shape.with_excess(flows, rescaling(excess, new_totals))

    def parameter_draws(self, streams: RandomStreams) -> Floats:
        totals, rescaling = self._fitted[0].draw(streams.spawned(), continuing=False)
        annual = self._fitted[0].posterior.standardised(totals.parameters)
        return np.stack([*annual, rescaling.low_season])

    def _year_from(self, start: InitialConditions | None) -> "_FittedYear":
        season = start.season if start else 0
        if season not in self._fitted:
            self._fitted[season] = _FittedYear(self.all_series, self._pilot, season)
        return self._fitted[season]


class _FittedYear:
    """All that is fitted, for years that begin in `first_season`."""

    def __init__(self, all_series: Sequence[SiteSeries], pilot: Floats, first_season: int) -> None:
        self._sites = [series.site for series in all_series]
        flows = _recorded_years(stacked(all_series)[..., None], first_season)
        self.shape = SeasonalShape(flows, np.roll(all_series[0].weights, -first_season))
        simulated = self._totals(_from_season(pilot, first_season)[:-1])
        self.scores = AnnualScores(simulated)
        self.posterior = AnnualPosterior(
            self._totals(flows)[..., 0],
            np.hstack(list(self.scores(simulated))),
            np.hstack(list(simulated == 0)),
        )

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
