"""Whether the record is stationary, as every model assumes."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.estimators.time_series.trend import likeliest_change

_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Stationarity:
    """The outcome of `check_stationarity`; `finding` says it in words."""

    stable: bool
    finding: str
    levels: Floats
    """For each year, the mean annual volume, following any shift or trend found."""


def check_stationarity(series: SiteSeries) -> Stationarity | None:
    """Test the annual volumes of the whole years for a linear trend or a step change.

    The test is `likeliest_change`, which allows for long-term persistence, at the 5 % level.

    Returns
    -------
    None if there are under `MIN_YEARS` whole years, or their volumes are constant.
    """
    years, volumes = series.years[series.whole], series.annual[series.whole]
    if len(years) < MIN_YEARS or is_constant(volumes):
        return None
    change, scale = likeliest_change(years, volumes), np.abs(volumes).mean()
    if change.first_after is None:
        slope, intercept = np.polyfit(years, volumes, 1)
        levels = intercept + slope * series.years
        course = f"has a trend of {10 * slope / scale:+.1%} a decade"
    else:
        year = years[change.first_after]
        before, after = (part.mean() for part in np.split(volumes, [change.first_after]))
        levels = np.where(series.years < year, before, after)
        size = abs(after - before) / (before if before > 0 else scale)
        course = f"{'rose' if after > before else 'fell'} by {size:.0%} around {year}"
    if change.p_value <= _SIGNIFICANCE:
        finding = (
            f"The annual flow {course}, more than a river's wet and dry spells usually explain "
            f"({_p(change.p_value)})."
        )
        return Stationarity(False, finding, levels)
    finding = (
        f"The annual flow shows no clear trend or shift. At face value it {course}, but a river's "
        f"wet and dry spells can do as much ({_p(change.p_value)})."
    )
    return Stationarity(True, finding, np.full(len(series.years), volumes.mean()))


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"
