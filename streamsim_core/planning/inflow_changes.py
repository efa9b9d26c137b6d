"""Applying the river's levers to volumes (year, season, trace), and measuring what they did."""

from functools import cache

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.planning.levers import InflowChanges

_WEEKS_A_YEAR = 365.25 / 7
_POWERS = (1e-3, 12)
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_FROM_JANUARY = Seasons(12)


def changed(
    volumes: Floats, river: InflowChanges, recorded: Floats, seasons: Seasons = _FROM_JANUARY
) -> Floats:
    """The inflows with the river's levers applied.

    Parameters
    ----------
    volumes
        Traces, or windows of the record, shaped (year, season, trace).
    river
        The levers.
    recorded
        The whole record as one trace, whose worst drought may be replayed.
    seasons
        The calendar of both. Give it unless years start in January: a change of timing has to
        know how long each month is.
    """
    start = river.drought_start - 1
    if river.variability:
        volumes = _more_variable(volumes, 1 + river.variability / 100)
    volumes = _delayed(volumes, river.timing, seasons)
    if river.worst_drought:
        drought = worst_drought(recorded).repeat(volumes.shape[2], axis=2)
        years = np.arange(len(drought) + river.worst_drought_extra)[: max(len(volumes) - start, 0)]
        volumes = volumes.copy()
        volumes[start + years] = _delayed(drought, river.timing, seasons)[years % len(drought)]
    factors = (1 + river.mean_flow / 100) * ramp(len(volumes), river.trend)
    factors[start : start + river.drought_years] *= 1 - river.drought_depth / 100
    return volumes if (factors == 1).all() else _scaled(volumes, factors[:, None, None])


def ramp(years: int, percent: float) -> Floats:
    """Factors that rise evenly from 1 in the first year by `percent` in the last."""
    return np.linspace(1, 1 + percent / 100, years)


def worst_drought(recorded: Floats) -> Floats:
    """The years of the run below the mean that lacks the most water."""
    deficits = recorded.sum(axis=(1, 2)).mean() - recorded.sum(axis=(1, 2))
    runs = np.where(deficits > 0, np.cumsum(deficits <= 0) + 1, 0)
    return recorded[runs == np.bincount(runs, np.maximum(deficits, 0)).argmax()]


def achieved(
    before: Floats, after: Floats, river: InflowChanges, recorded: Floats
) -> dict[str, str]:
    """What the levers did together to each thing that one of them is named for."""
    old, new = before.sum(axis=1), after.sum(axis=1)
    facts = {
        "mean flow": _change(old.mean(), new.mean()),
        "variability for that mean": _change(old.std() * new.mean(), new.std() * old.mean()),
    }
    if before.shape[1] > 1:
        turn = np.angle(_season_vector(after) * np.conj(_season_vector(before))) / (2 * np.pi)
        facts["runoff timing"] = f"{round(turn * _WEEKS_A_YEAR, 1) + 0:+.1f} weeks"
    if river.trend:
        facts["flow in the last year"] = _change(old[-1].mean(), new[-1].mean())
    if river.drought_depth or river.worst_drought:
        replayed = len(worst_drought(recorded)) + river.worst_drought_extra
        length = replayed if river.worst_drought else river.drought_years
        years = slice(river.drought_start - 1, river.drought_start - 1 + length)
        reached = river.drought_start <= len(old)
        depth = _change(old[years].mean(), new[years].mean()) if reached else "after the last year"
        facts["flow in the drought"] = depth
    return facts


def _change(old: float, new: float) -> str:
    return f"{round(100 * (new / old - 1), 1) + 0:+.1f}%" if old else "undefined"


def _season_vector(volumes: Floats) -> complex:
    """It points to the time of year around which the runoff is centred."""
    return complex(volumes.mean(axis=(0, 2)) @ np.exp(2j * np.pi * np.arange(12) / 12))


def _scaled(volumes: Floats, factors: Floats) -> Floats:
    """A drier river must not lose less, so where flows are negative the others take the change."""
    if volumes.min() >= 0 or volumes.mean() <= 0:
        return volumes * factors
    gains = np.maximum(volumes, 0)
    return volumes + (factors - 1) * gains * (volumes.mean() / gains.mean())


def _delayed(volumes: Floats, weeks: float, seasons: Seasons) -> Floats:
    """Each trace moves by whole months, and the traces together by `weeks`.

    Moving part of a month would average it with its neighbour, which fills in dry months and
    flattens floods. A trace's end wraps round to its start, so it keeps every one of its months.
    """
    if not weeks or volumes.shape[1] == 1:
        return volumes
    months, part = divmod(12 * weeks / _WEEKS_A_YEAR, 1)
    # The share of traces that turns the year's centre of runoff by exactly that part of a month.
    moves, stays = np.sin(np.array([part, 1 - part]) * np.pi / 6)
    # Evenly spread for any number of traces; a lone trace moves by the nearest whole month.
    further = (0.5 + _GOLDEN_RATIO * np.arange(volumes.shape[2])) % 1 < moves / (moves + stays)
    steps, days = volumes.reshape(-1, volumes.shape[2]), np.tile(seasons.days, len(volumes))
    delayed = steps.copy()
    for traces, by in ((~further, int(months)), (further, int(months) + 1)):
        if by:
            delayed[:, traces] = _rolled(steps.compress(traces, axis=1), by, days)
    return delayed.reshape(volumes.shape)


def _rolled(steps: Floats, months: int, days: Floats) -> Floats:
    """Volumes (step, trace) whose rates of flow come `months` later, with the same total.

    A rate that moves to a longer or shorter month carries more or less water. The flows above
    the trace's mean make up the difference, so that low flows stay exactly as they were.
    """
    total, lengths = steps.sum(axis=0), days[:, None]
    rolled = np.roll(steps, months, axis=0)
    rolled *= lengths / np.roll(lengths, months)
    high = np.maximum(rolled - lengths * (total / days.sum()), 0)
    high *= _ratio(total - rolled.sum(axis=0), high.sum(axis=0))
    return rolled + high


def _more_variable(volumes: Floats, factor: float) -> Floats:
    """Each year's change falls on its months in proportion to their flow, so dry ones stay dry."""
    annual = volumes.sum(axis=1, keepdims=True)
    if annual.std() == 0:
        return volumes
    wanted = _spread(annual, factor)
    if volumes.min() >= 0:
        return volumes * _ratio(wanted, annual)
    # Scaling losses too would blow up a year whose gains and losses nearly cancel.
    gains = np.maximum(volumes, 0)
    shares = np.where(gains.any(axis=1, keepdims=True), gains, 1)
    return volumes + shares * ((wanted - annual) / shares.sum(axis=1, keepdims=True))


def _spread(annual: Floats, factor: float) -> Floats:
    """Annual volumes are raised to a power, which unlike stretching cannot take them below zero."""
    from scipy.optimize import brentq  # slow to load

    mean = annual.mean()
    if annual.min() < 0:
        return mean + factor * (annual - mean)
    relative = annual / mean
    target = factor * relative.std()
    logs = np.log(relative, out=np.full_like(relative, -np.inf), where=relative > 0)

    @cache  # the search asks again for the two ends
    def powered(power: float) -> Floats:
        raised = np.exp(power * logs)
        return raised / raised.mean()

    def excess(power: float) -> float:
        return powered(power).std() - target

    reachable = excess(_POWERS[0]) < 0 < excess(_POWERS[1])
    power = brentq(excess, *_POWERS, xtol=1e-4) if reachable else _POWERS[factor > 1]
    return mean * powered(power)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
