"""PAR(1) on normalised flows (Sharma et al. 1997, section 6; Prairie et al. 2006, eq. 1)."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator
from scipy.special import ndtri

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import with_unit
from streamsim_core.estimators.distributions.marginals import (
    filliben_correlation,
    order_scores,
)
from streamsim_core.models.frame.basin import cholesky_factor, correlation_matrix, overlap_note
from streamsim_core.models.frame.features import MIN_PAIRS, Features, pairing_notes, resampling_note
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams
from streamsim_core.models.frame.settings import CommaSeparated
from streamsim_core.models.frame.simulator import FitSummary, Simulator
from streamsim_core.models.frame.start import InitialConditions, season_order
from streamsim_core.models.par.marginals import SeasonMarginal, fit_season
from streamsim_core.progress import Progress

_Family = Literal["auto", "normal", "lognormal", "lognormal3", "gamma3"]
_REFLECTED = "Negative flows reflected about zero"


class PeriodicAutoregression(Model):
    """PAR(1), the periodic autoregression of Sharma, Tarboton and Lall (1997, section 6).

    Each month's flows are mapped to normal scores through a fitted distribution, and the scores
    follow a lag-1 autoregression with a coefficient for each month. Several sites have correlated
    innovations (Matalas 1967).

    Choose it for a short record, or for comparison with older studies.
    """

    name = "par"
    label = "PAR(1)"
    title = "Periodic autoregression"
    summary = (
        "The classical model: keeps each month's mean, spread and link to the month before, and "
        "makes flows beyond those recorded. It misses two-peaked months and curved relations, "
        "and its multi-year droughts tend to be too mild."
    )

    marginal: Annotated[tuple[_Family, ...], CommaSeparated] = Field(
        ("auto",),
        title="Distribution",
        description="The distribution of a month's flows; auto takes the one with the highest "
        "Filliben correlation. A 3 means three parameters.",
        json_schema_extra={"by_month": True},
    )

    @field_validator("marginal")
    @classmethod
    def _one_or_twelve(cls, families: tuple[str, ...]) -> tuple[str, ...]:
        if len(families) not in (1, 12):
            raise ValueError("one or twelve")
        return families

    def _fit_site(self, series: SiteSeries, progress: Progress) -> Simulator:
        return self._fit_together([series], progress)

    def _fit_together(self, all_series: Sequence[SiteSeries], progress: Progress) -> Simulator:
        months = all_series[0].seasons.months
        wanted = [self.marginal[(month - 1) % len(self.marginal)] for month in months]
        return _Autoregression([_Site(series, wanted) for series in all_series])


class _Autoregression(Simulator):
    """Each site follows its own last score; their innovations are correlated (Matalas 1967)."""

    def __init__(self, sites: list["_Site"]) -> None:
        all_series = [site.series for site in sites]
        notes = overlap_note(all_series, "The correlation between them")
        notes += [f"{s.series.site}: " * (len(sites) > 1) + n for s in sites for n in s.notes]
        super().__init__(all_series, sites, notes)
        self._sites = sites
        self._slopes = np.array([site.slopes for site in sites]).T[:, :, None]
        self._noises = np.sqrt(1 - self._slopes**2)
        scores = np.stack([site.scores() for site in sites], axis=2)
        between = np.array([correlation_matrix(season) for season in scores.transpose(1, 0, 2)])
        self._first_mixing = cholesky_factor(between[-1])
        carried = self._slopes * np.roll(between, 1, axis=0) * self._slopes.transpose(0, 2, 1)
        innovations = (between - carried) / (self._noises * self._noises.transpose(0, 2, 1))
        self._mixings = np.array([cholesky_factor(matrix) for matrix in innovations])

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        order = season_order(len(self._slopes), start)
        mixings, scores = (self._noises * self._mixings)[order], self._first_scores(streams, start)
        never_negative = np.array([not series.has_negatives for series in self.all_series])
        while True:
            normals = ndtri(streams.uniform(len(order), len(self._sites)))
            year = np.einsum("mij,mjt->mit", mixings, normals)
            for step, season in enumerate(order):
                scores = self._slopes[season] * scores + year[step]
                for index, site in enumerate(self._sites):
                    year[step, index] = site.seasons[season].flows_at(scores[index])
            negative = (year < 0) & never_negative[:, None]
            corrections.add(_REFLECTED, negative)
            yield np.negative(year, out=year, where=negative)

    def _first_scores(self, streams: RandomStreams, start: InitialConditions | None) -> Floats:
        if start is None:  # standard normal scores are the stationary state: nothing to warm up
            return np.einsum(
                "ij,jt->it", self._first_mixing, ndtri(streams.uniform(len(self._sites)))
            )
        last = [start.history(series.site, 1, streams)[0] for series in self.all_series]
        seasons = [site.seasons[start.season - 1] for site in self._sites]
        return np.stack([s.scores_of(flows) for s, flows in zip(seasons, last, strict=True)])


class _Site(FitSummary):
    def __init__(self, series: SiteSeries, families: Sequence[str]) -> None:
        self.series = series
        self.seasons = seasons = [fit_season(series, *choice) for choice in enumerate(families)]
        all_pairs = Features(lags=(1,)).pairs(series)
        resampled = [index for index, season in enumerate(seasons) if season.family is None]
        self.notes = pairing_notes(series, all_pairs) + resampling_note(series, resampled)
        self._score_pairs = [
            (seasons[s - 1].scores_of(pairs.features[:, 0]), seasons[s].scores_of(pairs.flows))
            for s, pairs in enumerate(all_pairs)
        ]
        self.slopes = [_correlation(*scores) for scores in self._score_pairs]

    def scores(self) -> Floats:
        """Shaped (year, season), with NaN in gaps."""
        flows = self.series.flows
        scores = [s.scores_of(np.nan_to_num(f)) for s, f in zip(self.seasons, flows.T, strict=True)]
        return np.stack(scores, axis=1) + 0 * flows

    def summary(self, season: int) -> Summary:
        fitted = self.seasons[season]
        return {
            "Distribution": fitted.family or "own values",
            "Lag-1 of scores": self.slopes[season],
            "Dry share": fitted.dry_share,
            **{
                f"Filliben: {name}": filliben_correlation(marginal, fitted.wet)
                for name, marginal in fitted.candidates.items()
            },
        }

    def plots(self, season: int) -> list[FitPlot]:
        names, (before, now) = self.series.seasons.names, self._score_pairs[season]
        ends = np.array([-3.0, 3.0])
        persistence = FitPlot(
            "Link to the step before",
            "Flows are turned into normal scores, and each score follows the last along this line.",
            f"Score, previous {self.series.seasons.noun}",
            f"Score, {names[season]}",
            [
                PlotLayer("record", "Record", before, now),
                PlotLayer("fit", "Fitted line", ends, self.slopes[season] * ends),
            ],
        )
        fitted = self.seasons[season]
        if fitted.family is None:
            return [persistence]
        return [self._probability_plot(fitted, names[season]), persistence]

    def _probability_plot(self, fitted: SeasonMarginal, name: str) -> FitPlot:
        scores = np.linspace(-2.8, 2.8, 57)
        curves = [
            PlotLayer(
                "fit" if family == fitted.family else "rival", family, scores, m.value_at(scores)
            )
            for family, m in fitted.candidates.items()
        ]
        return FitPlot(
            f"Distribution: {fitted.family}",
            "The closer a curve runs to the recorded flows, the higher its Filliben correlation.",
            "Normal score",
            with_unit(f"{name} flow", self.series.unit),
            [
                PlotLayer("record", "Record", order_scores(len(fitted.wet)), np.sort(fitted.wet)),
                *curves,
            ],
        )


def _correlation(before: Floats, now: Floats) -> float:
    if len(now) < MIN_PAIRS or is_constant(before) or is_constant(now):
        return 0.0
    return float(np.clip(np.corrcoef(before, now)[0, 1], -0.999999, 0.999999))
