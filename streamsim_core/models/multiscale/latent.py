"""The multiscale model's latent series: a regression on the past, plus resampled residuals."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.arrays import Bools, Floats, Ints
from streamsim_core.estimators.lookup import BinSearch
from streamsim_core.models.frame.features import MIN_PAIRS
from streamsim_core.models.frame.random_streams import RandomStreams
from streamsim_core.models.multiscale.memory import Memory, RecentSums

_RIDGE_YEARS = 2  # the ridge, as a share of each feature's variance, is this over the years
_STEP_RIDGE = 4.0
_BASIN_RIDGE = 0.1
_GAIN = 0.7
_WIDEST_ANGLE = 0.6
_MARGIN = 0.3
_WARM_UP_YEARS = 10
# Fitted memory would let a century's mean wander further than any record can vouch for.
_PULL_YEARS = 20
_PULL = 0.05
_TINY = 1e-9


@dataclass(frozen=True)
class _Cases:
    """One season's features (feature, year, site, trace) and targets, centred in each trace."""

    features: Floats
    targets: Floats
    after_high: Bools
    feature_means: Floats
    median: Floats


class Latent:
    """The latent series: each season's regression on past anomalies, plus resampled residuals."""

    def __init__(self, recorded: Floats) -> None:
        """`recorded` is (year, season, site, 1)."""
        self.recorded_years = int(np.isfinite(recorded).all(axis=(1, 2, 3)).sum())
        self.memory = Memory.of(
            (recorded - np.nanmean(recorded, axis=0))[..., 0], self.recorded_years
        )
        self.depth, self.warm_up_years = self.memory.depth, _WARM_UP_YEARS
        self.seasons = [Season(cases, self.memory) for cases in self._cases(recorded)]
        spreads = np.nanstd(recorded, axis=0)
        self._pulls = _PULL * len(spreads) * spreads / spreads.sum(axis=0)

    def correct(self, flows: Floats) -> None:
        """Move towards giving pilot `flows` (year, season, site, trace) the record's regression."""
        for season, cases in zip(self.seasons, self._cases(flows), strict=True):
            season.correct(cases)

    def years(
        self, streams: RandomStreams, history: Floats | None, first_season: int
    ) -> Iterator[Floats]:
        """Years (season, site, trace); after a `history`, the first runs from `first_season`."""
        past = (
            np.zeros((1, self._pulls.shape[1], len(streams.numbers)))
            if history is None
            else history
        )
        sums, drift = RecentSums(self.memory, past), np.zeros_like(past[0])
        pool_sizes = np.array([[season.k] for season in self.seasons])
        offsets = np.array([season.offset for season in self.seasons])
        for year in count(-self.warm_up_years if history is None else 0):
            seasons = self.seasons[first_season:]
            uniforms = streams.uniform(3, len(seasons))
            picks = (uniforms[:2] * pool_sizes[first_season:]).astype(np.int64)
            angles = ((2 * uniforms[2] - 1) * _WIDEST_ANGLE).astype(np.float32)
            mixes = np.array([np.cos(angles), np.sin(angles)], float)
            shifts = offsets[first_season:] + self._pulls[first_season:] * drift
            values, first_season = np.empty_like(shifts), 0
            for step, season in enumerate(seasons):
                values[step] = value = season.draw(
                    sums, shifts[step], picks[:, step], mixes[:, step]
                )
                sums.append(value)
            drift += (values.mean(axis=0) - drift) / _PULL_YEARS
            if year >= 0:
                yield values

    def _cases(self, flows: Floats) -> Iterator[_Cases]:
        years, seasons = flows.shape[:2]
        anomalies = (flows - np.nanmean(flows, axis=0)).reshape(-1, *flows.shape[2:])
        sums, known = (
            self.memory.running_sums(anomalies),
            np.isfinite(anomalies[..., 0]).all(axis=1),
        )
        for season in range(seasons):
            steps = np.arange(season, years * seasons, seasons)
            paired = known[steps] & known[steps - 1] & (steps >= seasons)
            steps = steps[paired if paired.sum() >= MIN_PAIRS else known[steps]]
            median = np.median(np.nan_to_num(anomalies[steps - 1]), axis=0)
            features = self.memory.features(
                sums, self.memory.rows(steps + self.depth), median + _TINY
            )
            means, targets = features.mean(axis=1, keepdims=True), anomalies[steps]
            after_high = features[self.memory.step_feature] > 0
            yield _Cases(
                features - means, targets - targets.mean(axis=0), after_high, means, median + _TINY
            )


class Season:
    """One season's regression and residuals, at every site."""

    def __init__(self, cases: _Cases, memory: Memory) -> None:
        self._memory, step = memory, memory.step_feature
        self.years = len(cases.targets)
        self._ridge = np.full(len(cases.features), _RIDGE_YEARS / self.years)
        self._ridge[step] += _STEP_RIDGE
        self._ridge[step + 1 :] += _BASIN_RIDGE
        self.median, self._means = cases.median, cases.feature_means[:, 0, :, 0]
        self._recorded = self._regress(cases)
        self._recorded_noise = self._noise(cases)
        self._scales = np.ones((2, *self.median.shape))
        self._use(self._recorded)
        self.fitted = np.einsum("fs,fys->ys", self._recorded, cases.features[..., 0])
        self.targets = cases.targets[..., 0]
        self._pool_residuals()

    def draw(self, sums: RecentSums, shift: Floats, picks: Ints, mix: Floats) -> Floats:
        """Values (site, trace), from two residuals' places in a pool and their weights."""
        expected, after_high = sums.regression(self._edge_weights, self.median)
        expected -= shift
        np.minimum(np.maximum(expected, self._low, out=expected), self._high, out=expected)
        pools = self._pool_of(np.einsum("s,st->t", self._index, expected))
        drawn = self._pools.take(pools * self.k + picks, axis=1)
        noise = np.einsum("srt,rt->st", drawn, mix)
        noise *= np.where(after_high, self._scales[1], self._scales[0])
        expected += noise
        return expected

    def correct(self, pilot: _Cases) -> None:
        self._use(self.coefficients + _GAIN * (self._recorded - self._regress(pilot)))
        wanted = self._recorded_noise / self._noise(pilot)
        # The maps set the overall spread; only its split between high and low flows is ours.
        self._scales *= np.sqrt(np.clip(wanted / np.sqrt(wanted.prod(axis=0)), 0.5, 2))

    def _use(self, coefficients: Floats) -> None:
        self.coefficients = coefficients
        self._edge_weights = self._memory.edge_weights(coefficients)
        self.offset = (coefficients * self._means).sum(axis=0)[:, None]

    def _regress(self, cases: _Cases) -> Floats:
        """Ridge coefficients (feature, site), pooled over the traces."""
        count, _, sites, _ = cases.features.shape
        x = cases.features.transpose(2, 0, 1, 3).reshape(sites, count, -1)
        y = cases.targets.transpose(1, 0, 2).reshape(sites, -1, 1)
        products = x @ x.transpose(0, 2, 1) / y.shape[1]
        products += np.eye(count) * (self._ridge * products + _TINY)
        return np.linalg.solve(products, x @ y / y.shape[1])[..., 0].T.astype(float)

    def _noise(self, cases: _Cases) -> Floats:
        """The residuals' share of the variance after low and after high flows: (2, site, 1)."""
        errors = cases.targets - np.einsum("fs,fyst->yst", self._recorded, cases.features)
        shares = errors**2 / (cases.targets.var(axis=0) + _TINY)
        halves = np.stack([~cases.after_high, cases.after_high])
        means = (halves * shares).sum(axis=1) / (halves.sum(axis=1) + _TINY)
        return np.median(means, axis=-1, keepdims=True) + _TINY

    def _pool_residuals(self) -> None:
        """Every run of k years, in order of their fitted value over the basin, is a pool."""
        self.k = min(self.years, round(2 * self.years**0.5))
        margin = _MARGIN * np.ptp(self.fitted, axis=0)
        self._low = (self.fitted.min(axis=0) - margin)[:, None]
        self._high = (self.fitted.max(axis=0) + margin)[:, None]
        self._index = 1 / (self.targets.std(axis=0) + _TINY**0.5)
        index = self.fitted @ self._index
        order = np.argsort(index, kind="stable")
        self._pool_of = BinSearch((index[order][self.k :] + index[order][: -self.k]) / 2)
        pools = sliding_window_view((self.targets - self.fitted)[order].T, self.k, axis=1)
        self._pools = (pools - pools.mean(axis=2, keepdims=True)).reshape(len(pools), -1)
