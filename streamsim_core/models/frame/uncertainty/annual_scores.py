"""A model's own annual totals, reduced to the independent normal shocks behind them."""

import numpy as np
from scipy.special import ndtri

from streamsim_core.arrays import Floats

_KNOTS = 60
_SLOW = 0.85  # the yearly decay of what `Damping` counts as a slow swing


class AnnualScores:
    """Normal scores of totals (..., site, trace), among a `pilot` run's (year, site, trace)."""

    def __init__(self, pilot: Floats) -> None:
        self._tables = [_score_table(totals) for totals in pilot.swapaxes(0, 1)]
        scores = self(pilot)
        self._lag_1 = (scores[1:] * scores[:-1]).mean(axis=(0, 2)).clip(-0.95, 0.95)[:, None]
        self.long_run_gain = np.sqrt((1 + self._lag_1) / (1 - self._lag_1))
        """How far a lasting change of 1 in the innovations moves the scores: (site, 1)."""

    def __call__(self, totals: Floats) -> Floats:
        scores = [np.interp(totals[..., s, :], *table) for s, table in enumerate(self._tables)]
        return np.stack(scores, axis=-2)

    def totals_of(self, scores: Floats) -> Floats:
        """The reverse, for scores (site, trace)."""
        pairs = zip(scores, self._tables, strict=True)
        return np.stack([np.interp(own, known, totals) for own, (totals, known) in pairs])

    def innovations(self, scores: Floats, before: Floats) -> Floats:
        """What last year's scores do not explain of this year's; all of it where those are NaN."""
        whitened = (scores - self._lag_1 * before) / np.sqrt(1 - self._lag_1**2)
        return np.where(np.isnan(before), scores, whitened)


class Damping:
    """Swaps most of the innovations' slow swings for fresh noise, and leaves them white.

    A persistent process multiplies whatever lasts in its innovations: the model's own long memory,
    a given predictor's scenario, the pilot run's sampling error. Only the share `kept` of that
    passes this first-order filter, and the fresh noise fills exactly the gap in the spectrum.
    """

    def __init__(self, kept: Floats, normals: Floats) -> None:
        lasting = kept.clip(max=1) * (1 - _SLOW)
        self._now = (lasting + np.sqrt(lasting**2 + 4 * _SLOW)) / 2
        self._before, self._fresh = self._now - lasting, np.sqrt((1 - _SLOW) ** 2 - lasting**2)
        self._state = np.sqrt((1 - self._now**2 - self._fresh**2).clip(0)) * normals

    def __call__(self, innovations: Floats, normals: Floats) -> Floats:
        damped = self._state + self._now * innovations + self._fresh * normals
        self._state = _SLOW * damped - self._before * innovations
        return damped


def _score_table(totals: Floats) -> tuple[Floats, Floats]:
    # Rounded, so that equal totals share a score whatever the record's unit.
    values, counts = np.unique(totals.round(9), return_counts=True)
    scores = ndtri((counts.cumsum() - counts / 2) / totals.size)
    scores -= np.average(scores, weights=counts)
    scores /= max(np.average(scores**2, weights=counts) ** 0.5, 1e-9)
    knots = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], _KNOTS)))
    return values[knots], scores[knots]
