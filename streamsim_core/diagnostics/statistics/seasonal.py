"""The marginal distribution of each season's flows, over its n years without a gap.

The standard deviation has divisor n - 1. Skew is m3 / m2^1.5, from central moments with divisor n.
Quantiles interpolate linearly between order statistics. All but skew are in the record's unit.
"""

import numpy as np

from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.estimators.moments import mean, quantiles, skewness, standard_deviation


def _quantile(percent: int, flows: str) -> Statistic:
    return Statistic(
        "Median" if percent == 50 else f"{percent}% quantile",
        "flow",
        f"The flow that {percent} of 100 years stay below.",
        lambda t: quantiles(t.ordered, [percent / 100], is_sorted=True)[0],
        (f"{flows} flows", "low", "high"),
    )


MEAN = Statistic(
    "Mean", "flow", "The average flow.", lambda t: mean(t.flows), ("mean flows", "low", "high")
)
SD = Statistic(
    "Standard deviation",
    "flow",
    "How much the flow differs from year to year.",
    lambda t: standard_deviation(t.flows),
    ("variations in flow", "small", "large"),
)
SKEW = Statistic(
    "Skew",
    "none",
    "How much further the wet years reach from the mean than the dry ones.",
    lambda t: skewness(t.flows),
    ("flows", "little skewed", "skewed"),
)
MINIMUM = Statistic(
    "Minimum",
    "flow",
    "The lowest flow.",
    lambda t: np.fmin.reduce(t.flows, axis=1),
    ("lowest flows", "low", "high"),
)
MAXIMUM = Statistic(
    "Maximum",
    "flow",
    "The highest flow.",
    lambda t: np.fmax.reduce(t.flows, axis=1),
    ("highest flows", "low", "high"),
)
QUANTILES = (
    _quantile(10, "dry-year"),
    _quantile(25, "below-average"),
    _quantile(50, "median"),
    _quantile(75, "above-average"),
    _quantile(90, "wet-year"),
)
DISTRIBUTION = (MEAN, SD, SKEW, MINIMUM, MAXIMUM, *QUANTILES)
