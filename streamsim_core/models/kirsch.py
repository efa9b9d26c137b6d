"""The bootstrap of Kirsch, Characklis and Zeff (2013)."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.models.frame.basin import (
    cholesky_factor,
    correlation_matrix,
    in_common,
    overlap_note,
)
from streamsim_core.models.frame.checks.mean import TOLERANCE, RecordedMean
from streamsim_core.models.frame.features import MIN_PAIRS, Features, pairing_notes
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams
from streamsim_core.models.frame.simulator import FitSummary, Simulator
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.progress import Progress

_PILOT_YEARS = 30_000
_PILOT_SEED = 0
_MOST_TIMES_THE_HIGHEST = 10
_KNOTS_A_YEAR = 8


class KirschBootstrap(Model):
    """The bootstrap of Kirsch, Characklis and Zeff (2013).

    Log flows are standardised by month and resampled. A Cholesky factor restores the correlations
    between months, once for whole years and once for years shifted by six months, which joins one
    year to the next. Normal scores stand in for logs where there are zeros or negative flows, or
    where logs would move the mean or give floods far beyond the record's.

    Choose it for comparison with current planning studies.
    """

    name = "kirsch"
    label = "Kirsch"
    title = "Kirsch bootstrap"
    summary = (
        "The planners' usual baseline: resamples each month's standardised log flows, from the "
        "same year at every site, and restores the correlations between months. It has no memory "
        "beyond a year, and its lognormal tail can overdo the floods of a flashy river."
    )

    def _fit_site(self, series: SiteSeries, progress: Progress) -> Simulator:
        return self._fit_together([series], progress)

    def _fit_together(self, all_series: Sequence[SiteSeries], progress: Progress) -> Simulator:
        return _Bootstrap(all_series)


class _Site(FitSummary):
    """One site's flows as standard scores, (year, season), and the way back."""

    @classmethod
    def of(cls, series: SiteSeries) -> "_Site":
        """In logs, as published, if they suit the record."""
        if np.nanmin(series.flows) > 0 and (site := cls(series, in_logs=True))._keeps_the_water():
            return site
        return cls(series, in_logs=False)

    def __init__(self, series: SiteSeries, *, in_logs: bool) -> None:
        self._series, self.in_logs = series, in_logs
        self._values = [np.sort(series.values_in(s)) for s in range(series.seasons.count)]
        raw = np.log(series.flows) if self.in_logs else self._normal_scores()
        self._mean, self._sd = np.nanmean(raw, axis=0), np.nanstd(raw, axis=0, ddof=1)
        self._sd[[is_constant(values) for values in self._values]] = 0
        self.scores = (raw - self._mean) / np.where(self._sd > 0, self._sd, np.inf)
        self.half = len(self._values) // 2
        self._matrices = self._correlations()
        # Each half-year comes from the version in which it is second, and so has a past.
        whole, shifted = map(cholesky_factor, self._matrices)
        self._mixing = np.zeros((len(whole), len(whole) + self.half))
        self._mixing[: self.half, : len(whole)] = shifted[len(whole) - self.half :]
        self._mixing[self.half :, self.half :] = whole[self.half :]
        self._tables = [] if in_logs else list(map(_table, self._pilot(), self._values))

    def flows(self, scores: Floats) -> Floats:
        """A year (season, trace), from uncorrelated scores for it and the half-year before."""
        raw = self._mixed(scores)
        if self.in_logs:
            return np.exp(raw)
        return np.stack([np.interp(r, *table) for r, table in zip(raw, self._tables, strict=True)])

    def _mixed(self, scores: Floats) -> Floats:
        mixed = np.einsum("ms,st->mt", self._mixing, scores)
        return mixed * self._sd[:, None] + self._mean[:, None]

    def _pilot(self) -> Floats:
        """Logs or scores (season, year), as a long run would make them."""
        generator, seasons = np.random.default_rng(_PILOT_SEED), len(self._values)
        pools = [self.scores[:, season] for season in range(-self.half, seasons)]
        drawn = [generator.choice(pool[np.isfinite(pool)], _PILOT_YEARS) for pool in pools]
        return self._mixed(np.array(drawn))

    def _keeps_the_water(self) -> bool:
        """Mixing makes logs nearly normal, whatever they were.

        So a few trickles, which widen their spread, come back as vast floods, and a lone flood is
        lost.
        """
        flows = np.exp(self._pilot())
        departure = RecordedMean(self._series).departure(self._series.weights @ flows.mean(axis=1))
        highest = _MOST_TIMES_THE_HIGHEST * np.nanmax(self._series.flows)
        return bool(abs(departure) <= TOLERANCE and flows.max() <= highest)

    def _normal_scores(self) -> Floats:
        scores = np.empty_like(self._series.flows)
        for season, values in enumerate(self._values):
            flows = self._series.flows[:, season]
            ranks = np.searchsorted(values, flows) + np.searchsorted(values, flows, "right")
            scores[:, season] = ndtri(ranks / (2 * len(values))) if len(values) else 0
        return np.where(np.isnan(self._series.flows), np.nan, scores)

    def _correlations(self) -> tuple[Floats, Floats]:
        """Between the seasons of whole years, and of years shifted by a half."""
        shifted = np.c_[self.scores[:-1, self.half :], self.scores[1:, : self.half]]
        whole = correlation_matrix(self.scores)
        if np.isfinite(shifted).all(axis=1).sum() < MIN_PAIRS:
            return whole, np.roll(whole, self.half, axis=(0, 1))
        return whole, correlation_matrix(shifted)

    def summary(self, season: int) -> Summary:
        scale = "logs" if self.in_logs else "normal scores"
        return {"Flows as": scale, "Mean": self._mean[season], "SD": self._sd[season]}

    def plots(self, season: int) -> list[FitPlot]:
        seasons, place = self._series.seasons, season + self.half * (season < self.half)
        row = self._matrices[season < self.half][place, place::-1]
        caption = "These are restored after resampling; anything earlier is forgotten."
        layer = PlotLayer("fit", seasons.names[season], np.arange(float(len(row))), row)
        return [
            FitPlot("Correlations kept", caption, f"Lag ({seasons.noun}s)", "Correlation", [layer])
        ]


def _table(mixed: Floats, values: Floats) -> tuple[Floats, Floats]:
    """From a pilot run's `mixed` scores to the sorted recorded `values`, quantile by quantile.

    The scores of a month that is often dry are far from normal, so the normal's would lose water.
    """
    if len(np.unique(mixed)) <= len(values):  # nothing was mixed in, as in an annual record
        return ndtri(_shares(len(values))), values
    shares = _shares(_KNOTS_A_YEAR * len(values))
    knots = np.sort(mixed)[(shares * len(mixed)).astype(int)]
    distinct, ties = np.unique(knots, return_inverse=True)
    flows = np.interp(shares, _shares(len(values)), values)
    return distinct, np.bincount(ties, flows) / np.bincount(ties)


def _shares(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


class _Bootstrap(Simulator):
    conditional = False

    def __init__(self, all_series: Sequence[SiteSeries]) -> None:
        common = in_common(all_series)
        self._sites = [_Site.of(series) for series in common]
        scores = np.stack([site.scores for site in self._sites], axis=2)
        self._pools = [pool[np.isfinite(pool[:, 0])].T for pool in scores.transpose(1, 0, 2)]
        notes = overlap_note(all_series) + pairing_notes(common[0], Features((1,)).pairs(common[0]))
        if not all(site.in_logs for site in self._sites):
            notes.append(
                "Normal scores stand in for logs where there are zeros or negative flows, or logs "
                "would distort the mean or the floods. Flows there stay within the recorded range."
            )
        super().__init__(all_series, self._sites, notes)

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        first = len(self._pools) - self._sites[0].half
        last_year = self._resample(streams)
        while True:
            year = self._resample(streams)
            both = np.concatenate([last_year[:, first:], year], axis=1)
            yield np.stack(
                [site.flows(b) for site, b in zip(self._sites, both, strict=True)], axis=1
            )
            last_year = year

    def _resample(self, streams: RandomStreams) -> Floats:
        """Scores (site, season, trace): each season from its own year, the same at every site."""
        uniforms = streams.uniform(len(self._pools))
        drawn = [
            pool.take((share * pool.shape[1]).astype(int), axis=1)
            for pool, share in zip(self._pools, uniforms, strict=True)
        ]
        return np.stack(drawn, axis=1)
