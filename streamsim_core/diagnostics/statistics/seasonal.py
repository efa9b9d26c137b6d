"""What a statistic is, and those of a season's flows by themselves.

Each is one function, used for the record and the traces alike.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.moments import mean, quantiles, skewness, standard_deviation


@dataclass(frozen=True)
class Statistic:
    name: str
    unit: Literal["flow", "volume", "years", "none"]
    meaning: str
    compute: Callable[[Traces], Floats] = field(compare=False)
    """Gives (trace, season), or (trace, 1) if `yearly`; NaN where it is undefined."""
    fault: tuple[str, str, str]
    """For "its worst droughts are too mild": the subject, and the words for low and for high."""
    yearly: bool = False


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
OF_A_SEASON = (MEAN, SD, SKEW, MINIMUM, MAXIMUM, *QUANTILES)
