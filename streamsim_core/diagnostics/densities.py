"""How a season's flows are distributed, in the record and in each trace."""

import numpy as np

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.diagnostics.comparison import Comparison, Spread
from streamsim_core.diagnostics.traces import Traces
from streamsim_core.estimators.density import gaussian_density
from streamsim_core.units import with_unit

_GRID_POINTS = 80


def marginal_density(comparison: Comparison, season: int, bandwidth: float) -> Spread | None:
    """Density bands with one `bandwidth`, in recorded standard deviations, for every trace.

    None if the season's recorded flow never varies.
    """
    series = comparison.series
    recorded = series.values_in(season)
    if is_constant(recorded):
        return None
    width = bandwidth * recorded.std(ddof=1)
    lowest = recorded.min() - 3 * width
    grid = np.linspace(
        lowest if series.has_negatives else max(lowest, 0), recorded.max() + 3 * width, _GRID_POINTS
    )

    def density(traces: Traces) -> Floats:
        return gaussian_density(traces.flows[:, :, season], grid, width)

    x_title = with_unit(f"{series.seasons.names[season]} flow", series.unit)
    return comparison.spread(density, grid, x_title, "Probability density")
