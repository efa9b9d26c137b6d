"""Statistics of the annual volumes: their distribution and their persistence.

Moments, extremes and lag-1 correlation are the seasonal formulas applied to annual volumes. The
standard deviation of k-year means is over all overlapping runs, with their number as divisor.
"""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.statistics import seasonal
from streamsim_core.diagnostics.statistics.dependence import LAG_1
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.moments import departures, standard_deviation


def _of_years(statistic: Statistic, name: str, subject: str) -> Statistic:
    return Statistic(
        name,
        "volume" if statistic.unit == "flow" else statistic.unit,
        statistic.meaning,
        lambda t: statistic.compute(t.yearly),
        (subject, *statistic.fault[1:]),
        yearly=True,
    )


def _variability(years: int) -> Statistic:
    def compute(traces: Traces) -> Floats:
        means = traces.running_mean(years)[:, :, None]
        enough = np.isfinite(means[0]).sum() > 1
        return standard_deviation(means, ddof=0) if enough else np.full((len(means), 1), np.nan)

    return Statistic(
        f"SD of {years}-year means",
        "volume",
        f"How much one run of {years} years differs from another.",
        compute,
        (f"swings over {years} years", "small", "large"),
        yearly=True,
    )


def _hurst(traces: Traces) -> Floats:
    """Hurst's (1951) K = log(R / s) / log(n / 2), over the n years without a gap.

    R is the range of the cumulative departures from the mean, and s the standard deviation with
    divisor n.
    """
    annual = traces.yearly.flows[:, np.isfinite(traces.annual[0])]
    adjusted_range = np.ptp(departures(annual).cumsum(axis=1), axis=1)
    return np.log(adjusted_range / standard_deviation(annual, ddof=0)) / np.log(annual.shape[1] / 2)


ANNUAL_MAXIMUM = _of_years(seasonal.MAXIMUM, "Wettest year", "wettest years")
DISTRIBUTION = (
    _of_years(seasonal.MEAN, "Annual mean", "annual flows"),
    _of_years(seasonal.SD, "Annual SD", "variations in annual flow"),
    _of_years(seasonal.SKEW, "Annual skew", "annual flows"),
    _of_years(seasonal.MINIMUM, "Driest year", "lowest annual flows"),
    ANNUAL_MAXIMUM,
)
PERSISTENCE = (
    _of_years(LAG_1, "Annual lag-1 correlation", "links from year to year"),
    _variability(5),
    _variability(10),
    Statistic(
        "Hurst coefficient",
        "none",
        "How strongly wet and dry years cluster; independent years give about 0.6 in a century.",
        _hurst,
        ("clusters of wet and dry years", "weak", "strong"),
        yearly=True,
    ),
)
