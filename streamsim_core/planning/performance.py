"""How well a reservoir served its demand (Hashimoto, Stedinger and Loucks 1982)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.arrays import Bools, Floats
from streamsim_core.planning.ranges import Estimate, risk
from streamsim_core.planning.balance import WaterBalance

MEASURES = {
    "Reliability by year": "The share of years without a shortage.",
    "Reliability by time": "The share of steps (months, or years) without a shortage.",
    "Reliability by volume": "The share of the demand that was supplied.",
    "Resilience": "The chance that a step of shortage is followed by one without.",
    "Vulnerability": "The share of demand missing in a shortage's worst step, on average.",
    "Chance of a shortage": "Of at least one within the planning horizon.",
}
BY_YEAR, *_, CHANCE = MEASURES
_ROUNDING = 1e-9


def shortages(balance: WaterBalance) -> Bools:
    """Any step that got less than its full demand, under a restriction too."""
    return balance.supplied < balance.demand * (1 - _ROUNDING)


def reliability_by_year(balance: WaterBalance) -> float:
    return float(1 - shortages(balance).any(axis=1).mean())


def years_short(short: Bools, draws: Floats | None) -> Estimate:
    """The share of years with a shortage, from whether each (year, trace) has one."""
    return risk(short.mean(axis=0), draws, trials=len(short))


def performance(
    balance: WaterBalance, horizon: int, draws: Floats | None = None
) -> dict[str, Estimate]:
    """The `MEASURES`, of which those that need a shortage are NaN without one.

    A trace longer than the `horizon`, such as the record, counts each stretch that long. With the
    traces' parameter `draws`, the reliability by year and the chance of a shortage have a range.
    """
    short = shortages(balance)
    years, steps = np.asarray(short.any(axis=1)), short.reshape(-1, short.shape[2])
    stretches = sliding_window_view(years, min(horizon, len(short)), axis=0).any(axis=2)
    estimates = (
        years_short(years, draws).complement(),
        Estimate(float(1 - steps.mean())),
        _ratio(balance.supplied.sum(), balance.demand.sum() * steps.shape[1]),
        _ratio((steps[:-1] & ~steps[1:]).sum(), steps[:-1].sum()),
        _vulnerability(balance, steps),
        risk(stretches.mean(axis=0), draws),
    )
    return dict(zip(MEASURES, estimates, strict=True))


def _vulnerability(balance: WaterBalance, short: Bools) -> Estimate:
    traces, steps = np.nonzero(short.T)
    missing = (
        1 - balance.supplied.reshape(short.shape)[steps, traces] / balance.demand.ravel()[steps]
    )
    begins = np.flatnonzero((steps == 0) | ~short[steps - 1, traces])
    return _ratio(np.maximum.reduceat(missing, begins).sum(), len(begins))


def _ratio(above: float, below: float) -> Estimate:
    return Estimate(float(above / below) if below else np.nan)
