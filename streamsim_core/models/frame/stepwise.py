"""The frame for models that draw each flow given the flows before it.

A model supplies its features and one `SeasonSampler` for each season; this module pairs the record,
handles seasons too thin to fit, and advances all traces together one step at a time.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from itertools import count
from typing import Literal

import numpy as np

from streamsim_core.arrays import Floats, Ints
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.estimators.distributions.quantile_map import ShareMap, shares_among
from streamsim_core.estimators.neighbours.resampling import square_root_rule
from streamsim_core.models.frame.checks.mean import RecordedMean
from streamsim_core.models.frame.conditioning import UNIFORMS, PredictorSupply
from streamsim_core.models.frame.features import (
    Features,
    Pairs,
    pairing_notes,
    resampling_note,
)
from streamsim_core.models.frame.fit_plots import DistanceReport, FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams, pick
from streamsim_core.models.frame.simulator import SiteSimulator, pilot_run
from streamsim_core.models.frame.start import InitialConditions, season_order
from streamsim_core.progress import Progress

WARM_UP_YEARS = 5
_MOST_DEPARTURE = 0.04
_RECALIBRATION_YEARS = 40
_RECALIBRATED = (
    "With these predictors the model would miss the record's mean, so it only ranks each flow, and "
    "the size comes from the record's distribution."
)


class SeasonSampler(ABC):
    """How one season's flow is drawn."""

    uniforms = 1
    """How many uniform numbers a draw takes."""
    notes: tuple[str, ...] = ()
    copies_record = False
    """As for a `Simulator`."""

    @abstractmethod
    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        """A flow for each trace, from features (trace, feature) and uniforms (number, trace)."""

    @abstractmethod
    def summary(self) -> Summary: ...

    @abstractmethod
    def plots(self) -> list[FitPlot]: ...

    def distances(self) -> DistanceReport | None:
        return None


class SeasonBootstrap(SeasonSampler):
    """Resamples a season's recorded values, whatever came before."""

    copies_record = True

    def __init__(self, values: Floats, years: Ints, flow_title: str) -> None:
        self._values, self._years = values, years
        self._flow_title = flow_title

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        donors = (uniforms[0] * len(self._values)).astype(int)
        corrections.source_years.append(self._years[donors])
        return self._values[donors]

    def summary(self) -> Summary:
        return {"Treatment": "own values"}

    def plots(self) -> list[FitPlot]:
        ranks = np.arange(1.0, len(self._values) + 1)
        caption = "There is too little to fit, so these values are drawn at random."
        layer = PlotLayer("record", "Record", ranks, np.sort(self._values))
        return [FitPlot("Resampled as recorded", caption, "Rank", self._flow_title, [layer])]


class _Recalibrated(SeasonSampler):
    """A `sampler` whose draws go to the same quantile of the season's recorded flows.

    It learns its draws' quantiles in a pilot run. There each step's draws are ranked among
    themselves, so that the next step already starts from flows of the right size.
    """

    def __init__(self, sampler: SeasonSampler, series: SiteSeries, season: int) -> None:
        self._sampler = sampler
        self._pilot_steps: list[Floats] = []
        self._pilot: Floats | None = None
        self.uniforms, self.copies_record = sampler.uniforms + 1, sampler.copies_record
        values = series.values_in(season)
        order = np.argsort(series.flows[:, season], kind="stable")[: len(values)]
        self._by_rank = SeasonBootstrap(np.sort(values), series.years[order], "")
        self._smooth = ShareMap(values, series.has_negatives)

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        drawn = self._sampler.draw(features, uniforms[1:], corrections)
        if (among := self._pilot) is None:
            self._pilot_steps.append(among := np.sort(drawn))
        shares = shares_among(among, drawn, uniforms[0])
        if not self.copies_record:
            return self._smooth(shares)
        corrections.source_years.pop()
        return self._by_rank.draw(features, shares[None], corrections)

    def end_pilot(self) -> None:
        self._pilot = np.sort(self._pilot_steps[WARM_UP_YEARS:], axis=None)
        self._pilot_steps.clear()

    def summary(self) -> Summary:
        return self._sampler.summary()

    def plots(self) -> list[FitPlot]:
        return self._sampler.plots()

    def distances(self) -> DistanceReport | None:
        return self._sampler.distances()


class StepwiseSimulator(SiteSimulator):
    """Draws each flow from the flows before it, with one `SeasonSampler` for each season."""

    def __init__(
        self,
        series: SiteSeries,
        features: Features,
        fit_sampler: Callable[[Pairs], SeasonSampler],
        progress: Progress,
        supply: PredictorSupply | None = None,
    ) -> None:
        own = features.suited_to(series)
        self._features, self._supply = replace(own, predictors=supply is not None), supply
        self._pairs = self._features.pairs(series)
        _check_length(series, self._pairs)
        self.samplers: list[SeasonSampler] = []
        for season, pairs in enumerate(self._pairs):
            years = series.years[np.isfinite(series.flows[:, season])]
            own_values = SeasonBootstrap(series.values_in(season), years, pairs.flow_title)
            self.samplers.append(fit_sampler(pairs) if pairs.fittable else own_values)
            progress((season + 1) / len(self._pairs))
        resampled = [
            s for s, sampler in enumerate(self.samplers) if isinstance(sampler, SeasonBootstrap)
        ]
        notes = pairing_notes(series, own.pairs(series) if supply else self._pairs, own.depth)
        notes += [note for sampler in self.samplers for note in sampler.notes]
        super().__init__(series, notes + resampling_note(series, resampled))
        self.copies_record = all(sampler.copies_record for sampler in self.samplers)
        if supply:
            self.notes.append(supply.note)
            self.year_limit = supply.year_limit
            self._recalibrate()

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        depth, weights, supply = self._features.depth, self.series.weights, self._supply
        per_step = max(sampler.uniforms for sampler in self.samplers) + (UNIFORMS if supply else 0)
        history = (
            start.history(self.series.site, depth, streams) if start else self._run_ups(streams)
        )
        predictors = supply.before(start, streams) if supply else np.empty(0)
        for year in count(0 if start else -WARM_UP_YEARS):
            uniforms = streams.uniform(len(self.samplers), per_step)
            counter = corrections if year >= 0 else CorrectionCounts(0)
            history = np.concatenate([history[-depth:], np.empty_like(uniforms[:, 0])])
            for step, season in enumerate(season_order(len(self.samplers), start)):
                past = history[: depth + step]
                features = self._features.of(past, season, weights)
                if supply:
                    drawn = supply.draw(season, predictors, past[-1], uniforms[step, -UNIFORMS:])
                    known = supply.known(year * len(self.samplers) + step, start, streams)
                    predictors = np.where(np.isnan(known), drawn, known)
                    features = np.c_[features, predictors]
                history[depth + step] = self.samplers[season].draw(
                    features, uniforms[step], counter
                )
            if year >= 0:
                yield history[depth:]

    def unconditioned(self) -> "StepwiseSimulator":
        fit = copy(self)
        fit._supply = self._supply and self._supply.resampled()
        return fit

    def distances(self, season: int) -> DistanceReport | None:
        return self.samplers[season].distances()

    def summary(self, season: int) -> Summary:
        return {"Pairs": len(self._pairs[season]), **self.samplers[season].summary()}

    def plots(self, season: int) -> list[FitPlot]:
        return self.samplers[season].plots()

    def _recalibrate(self) -> None:
        """Keep predictors from moving the mean.

        A few dozen years are sparse among several features. Outlying years, floods among them, are
        then seldom anyone's neighbour, and a regression is asked about states far from any that it
        saw. Both still tell wet from dry, but not how wet.
        """
        resampled = self.unconditioned()
        volume = pilot_run(resampled).mean(axis=(0, 2, 3)) @ self.series.weights
        if abs(RecordedMean(self.series).departure(volume)) <= _MOST_DEPARTURE:
            return
        mapped = {
            season: _Recalibrated(sampler, self.series, season)
            for season, sampler in enumerate(self.samplers)
            if not isinstance(sampler, SeasonBootstrap)
        }
        self.samplers = resampled.samplers = [
            mapped.get(*each) for each in enumerate(self.samplers)
        ]
        pilot_run(resampled, _RECALIBRATION_YEARS)
        for sampler in mapped.values():
            sampler.end_pilot()
        self.notes.append(_RECALIBRATED)

    def _run_ups(self, streams: RandomStreams) -> Floats:
        """The run-up to a random recorded year for each trace, shaped (step, trace)."""
        histories = self._features.histories(self.series, season=0)
        known = np.isfinite(histories).sum(axis=0)
        fullest = histories[:, known == known.max()]
        # If every run-up has a gap, typical flows fill it; the warm-up then forgets them.
        typical = np.nanmedian(self.series.flows, axis=0)
        filler = typical[np.arange(-len(histories), 0) % len(typical), None]
        return pick(np.where(np.isnan(fullest), filler, fullest).T, streams.uniform()).T


def neighbour_count(k: Literal["sqrt"] | int, pairs: Pairs) -> int:
    """The k of the setting, or the square-root rule's."""
    if k == "sqrt":
        return square_root_rule(len(pairs))
    if k > len(pairs):
        raise StreamSimError(
            f"k = {k} is more than the {len(pairs)} usable pairs for {pairs.flow_title}. "
            "Lower k, or set it to sqrt."
        )
    return k


def recorded_pairs(pairs: Pairs) -> PlotLayer:
    return PlotLayer("record", "Record", pairs.features[:, 0], pairs.flows)


def _check_length(series: SiteSeries, all_pairs: list[Pairs]) -> None:
    """Refuse a record in which no season has the pairs that it takes to be fitted."""
    most, needed = max(map(len, all_pairs)), all_pairs[0].needed
    if most < needed:
        raise StreamSimError(
            f"{quoted(series.site)} is too short for these lags: they leave {most} usable pairs, "
            f"and need {needed}. Use a lower order, shorter lags or a longer record."
        )
