"""Whether the river stayed the same through its record, as every model assumes."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.estimators.trend import mann_kendall, pettitt
from streamsim_core.series import MIN_YEARS, Series

_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Stability:
    stable: bool
    finding: str
    levels: Floats
    """For each year, the mean annual volume of its side of any shift."""


def stability(series: Series) -> Stability | None:
    """Test the annual volumes for a trend and a shift; None if there is too little to test."""
    years, volumes = series.years[series.whole], series.annual[series.whole]
    if len(years) < MIN_YEARS or is_constant(volumes):
        return None
    trend, shift = mann_kendall(years.astype(float), volumes), pettitt(volumes)
    before, after = (part.mean() for part in np.split(volumes, [shift.first_after]))
    mean = np.abs(volumes).mean()
    levels, changes = np.full(len(series.years), volumes.mean()), []
    if shift.p_value < _SIGNIFICANCE:
        year = years[shift.first_after]
        levels = np.where(series.years < year, before, after)
        size = abs(after - before) / (before if before > 0 else mean)
        changes.append(
            f"{'rose' if after > before else 'fell'} by {size:.0%} around {year} "
            f"(Pettitt test, {_p(shift.p_value)})"
        )
    if trend.p_value < _SIGNIFICANCE:
        changes.append(
            f"has a trend of {10 * trend.slope / mean:+.1%} a decade "
            f"(Mann-Kendall test, {_p(trend.p_value)})"
        )
    if changes:
        return Stability(False, f"The annual flow {' and '.join(changes)}.", levels)
    finding = (
        f"The annual flow shows no clear trend (Mann-Kendall test, {_p(trend.p_value)}) or shift "
        f"(Pettitt test, {_p(shift.p_value)})."
    )
    return Stability(True, finding, levels)


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"
