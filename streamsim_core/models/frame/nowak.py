"""One simulated series shared out among sites as in a similar recorded step (Nowak et al. 2010)."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from streamsim_core.arrays import Floats, Ints, is_constant
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.estimators.neighbours.resampling import (
    Neighbours,
    rank_weights,
    square_root_rule,
)
from streamsim_core.estimators.scaling import Scaling
from streamsim_core.models.frame.basin import (
    correlation_matrix,
    free_directions,
    in_common,
    overlap_note,
    stacked,
)
from streamsim_core.models.frame.fit_plots import DistanceReport, FitPlot, Summary
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams
from streamsim_core.models.frame.simulator import FitSummary, Simulator
from streamsim_core.models.frame.start import InitialConditions, season_order

# Scaling a nearly dry donor up to a flood would do the same to every other site's flow.
_MOST_GROWTH = 3
_LEAST_SHARE = 0.7  # of a site's lowest recorded flow in the season, which scaling may not pass
_CLOSE_CORRELATION = 0.5


class SiteDisaggregator(Simulator):
    """The driver is the sum of the sites times `weights`.

    Every step is linear in the flows, so sites that add up in the record add up in the traces.
    The other sites are scaled with an index gauge only where they move with it, and never far
    below their lowest flows; otherwise they keep the donor's flows.
    With `exact`, the driver only ever takes recorded values, and each brings its own year's flows.
    """

    def __init__(
        self,
        all_series: Sequence[SiteSeries],
        weights: Floats,
        fit_driver: Callable[[SiteSeries], Simulator],
        note: str,
        *,
        exact: bool = False,
    ) -> None:
        self._weights = weights
        driving = self._driver_of(all_series)
        self._shares = self._fit_shares(all_series, exact=exact)
        self._driver = fit_driver(driving)
        notes = [note, *overlap_note(all_series, "The sharing out"), *self._driver.notes]
        super().__init__(
            all_series,
            [_OfDriver(self._driver.summaries[0], driving.site)] * len(all_series),
            notes,
        )
        self.trace_limit, self.year_limit = self._driver.trace_limit, self._driver.year_limit
        self.conditional = self._driver.conditional
        self.copies_record = exact

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        if start:
            driving = self._driver_of([start.series[series.site] for series in self.all_series])
            start = replace(start, series={driving.site: driving})
        donors = np.full(len(streams.numbers), -1)
        for driven in self._driver.years(streams, corrections, start):
            uniforms, year = streams.uniform(len(self._shares), 2), []
            for step, season in enumerate(season_order(len(self._shares), start)):
                flows, donors = self._shares[season].share_out(
                    driven[step].ravel(), donors + (season == 0), uniforms[step]
                )
                corrections.source_years.append(self.all_series[0].first_year + donors)
                year.append(flows)
            yield np.stack(year)

    def wrapped(self, wrap: Callable[[Simulator], Simulator]) -> Simulator:
        changed = copy(self)
        changed._driver, changed.copies_record = wrap(self._driver), False
        changed._shares = self._fit_shares(self.all_series, exact=False)
        return changed

    def parameter_draws(self, streams: RandomStreams) -> Floats | None:
        draws = self._driver.parameter_draws(streams)
        return None if draws is None else draws.repeat(len(self.all_series), axis=1)

    def _fit_shares(self, all_series: Sequence[SiteSeries], *, exact: bool) -> list["_Shares"]:
        parts, driving = stacked(in_common(all_series)), self._driver_of(all_series).flows
        used = np.flatnonzero(self._weights)
        index = _IndexGauge(parts, int(used[0])) if len(used) == 1 and not exact else None
        return [_Shares(parts[:, s], driving[:, s], exact, index) for s in range(parts.shape[1])]

    def _driver_of(self, all_series: Sequence[SiteSeries]) -> SiteSeries:
        used = np.flatnonzero(self._weights)
        flows = (stacked(all_series)[:, :, used] * self._weights[used]).sum(axis=2)
        name = all_series[used[0]].site if len(used) == 1 else "the sites together"
        return replace(all_series[0], site=name, flows=flows)


@dataclass(frozen=True)
class _OfDriver(FitSummary):
    """Whichever site is shown, what was fitted is the driver, and every chart says so."""

    driver: FitSummary
    name: str

    def summary(self, season: int) -> Summary:
        return {"Fitted to": self.name, **self.driver.summary(season)}

    def plots(self, season: int) -> list[FitPlot]:
        return [replace(e, title=f"{e.title}, for {self.name}") for e in self.driver.plots(season)]

    def distances(self, season: int) -> DistanceReport | None:
        return self.driver.distances(season)


class _IndexGauge:
    """A driver that is one of the sites, for recorded `parts` (year, season, site)."""

    def __init__(self, parts: Floats, site: int) -> None:
        axes, sizes = free_directions(parts)
        change = (axes[:, site] @ axes).round(12) * sizes
        self.least_change = change / change[site]
        """The least relative change of the sites that adds one at the gauge and keeps every sum."""
        self.others = np.arange(len(sizes)) != site


class _Shares:
    """One season's recorded flows, (year, site), beside the driver's."""

    def __init__(
        self, parts: Floats, driver: Floats, exact: bool, index: _IndexGauge | None
    ) -> None:
        self._years = np.flatnonzero(np.isfinite(parts[:, 0]))
        self._parts, self._driver = parts[self._years], driver[self._years]
        self._scaling = Scaling.of(self._driver[:, None])
        self._k = 1 if exact else square_root_rule(len(self._years))
        self._neighbours = Neighbours(self._scaling(self._driver[:, None]), self._k)
        self._thresholds = rank_weights(self._k).cumsum()[:-1]
        self._typical = _typical_shares(self._parts, self._driver)
        self._index, self._lowest = index, self._parts.min(axis=0)
        self._follows = index is None or _move_with(self._driver, self._parts[:, index.others])

    def share_out(self, driven: Floats, same_year: Ints, uniforms: Floats) -> tuple[Floats, Ints]:
        """Flows (site, trace), and the recorded year that each trace took them from."""
        ranking = self._neighbours.rank(self._scaling(driven[:, None]))
        donors = ranking.at(np.searchsorted(self._thresholds, uniforms[0]), uniforms[1])
        # Staying with a year while it is a neighbour keeps each site's own persistence.
        nearest = ranking.nearest(self._k)
        staying, rank = np.nonzero(self._years[nearest] == same_year[:, None])
        donors[staying] = nearest[staying, rank]
        recorded = self._driver[donors]
        growth = np.divide(driven, recorded, out=np.ones_like(driven), where=recorded > 0)
        growth = np.clip(growth, 0, _MOST_GROWTH)
        scaled = (growth > 0) & (growth < _MOST_GROWTH) & (recorded > 0)
        rest = np.where(scaled, 0, driven - growth * recorded)
        flows = self._parts[donors].T * growth + self._typical[:, None] * rest
        if self._index:
            held = self._parts[donors].T + self._index.least_change[:, None] * (driven - recorded)
            held[~self._index.others] = driven
            if_held, if_scaled = (self._clearance(f, self._index) for f in (held, flows))
            holding = if_held > if_scaled if self._follows else if_held >= if_scaled
            flows = np.where(holding, held, flows)
        return flows, self._years[donors]

    def _clearance(self, flows: Floats, index: _IndexGauge) -> Floats:
        """Each trace's least share of another site's lowest flow, up to the share that will do."""
        flowing = index.others & (self._lowest > 0)
        shares = flows[flowing] / self._lowest[flowing, None]
        negative = (flows[index.others & (self._lowest == 0)] < 0).any(axis=0)
        return np.where(negative, -np.inf, shares.min(axis=0, initial=_LEAST_SHARE))


def _move_with(driver: Floats, parts: Floats) -> bool:
    """Whether most sites are so closely correlated with the driver as to be scaled with it."""
    correlations = correlation_matrix(np.c_[driver, parts])[0, 1:]
    return bool(np.median(correlations) > _CLOSE_CORRELATION)


def _typical_shares(parts: Floats, driver: Floats) -> Floats:
    """How much each site gains when the driver gains one."""
    if parts.min() >= 0 and driver.sum() > 0:
        return parts.sum(axis=0) / driver.sum()
    if is_constant(driver):
        return np.zeros(parts.shape[1])
    return (driver - driver.mean()) @ parts / (driver.var() * len(driver))
