"""What a flow is conditioned on, and the recorded pairs of condition and flow."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.arrays import Bools, Floats, Ints, is_constant
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import with_unit
from streamsim_core.errors import counted, listed
from streamsim_core.estimators.scaling import Scaling

MIN_PAIRS = 8


@dataclass(frozen=True)
class Pairs:
    """One season's recorded `flows`, each with the `features` that came before it."""

    features: Floats
    flows: Floats
    feature_titles: tuple[str, ...]
    flow_title: str
    years: Ints

    def __len__(self) -> int:
        return len(self.flows)

    @property
    def needed(self) -> int:
        """How many pairs it takes to fit anything on these features."""
        return max(MIN_PAIRS, 2 * (self.features.shape[1] + 1))

    @property
    def fittable(self) -> bool:
        return len(self) >= self.needed and not is_constant(self.flows)

    @cached_property
    def scaling(self) -> Scaling:
        return Scaling.of(self.features)

    @cached_property
    def points(self) -> Floats:
        """The features, standardised."""
        return self.scaling(self.features)

    def where(self, keep: Bools) -> "Pairs":
        return replace(
            self, features=self.features[keep], flows=self.flows[keep], years=self.years[keep]
        )

    def transect(self, count: int = 100) -> Floats:
        """Features along the range of the first, with the others at their means."""
        features = np.tile(self.scaling.mean, (count, 1))
        features[:, 0] = np.linspace(self.features[:, 0].min(), self.features[:, 0].max(), count)
        return features


@dataclass(frozen=True)
class Features:
    """Earlier flows at these `lags`, then the past 12 months' total if `past_year`, then
    the series' predictors if `predictors`.
    """

    lags: tuple[int, ...]
    past_year: bool = False
    predictors: bool = False

    @property
    def depth(self) -> int:
        """How many earlier steps the features reach back."""
        return max(*self.lags, 12 * self.past_year)

    def suited_to(self, series: SiteSeries) -> "Features":
        """In an annual record the past year's total is lag 1 again, so it is that or nothing."""
        if series.seasons.count > 1 or not self.past_year:
            return self
        return replace(self, lags=tuple(sorted({1, *self.lags})), past_year=False)

    def of(self, history: Floats, season: int, weights: Floats) -> Floats:
        """The flows' own features (case, feature), from the steps (step, case) before `season`."""
        columns = [history[-lag] for lag in self.lags]
        if self.past_year:
            in_order = np.concatenate([weights[season:], weights[:season]])
            columns.append(np.einsum("m,mc->c", in_order, history[-12:]))
        return np.array(columns).T

    def pairs(self, series: SiteSeries) -> list[Pairs]:
        """Each season's pairs. One whose features would reach into a gap is left out."""
        all_pairs, predictors = [], series.predictors.in_years(series.years)
        for season, name in enumerate(series.seasons.names):
            features = self.of(self.histories(series, season), season, series.weights)
            features = np.c_[features, predictors[:, season]] if self.predictors else features
            flow_title = with_unit(f"{name} flow", series.unit)
            titles = self._titles(series, season)
            pairs = Pairs(features, series.flows[:, season], titles, flow_title, series.years)
            all_pairs.append(pairs.where(np.isfinite(features.sum(axis=1) + pairs.flows)))
        return all_pairs

    def histories(self, series: SiteSeries, season: int) -> Floats:
        """The `depth` steps before `season` in every recorded year, shaped (step, year)."""
        padded = np.r_[np.full(self.depth, np.nan), series.flows.ravel()[:-1]]
        return sliding_window_view(padded, self.depth)[season :: series.seasons.count].T

    def _titles(self, series: SiteSeries, season: int) -> tuple[str, ...]:
        seasons = series.seasons
        names = [
            f"{seasons.names[season - lag]} flow"
            if lag < seasons.count
            else f"Flow {counted(lag, seasons.noun)} before"
            for lag in self.lags
        ]
        total = [with_unit("Past 12 months' total", series.total_unit)] if self.past_year else []
        given = series.predictors.names if self.predictors else []
        return (*(with_unit(name, series.unit) for name in names), *total, *given)


def pairing_notes(series: SiteSeries, all_pairs: list[Pairs], depth: int = 1) -> list[str]:
    """How many pairs gaps cost; the record's first `depth` steps never have one."""
    recorded = np.flatnonzero(np.isfinite(series.flows.ravel()))
    possible = recorded[-1] - recorded[0] + 1 - depth
    lost = int(possible) - sum(map(len, all_pairs))
    return [f"Left out {counted(lost, 'pair')} of flows that would span a gap."] if lost > 0 else []


def resampling_note(series: SiteSeries, seasons: list[int]) -> list[str]:
    if not seasons:
        return []
    names = listed(series.seasons.names[season] for season in seasons)
    return [
        f"{names}: resampled from the recorded values, being constant or having fewer than "
        f"{MIN_PAIRS} usable pairs."
    ]
