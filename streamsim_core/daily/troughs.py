"""Raising the lowest days by as much as borrowed shapes are found to lower them.

Each month borrows a shape of its own, so a year's lowest week is the worst of several draws, where
a real river has one recession. Flows are (site, trace, day), and `firsts` holds the first day of
each month and then the number of days.
"""

import numpy as np

from streamsim_core.arrays import Floats, Ints

_TRIED = np.array([0, 0.15, 0.35, 0.6])
_WEEK = 7


def lifted(flows: Floats, means: Floats, firsts: Ints, lifts: Floats) -> Floats:
    """Days move, in logarithms, a site's share `lifts` of the way up to the lowest nearby month.

    That is the lowest of their own month's mean and its two neighbours'. Months keep their
    volumes, and dry days stay dry.
    """
    lengths, around = np.diff(firsts), np.pad(means, ((0, 0), (0, 0), (1, 1)), mode="edge")
    bases = np.minimum(means, np.minimum(around[..., :-2], around[..., 2:])).repeat(lengths, axis=2)
    low, raised = (flows > 0) & (flows < bases), flows.copy()
    powers = np.broadcast_to(lifts[:, None, None], flows.shape)[low]
    raised[low] *= (bases[low] / flows[low]) ** powers
    before, after = (np.add.reduceat(days, firsts[:-1], axis=2) for days in (flows, raised))
    raised *= np.divide(before, after, out=np.ones_like(after), where=after > 0).repeat(lengths, 2)
    return raised


def fitted_lifts(recorded: Floats, pilot: Floats, means: Floats, firsts: Ints) -> Floats:
    """Each site's lift that gives `pilot` the mean annual 7-day low of the `recorded` days.

    The pilot's months are the record's, with shapes from other years. Years with gaps are skipped.
    """
    wanted = _lowest_weeks(recorded, firsts)
    whole = np.isfinite(wanted)

    def total(lows: Floats) -> Floats:
        return np.where(whole, lows, 0).sum(axis=2).mean(axis=1)

    trials = (lifted(pilot, means, firsts, np.full(len(pilot), lift)) for lift in _TRIED)
    found = np.array([total(_lowest_weeks(trial, firsts)) for trial in trials]).T
    return np.array(
        [
            np.interp(target, totals, _TRIED) if totals[-1] > totals[0] * (1 + 1e-9) else 0.0
            for target, totals in zip(total(wanted), found, strict=True)
        ]
    )


def _lowest_weeks(flows: Floats, firsts: Ints) -> Floats:
    count = flows.shape[2] - _WEEK + 1
    weeks = sum(flows[..., day : day + count] for day in range(_WEEK))
    return np.minimum.reduceat(weeks, firsts[:-1:12], axis=2)
