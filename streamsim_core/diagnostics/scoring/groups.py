"""The statistics that are scored: nine groups, and the purposes that a planner asks about."""

from dataclasses import dataclass

from streamsim_core.diagnostics.statistics import annual, dependence, droughts, seasonal, storage
from streamsim_core.diagnostics.statistics.statistic import Statistic


@dataclass(frozen=True)
class StatisticGroup:
    """One column of the scorecard."""

    title: str
    meaning: str
    statistics: tuple[Statistic, ...]


GROUPS = {
    "moments": StatisticGroup(
        "Moments",
        "Each month's mean, standard deviation and skew.",
        (seasonal.MEAN, seasonal.SD, seasonal.SKEW),
    ),
    "extremes": StatisticGroup(
        "Extremes",
        "Each month's lowest and highest flow.",
        (seasonal.MINIMUM, seasonal.MAXIMUM),
    ),
    "shape": StatisticGroup("Shape", "Five quantiles of each month's flows.", seasonal.QUANTILES),
    "lag1": StatisticGroup(
        "Lag 1", "Each month's correlation with the one before.", (dependence.LAG_1,)
    ),
    "state": StatisticGroup(
        "State", "The same after high and after low flows.", dependence.FORWARD
    ),
    "memory": StatisticGroup(
        "Memory",
        "Correlations at lags 2 to 4, and with the past 12 months' total.",
        (*map(dependence.lag_correlation, (2, 3, 4)), dependence.past_year_correlation()),
    ),
    "annual": StatisticGroup(
        "Annual",
        "The annual flows' moments, extremes and persistence.",
        (*annual.DISTRIBUTION, *annual.PERSISTENCE),
    ),
    "drought": StatisticGroup(
        "Drought",
        "The longest and largest droughts and surpluses, and the driest 2 to 20 years.",
        (
            *droughts.run_statistics(1.0),
            *droughts.run_statistics(0.8),
            *droughts.run_statistics(1.0, surplus=True),
            *map(droughts.driest, (2, 5, 10, 20)),
        ),
    ),
    "storage": StatisticGroup(
        "Storage",
        "The reservoir needed to supply 50 to 90% of the mean flow.",
        tuple(map(storage.storage_needed, storage.YIELDS)),
    ),
}
PURPOSES = {
    "droughts": GROUPS["drought"].statistics,
    "storage": GROUPS["storage"].statistics,
    "seasonal shape": (*GROUPS["moments"].statistics, *GROUPS["shape"].statistics),
    "high flows": (seasonal.MAXIMUM, seasonal.QUANTILES[-1], annual.ANNUAL_MAXIMUM),
}
