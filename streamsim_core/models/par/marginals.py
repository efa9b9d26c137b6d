"""PAR's distribution for each season, as the map between flows and normal scores."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from streamsim_core.arrays import Floats, first_minimum, is_constant
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import StreamSimError, listed
from streamsim_core.estimators.distributions.marginals import (
    FAMILIES,
    Gamma,
    Marginal,
    filliben_correlation,
)
from streamsim_core.estimators.lookup import LinearInterpolator
from streamsim_core.models.frame.features import MIN_PAIRS
from streamsim_core.models.frame.random_streams import pick

_MAX_SHARE_BELOW_ZERO = 0.02
# A lognormal fitted to one flood among trickles has a tail that nothing in the record supports.
_RAREST_SCORE = 5.5  # one month in 50 million
_MOST_TIMES_THE_HIGHEST = 30
_SCORES = np.linspace(-7, 7, 561)


@dataclass(frozen=True)
class SeasonMarginal:
    """A season's distribution: a mass at zero, and a fitted family for the other flows."""

    values: Floats
    dry_share: float
    candidates: dict[str, Marginal]
    family: str | None
    """None when the season is resampled from its own values."""

    def flows_at(self, scores: Floats) -> Floats:
        if self.family is None:
            return pick(np.sort(self.values), ndtr(np.minimum(scores, _SCORES[-1])))
        return self._curve(scores)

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
    def _curve(self) -> LinearInterpolator:
        """Flows against scores: the gamma quantile function is too slow to call for each flow."""
        flows = self.candidates[str(self.family)].value_at(_SCORES)
        if not self.dry_share:
            return LinearInterpolator(_SCORES, flows)
        scores = -ndtri((1 - self.dry_share) * ndtr(-_SCORES))
        return LinearInterpolator(np.r_[scores[0], scores], np.r_[0, flows])


def fit_season(series: SiteSeries, season: int, wanted: str) -> SeasonMarginal:
    values = series.values_in(season)
    wet = values if series.has_negatives else values[values > 0]
    dry_share = 1 - len(wet) / len(values)
    if len(wet) < MIN_PAIRS or is_constant(wet):
        return SeasonMarginal(values, dry_share, {}, None)
    fits = {name: marginal for name, fit in FAMILIES.items() if (marginal := fit(wet))}
    if not series.has_negatives and "gamma3" in fits and _leaks(fits["gamma3"]):
        fits["gamma3"] = Gamma.above(0, wet.mean(), wet.std(ddof=1))
    if wanted == "auto":
        sound = [name for name in fits if series.has_negatives or not _leaks(fits[name])]
        sound = [name for name in sound if not _overshoots(fits[name], series)] or sound
        wanted = sound[first_minimum([-filliben_correlation(fits[name], wet) for name in sound])]
    if wanted not in fits:
        fault = "are not all positive" if wanted == "lognormal" else "have no positive skew"
        raise StreamSimError(
            f"{wanted} cannot describe the flows of {series.seasons.names[season]} at "
            f"{series.site}, which {fault}. Choose from {listed(['auto', *fits])} there."
        )
    return SeasonMarginal(values, dry_share, fits, wanted)


def _overshoots(marginal: Marginal, series: SiteSeries) -> bool:
    rarest = marginal.value_at(np.array([_RAREST_SCORE]))[0]
    return bool(rarest > _MOST_TIMES_THE_HIGHEST * np.nanmax(np.abs(series.flows)))


def _leaks(marginal: Marginal) -> bool:
    return bool(marginal.cdf(np.zeros(1))[0] > _MAX_SHARE_BELOW_ZERO)
