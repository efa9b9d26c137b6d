"""PAR(1) on normalised flows (Sharma et al. 1997, section 6; Prairie et al. 2006, eq. 1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator
from scipy.special import ndtr, ndtri

from streamsim_core.arrays import Floats, first_minimum, is_constant
from streamsim_core.errors import StreamSimError, listed
from streamsim_core.estimators.marginals import (
    FAMILIES,
    Gamma,
    Marginal,
    filliben_correlation,
    order_scores,
)
from streamsim_core.models.base import Model
from streamsim_core.models.chance import Chance, Tally, pick
from streamsim_core.models.exhibits import Exhibit, Layer, Summary
from streamsim_core.models.features import MIN_PAIRS, Features, pairing_notes, resampling_note
from streamsim_core.models.fit import SiteFit
from streamsim_core.models.settings import CommaSeparated
from streamsim_core.models.start import Start, season_order
from streamsim_core.progress import Progress
from streamsim_core.series import Series
from streamsim_core.units import with_unit

_Family = Literal["auto", "normal", "lognormal", "lognormal3", "gamma3"]
_MAX_SHARE_BELOW_ZERO = 0.02
_SCORES = np.linspace(-7, 7, 2801)
_REFLECTED = "Negative flows reflected about zero"


class PeriodicAutoregression(Model):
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

    def _fit_site(self, series: Series, progress: Progress) -> SiteFit:
        wanted = [self.marginal[(m - 1) % len(self.marginal)] for m in series.seasons.months]
        return _ParFit(series, [_fit_season(series, *choice) for choice in enumerate(wanted)])


@dataclass(frozen=True)
class _Season:
    """A season's distribution: a mass at zero, and a fitted family for the other flows."""

    values: Floats
    dry_share: float
    candidates: dict[str, Marginal]
    family: str | None
    """None when the season is resampled from its own values."""

    def flows_at(self, scores: Floats) -> Floats:
        if self.family is None:
            return pick(np.sort(self.values), ndtr(np.minimum(scores, _SCORES[-1])))
        return np.interp(scores, *self._table, left=0.0 if self.dry_share else None)

    def scores_of(self, flows: Floats) -> Floats:
        """Normal scores of recorded flows; a dry month gets the middle of its mass."""
        if self.family is None:
            below = (self.values < flows[:, None]).mean(axis=1)
            shares = (below + (self.values <= flows[:, None]).mean(axis=1)) / 2
        else:
            wet = self.dry_share + (1 - self.dry_share) * self.candidates[self.family].cdf(flows)
            shares = np.where((flows == 0) & (self.dry_share > 0), self.dry_share / 2, wet)
        # A flow outside the fitted range must not get an infinite score.
        edge = 0.25 / len(self.values)
        return ndtri(np.clip(shares, edge, 1 - edge))

    @property
    def wet(self) -> Floats:
        return self.values[self.values != 0] if self.dry_share else self.values

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """Flows against scores: the gamma quantile function is too slow to call for each flow."""
        scores = -ndtri((1 - self.dry_share) * ndtr(-_SCORES)) if self.dry_share else _SCORES
        return scores, self.candidates[str(self.family)].value_at(_SCORES)


def _fit_season(series: Series, season: int, wanted: str) -> _Season:
    values = series.values_in(season)
    wet = values if series.has_negatives else values[values > 0]
    dry_share = 1 - len(wet) / len(values)
    if len(wet) < MIN_PAIRS or is_constant(wet):
        return _Season(values, dry_share, {}, None)
    fits = {name: marginal for name, fit in FAMILIES.items() if (marginal := fit(wet))}
    if not series.has_negatives and "gamma3" in fits and _leaks(fits["gamma3"]):
        fits["gamma3"] = Gamma.above(0, wet.mean(), wet.std(ddof=1))
    if wanted == "auto":
        sound = [name for name in fits if series.has_negatives or not _leaks(fits[name])]
        wanted = sound[first_minimum([-filliben_correlation(fits[name], wet) for name in sound])]
    if wanted not in fits:
        fault = "are not all positive" if wanted == "lognormal" else "have no positive skew"
        raise StreamSimError(
            f"{wanted} cannot describe the flows of {series.seasons.names[season]} at "
            f"{series.site}, which {fault}. Choose from {listed(['auto', *fits])} there."
        )
    return _Season(values, dry_share, fits, wanted)


def _leaks(marginal: Marginal) -> bool:
    return bool(marginal.cdf(np.zeros(1))[0] > _MAX_SHARE_BELOW_ZERO)


class _ParFit(SiteFit):
    def __init__(self, series: Series, seasons: list[_Season]) -> None:
        all_pairs = Features(lags=(1,)).pairs(series)
        resampled = [index for index, season in enumerate(seasons) if season.family is None]
        super().__init__(
            series, pairing_notes(series, all_pairs) + resampling_note(series, resampled)
        )
        self._seasons = seasons
        self._score_pairs = [
            (seasons[s - 1].scores_of(pairs.features[:, 0]), seasons[s].scores_of(pairs.flows))
            for s, pairs in enumerate(all_pairs)
        ]
        self._slopes = [_correlation(*scores) for scores in self._score_pairs]

    def years(self, chance: Chance, tally: Tally, start: Start | None) -> Iterator[Floats]:
        # A standard normal score is already the stationary state: there is nothing to warm up.
        score = ndtri(chance.uniform())
        if start:
            last = start.history(self.series.site, 1, chance)[0]
            score = self._seasons[start.season - 1].scores_of(last)
        may_be_negative = self.series.has_negatives
        while True:
            year = ndtri(chance.uniform(len(self._seasons)))
            for index, season in enumerate(season_order(len(year), start)):
                slope = self._slopes[season]
                score = slope * score + np.sqrt(1 - slope**2) * year[index]
                year[index] = self._seasons[season].flows_at(score)
            if not may_be_negative:
                tally.add(_REFLECTED, year < 0)
            yield year if may_be_negative else np.abs(year)

    def summary(self, season: int) -> Summary:
        fitted = self._seasons[season]
        return {
            "Distribution": fitted.family or "own values",
            "Lag-1 of scores": self._slopes[season],
            "Dry share": fitted.dry_share,
            **{
                f"Filliben: {name}": filliben_correlation(marginal, fitted.wet)
                for name, marginal in fitted.candidates.items()
            },
        }

    def exhibits(self, season: int) -> list[Exhibit]:
        names, (before, now) = self.series.seasons.names, self._score_pairs[season]
        ends = np.array([-3.0, 3.0])
        persistence = Exhibit(
            "Link to the step before",
            "Flows are turned into normal scores, and each score follows the last along this line.",
            f"Score, previous {self.series.seasons.noun}",
            f"Score, {names[season]}",
            [
                Layer("record", "Record", before, now),
                Layer("fit", "Fitted line", ends, self._slopes[season] * ends),
            ],
        )
        fitted = self._seasons[season]
        if fitted.family is None:
            return [persistence]
        return [self._probability_plot(fitted, names[season]), persistence]

    def _probability_plot(self, fitted: _Season, name: str) -> Exhibit:
        scores = np.linspace(-2.8, 2.8, 57)
        curves = [
            Layer("fit" if family == fitted.family else "rival", family, scores, m.value_at(scores))
            for family, m in fitted.candidates.items()
        ]
        return Exhibit(
            f"Distribution: {fitted.family}",
            "The closer a curve runs to the recorded flows, the higher its Filliben correlation.",
            "Normal score",
            with_unit(f"{name} flow", self.series.unit),
            [
                Layer("record", "Record", order_scores(len(fitted.wet)), np.sort(fitted.wet)),
                *curves,
            ],
        )


def _correlation(before: Floats, now: Floats) -> float:
    if len(now) < MIN_PAIRS or is_constant(before) or is_constant(now):
        return 0.0
    return float(np.corrcoef(before, now)[0, 1])
