"""Giving a simulated year a new total, and each trace its own seasons.

Arrays are (season, site, trace) unless they say otherwise.
"""

import numpy as np
from scipy.special import ndtri

from streamsim_core.arrays import Floats
from streamsim_core.estimators.moments import undefined_as_nan
from streamsim_core.models.frame.random_streams import RandomStreams

# How many nominal standard errors a trace's seasons stray in mean, spread and lag-1 correlation.
_LEVEL_ERRORS = 1.5
_SPREAD_ERRORS = 1.2
_LAG_1_ERRORS = 2.0
_LOG_OFFSET = 0.1  # of the season's mean, so that a dry month has an anomaly too
_LARGEST_LOG_FACTOR = 2.0
_LEAST_REACH = 0.6
_TINY = 1e-12


class SeasonalShape:
    """The seasons of recorded `flows` (year, season, site, 1), whose volumes `weights` give.

    Only a flow's excess over its season's floor is ever rescaled. The floor is zero, or the value
    of a constant season, or twice the lowest flow of a season that has been negative.
    """

    def __init__(self, flows: Floats, weights: Floats) -> None:
        lowest, highest = np.nanmin(flows, axis=0), np.nanmax(flows, axis=0)
        self.varies = highest - lowest > 1e-12 * np.abs(highest)
        self.floors = np.where(self.varies, 2 * lowest.clip(max=0), highest)
        self.weights = weights[:, None, None] * self.varies
        self.weights /= np.nanmean(self.excess(flows).sum(axis=1), axis=0)
        excess = self.excess(flows)
        self.years = np.isfinite(excess.sum(axis=1)).sum(axis=0)
        self.means = np.nanmean(excess, axis=0) + _TINY
        self.variation = np.nanstd(excess, axis=0) / self.means
        logs = np.log(excess / self.means + _LOG_OFFSET)
        self._log_means, self.log_spreads = np.nanmean(logs, axis=0), np.nanstd(logs, axis=0) + 1e-6
        fading = np.linspace(1, 0, len(weights) + 1)[1:, None, None]
        self.carry = _lag_1(self.anomalies(excess) / self.log_spreads).cumprod(axis=0) * fading
        """How far each season follows the end of last year, and not its own year."""

    def excess(self, flows: Floats) -> Floats:
        """As volumes, in units of their mean annual total."""
        return np.maximum(flows - self.floors, 0) * self.weights

    def anomalies(self, excess: Floats) -> Floats:
        return np.log(excess / self.means + _LOG_OFFSET) - self._log_means

    def with_excess(self, flows: Floats, excess: Floats) -> Floats:
        return np.minimum(flows, self.floors) + excess / np.where(self.varies, self.weights, 1)


class Rescaling:
    """Rescales a batch of traces, a year at a time.

    With `streams`, each trace draws its own seasons. If the traces `continue` the record, they
    leave it without a jump.
    """

    def __init__(
        self, shape: SeasonalShape, streams: RandomStreams | None, *, continuing: bool
    ) -> None:
        size = (3, len(shape.means), 1)
        normals = ndtri(streams.uniform(*size)) if streams else np.zeros((*size, 1))
        level, spread, lag_1 = normals / np.sqrt(shape.years)
        self._shape, self._own_year = shape, 1 - shape.carry
        self._level = _LEVEL_ERRORS * level * shape.variation
        self._spread = _SPREAD_ERRORS * spread
        self._lag_1 = _LAG_1_ERRORS * lag_1 * shape.log_spreads / np.roll(shape.log_spreads, 1, 0)
        lowest = np.where(shape.varies, shape.means, np.inf).argmin(axis=0)[:, 0]
        self.low_season = normals[0, lowest, 0]
        """The normal score of each trace's level in its lowest season: (site, trace)."""
        self._last_anomaly = np.zeros_like(self.low_season)
        self._last_log_factor = np.zeros_like(self.low_season) if continuing else None
        self._easing = continuing

    def __call__(self, excess: Floats, totals: Floats) -> Floats:
        """A year's `excess` with new `totals` (site, trace). A dry month or year stays dry.

        One factor for a whole year would put a jump at each new year, so the first months keep
        some of last year's factor and the rest make up for it.
        """
        old = excess.sum(axis=0) + _TINY
        wanted = _bounded(np.log((totals + _TINY) / old))
        last = wanted if self._last_log_factor is None else self._last_log_factor
        logs = self._own_seasons(excess) + self._shape.carry * last
        reach = np.maximum(_weighted_sum(excess, self._own_year) / old, _LEAST_REACH)
        gain = (wanted - _weighted_sum(excess, logs) / old) / reach
        new = excess * np.exp(logs + self._own_year * gain)
        exact = totals / (new.sum(axis=0) + _TINY)
        self._last_log_factor = _bounded(gain + np.log(exact + _TINY)) * (old > 2 * _TINY)
        return new * exact

    def _own_seasons(self, excess: Floats) -> Floats:
        """The log factors that give each trace its own seasonal statistics."""
        anomalies = self._shape.anomalies(excess)
        logs = self._level + self._spread * anomalies
        logs[0] += self._lag_1[0] * self._last_anomaly
        logs[1:] += self._lag_1[1:] * anomalies[:-1]
        if self._easing:
            logs *= self._own_year
        self._last_anomaly, self._easing = anomalies[-1], False
        return logs


def _lag_1(scores: Floats) -> Floats:
    """Each season's correlation with the one before, from scores (year, season, site, 1)."""
    steps = scores.reshape(-1, *scores.shape[2:])
    before = np.concatenate([steps[:1] * np.nan, steps[:-1]]).reshape(scores.shape)
    with undefined_as_nan():
        return np.nan_to_num(np.nanmean(scores * before, axis=0)).clip(0, 0.95)


def _weighted_sum(excess: Floats, values: Floats) -> Floats:
    return np.einsum("m...,m...->...", excess, values)


def _bounded(log_factors: Floats) -> Floats:
    """For the shaping alone: a nearly dry year's factor must not wreck its months, or the next."""
    return log_factors.clip(-_LARGEST_LOG_FACTOR, _LARGEST_LOG_FACTOR)
