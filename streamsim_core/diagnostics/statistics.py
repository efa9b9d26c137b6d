"""Statistics by season. Each is one function, used for the record and the traces alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.traces import Traces
from streamsim_core.estimators.moments import pearson, skewness


@dataclass(frozen=True)
class Statistic:
    name: str
    unit: Literal["flow", "volume", "years", "none"]
    meaning: str
    compute: Callable[[Traces], Floats]
    """Gives (trace, season), with NaN where the statistic is undefined."""


MEAN = Statistic("Mean", "flow", "The average flow.", lambda t: np.nanmean(t.flows, axis=1))
SD = Statistic(
    "Standard deviation",
    "flow",
    "How much the flow differs from year to year.",
    lambda t: np.nanstd(t.flows, axis=1, ddof=1),
)
SKEW = Statistic(
    "Skew",
    "none",
    "How much further the wet years reach from the mean than the dry ones.",
    lambda t: skewness(t.flows),
)
MINIMUM = Statistic("Minimum", "flow", "The lowest flow.", lambda t: np.nanmin(t.flows, axis=1))
MAXIMUM = Statistic("Maximum", "flow", "The highest flow.", lambda t: np.nanmax(t.flows, axis=1))
LAG_1 = Statistic(
    "Lag-1 correlation",
    "none",
    "How closely a flow follows the one before.",
    lambda t: pearson(t.later, t.lagged(1)),
)
BASIC = (MEAN, SD, SKEW, LAG_1, MINIMUM, MAXIMUM)
