"""How well a reservoir served its demand (Hashimoto, Stedinger and Loucks 1982)."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.planning.balance import WaterBalance
from streamsim_core.planning.ranges import Estimate, risk

FAILED, RESTRICTED = "years_failed", "years_restricted"
FAILURE_MEASURES = {
    FAILED: ("Years with a failure", "Even the restricted demand could not be delivered."),
    "chance_of_failure": ("Chance of a failure", "Of at least one within the horizon."),
    "reliability_by_time": ("Reliability by time", "Steps (months, or years) without a failure."),
    "reliability_by_volume": ("Reliability by volume", "Supplied, of the restricted demand."),
    "resilience": ("Resilience", "The chance that a failed step is followed by a sound one."),
    "vulnerability": ("Vulnerability", "Missing in a failure's worst step, on average."),
}
RESTRICTION_MEASURES = {
    RESTRICTED: ("Years with a restriction", "The drought plan cut the demand."),
    "chance_of_restriction": ("Chance of a restriction", "Of at least one within the horizon."),
    "demand_restricted": ("Demand given up", "The share of all demand that the plan cut."),
}
MEASURES = {**FAILURE_MEASURES, **RESTRICTION_MEASURES}
"""Each one's title and meaning. All are shares, from 0 to 1."""


def years_with_events(spans: Iterable[WaterBalance]) -> dict[str, Bools]:
    """The years (year, trace) that a level of service limits, over successive spans of one run."""
    years = [(span.failed_years, span.restricted_years) for span in spans]
    failed, restricted = map(np.vstack, zip(*years, strict=True))
    return {FAILED: failed, RESTRICTED: restricted}


def yearly_risks(spans: Iterable[WaterBalance], draws: Floats | None) -> dict[str, Estimate]:
    """The shares of those years. Without a drought plan, that of restrictions has no range."""
    first = next(spans := iter(spans))
    years = years_with_events(chain([first], spans))
    return {
        FAILED: _share_of_years(years[FAILED], draws),
        RESTRICTED: _share_of_years(years[RESTRICTED], draws if first.has_plan else None),
    }


def performance(balance: WaterBalance, draws: Floats | None = None) -> dict[str, Estimate]:
    """The `MEASURES`, of which resilience and vulnerability are NaN without a failure.

    With the traces' parameter `draws`, the shares of years and the chances have a range.
    """
    failed = balance.failed.reshape(-1, balance.failed.shape[2])
    wanted = np.broadcast_to(balance.demand * balance.allowed, balance.supplied.shape)
    demanded, allowed = balance.demand.sum(), balance.allowed.mean(axis=2, keepdims=True)
    cut = (balance.demand * (1 - allowed)).sum()
    return {
        **yearly_risks([balance], draws),
        "chance_of_failure": _chance(balance.failed_years, draws),
        "reliability_by_time": Estimate(float(1 - np.count_nonzero(failed) / failed.size)),
        "reliability_by_volume": _ratio(
            balance.supplied.sum() / failed.shape[1], demanded - cut, 1
        ),
        "resilience": _ratio((failed[:-1] & ~failed[1:]).sum(), failed[:-1].sum()),
        "vulnerability": _vulnerability(balance.supplied, wanted, failed),
        "chance_of_restriction": _chance(
            balance.restricted_years, draws if balance.has_plan else None
        ),
        "demand_restricted": _ratio(cut, demanded, 0),
    }


def _share_of_years(happened: Bools, draws: Floats | None) -> Estimate:
    return risk(happened.mean(axis=0), draws, trials=len(happened))


def _chance(happened: Bools, draws: Floats | None) -> Estimate:
    return risk(np.asarray(happened.any(axis=0), dtype=float), draws)


def _vulnerability(supplied: Floats, wanted: Floats, failed: Bools) -> Estimate:
    traces, steps = np.divmod(np.flatnonzero(failed.T), len(failed))
    places = (*np.divmod(steps, supplied.shape[1]), traces)
    missing = 1 - supplied[places] / wanted[places]
    begins = np.flatnonzero((steps == 0) | ~failed[steps - 1, traces])
    return _ratio(np.maximum.reduceat(missing, begins).sum(), len(begins))


def _ratio(above: float, below: float, otherwise: float = np.nan) -> Estimate:
    """Rounded, so that sums in different orders do not make a whole look like nearly all."""
    return Estimate(round(float(above / below), 12) if below else float(otherwise))
