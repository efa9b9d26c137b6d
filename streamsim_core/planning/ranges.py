"""How far a record can pin down a risk.

With record uncertainty each trace has its own draw of the river's long-run parameters. The range
is that of the risk *given* the parameters, over those draws. The scatter of single traces is wider,
for it also holds the luck of the weather. A regression of each trace's outcome on its draws takes
that luck out without a nested simulation (Strong, Oakley and Brennan 2014, known at second hand).
"""

from dataclasses import dataclass
from math import isnan, nan

import numpy as np
from scipy.special import ndtr, ndtri

from streamsim_core.arrays import Floats

FEWEST_TRACES = 50
_TAIL = 0.05
_FEWEST_EVENTS = 5  # traces with the event; fewer say nothing of what it depends on
_LOGNORMAL_REACH = float(np.exp(ndtri(_TAIL) ** 2 / 2))  # the most that q95 / mean can be
_RIDGE = 0.25  # the precision of a normal prior on each slope, against separation
_SCORING_STEPS = 25
_ERRORS = ndtri((np.arange(9) + 0.5) / 9)


@dataclass(frozen=True)
class Estimate:
    """A value and its 90 % range, which is NaN where there is none."""

    value: float
    low: float = nan
    high: float = nan

    @property
    def has_range(self) -> bool:
        return not isnan(self.low)

    def complement(self) -> "Estimate":
        """One less this share: a reliability from a risk, or the reverse."""
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)


def risk(outcomes: Floats, draws: Floats | None, trials: int = 1) -> Estimate:
    """The mean of the traces' outcomes, and the 5 to 95 % range of its value given the parameters.

    The range includes the sampling error of the traces, and always holds the mean.

    Parameters
    ----------
    outcomes
        For each trace, the share of its `trials` in which the event happened.
    draws
        The parameters of each trace, shaped (trace, parameter). There is no range without them,
        or with fewer than `FEWEST_TRACES`.
    trials
        Such as the years of a trace; 1 for an event that a trace either has or has not.
    """
    value = float(outcomes.mean())
    if draws is None or len(outcomes) < FEWEST_TRACES:
        return Estimate(value)
    if value > 0.5:
        return risk(1 - outcomes, draws, trials).complement()
    if np.count_nonzero(outcomes) < _FEWEST_EVENTS:
        # As if one more trace had the event, so that none seen is not taken for none possible.
        mean = value + max(float(outcomes.max()), 1 / trials) / len(outcomes)
        return Estimate(value, 0, min(_LOGNORMAL_REACH * mean, 1))
    probits, errors = _probit_regression(outcomes, draws, trials)
    low, high = ndtr(np.quantile(probits + np.outer(_ERRORS, errors), [_TAIL, 1 - _TAIL]))
    return Estimate(value, min(float(low), value), max(float(high), value))


def _probit_regression(outcomes: Floats, draws: Floats, trials: int) -> tuple[Floats, Floats]:
    """Each trace's fitted probit and its standard error, by quasi-binomial Fisher scoring."""
    spread = draws.std(axis=0)
    varied = (draws - draws.mean(axis=0))[:, spread > 1e-9] / spread[spread > 1e-9]
    design = np.c_[np.ones(len(draws)), varied]
    prior = np.diag(np.r_[0, np.full(varied.shape[1], _RIDGE / trials)])
    coefficients = np.r_[ndtri(outcomes.mean()), np.zeros(varied.shape[1])]
    for _ in range(_SCORING_STEPS):
        probits = (design @ coefficients).clip(-6, 6)
        fitted, slope = ndtr(probits), np.exp(-(probits**2) / 2) / np.sqrt(2 * np.pi)
        gain = slope / (fitted * (1 - fitted))
        inverse = np.linalg.inv((design.T * gain * slope) @ design + prior)
        scores = design.T * gain * (outcomes - fitted)
        step = inverse @ (scores.sum(axis=1) - prior @ coefficients)
        coefficients += step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-3:
            break
    # The sandwich estimate, since the years of a trace fail together and not binomially.
    covariance = inverse @ (scores @ scores.T + prior / trials) @ inverse
    return design @ coefficients, np.sqrt(((design @ covariance) * design).sum(axis=1))
