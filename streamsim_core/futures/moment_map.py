"""Giving a model's annual totals the mean and spread of some recorded years."""

import numpy as np

from streamsim_core.arrays import Floats

_POWERS = (0.01, 8)
_TOP = 0.995  # the quantile above which a power would blow up the rarest floods
_TINY = 1e-12


class MomentMap:
    """A power and a scale for each site. Unlike a stretch, they take no total below zero.

    They give `simulated` totals (year, site, trace) the moments of `recorded` ones (year, site),
    which have NaN in gaps.
    """

    def __init__(self, simulated: Floats, recorded: Floats) -> None:
        pairs = zip(simulated.swapaxes(0, 1), recorded.T, strict=True)
        maps = np.array([_power_map(ours, theirs[np.isfinite(theirs)]) for ours, theirs in pairs])
        self._scales, self._powers, self._tops = maps.T[..., None]

    def __call__(self, totals: Floats) -> Floats:
        """Of totals (site, trace)."""
        return self._scales * _powered(totals, self._powers, self._tops)


def _power_map(simulated: Floats, wanted: Floats) -> tuple[float, float, float]:
    """The scale, power and top that give `simulated` totals the mean and spread of `wanted`."""

    from scipy.optimize import brentq  # slow to load, and the first page does not need it

    top = max(float(np.quantile(simulated, _TOP)), _TINY)
    variation = wanted.std(ddof=1) / (wanted.mean() + _TINY)

    def excess(power: float) -> float:
        totals = _powered(simulated, power, top)
        return totals.std() / (totals.mean() + _TINY) - variation

    too_low, too_high = excess(_POWERS[1]) <= 0, excess(_POWERS[0]) >= 0
    power = _POWERS[bool(too_low)] if too_low or too_high else brentq(excess, *_POWERS)
    return wanted.mean() / (_powered(simulated, power, top).mean() + _TINY), power, top


def _powered(totals: Floats, power: float | Floats, top: float | Floats) -> Floats:
    relative = totals / top
    return relative ** np.where(relative > 1, np.minimum(power, 1), power)
