"""How a season's flows are distributed, in the record and in each trace."""

from collections.abc import Callable

import numpy as np

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import with_unit
from streamsim_core.diagnostics.overview import EXCEEDANCE, flow_duration
from streamsim_core.diagnostics.statistics.comparison import Comparison, QuantileBands
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.errors import StreamSimError
from streamsim_core.estimators.kernels.density import ash_density, gaussian_density
from streamsim_core.estimators.kernels.gamma_kernel import gamma_density
from streamsim_core.estimators.kernels.gaussian import best_bandwidth

ESTIMATORS: dict[str, Callable[[Floats, Floats, float], Floats]] = {
    "Gaussian kernel": gaussian_density,
    "Gamma kernel": gamma_density,
    "ASH": ash_density,
}
_GRID_POINTS = 80
_LSCV_TRACES = 100
_LSCV_WORK = 1_500_000  # a model's traces times the square of their years


def marginal_density(
    comparison: Comparison, season: int, bandwidth: float, estimator: str = "Gaussian kernel"
) -> QuantileBands:
    """Bands of a season's estimated probability density, per unit of flow.

    Parameters
    ----------
    comparison
        The record and the ensembles.
    season
        Counted from 0 at the start of the year.
    bandwidth
        In standard deviations of the season's recorded flows; the same for every trace.
    estimator
        A key of `ESTIMATORS`.
    """
    series, estimate = comparison.series, ESTIMATORS[estimator]
    if estimate is gamma_density and series.has_negatives:
        raise StreamSimError("The gamma kernel cannot take negative flows. Choose another.")
    grid, width = grid_and_width(series, season, bandwidth)
    return comparison.bands(
        lambda traces: estimate(traces.flows[:, :, season], grid, width),
        grid,
        flow_title(series, season),
        "Probability density",
    )


def median_lscv_bandwidth(comparison: Comparison, season: int) -> float:
    """The median of the traces' own LSCV bandwidths (Sharma, Tarboton and Lall 1997, Figure 11).

    The first 100 traces of every model are pooled, so that one chart has one bandwidth; fewer are
    taken of traces longer than 122 years. A trace that does not vary has none.

    Returns
    -------
    The `bandwidth` for `marginal_density`, in standard deviations of the recorded flows.
    """
    _, recorded_sd = grid_and_width(comparison.series, season, 1)
    known = np.isfinite(comparison.series.flows[:, season])
    count = np.clip(_LSCV_WORK // known.sum() ** 2, 1, _LSCV_TRACES)
    widths = [
        best_bandwidth(flows[:, None]) * flows.std(ddof=1)
        for traces in comparison.models.values()
        for flows in traces.flows[:count, known, season]
        if not is_constant(flows)
    ]
    if not widths:
        raise StreamSimError("No trace varies in this month, so none has a bandwidth. Set one.")
    return float(np.median(widths) / recorded_sd)


def conditional_density(
    comparison: Comparison, season: int, bandwidth: float, flow_before: float
) -> QuantileBands:
    """Bands of the density of a season's flow, given that the one before was `flow_before`.

    A Gaussian kernel estimate in which each year has weight exp(-d^2 / 2), d being the distance of
    its earlier flow from `flow_before`, in bandwidths. `flow_before` is in the record's unit, and
    the other arguments are as for `marginal_density`.
    """
    series = comparison.series
    grid, width = grid_and_width(series, season, bandwidth)
    _, width_before = grid_and_width(series, season - 1, bandwidth)

    def density(traces: Traces) -> Floats:
        flows = traces.later[:, :, season]
        distances = ((traces.lagged(1)[:, :, season] + 0 * flows - flow_before) / width_before) ** 2
        nearness = np.exp(0.5 * (np.fmin.reduce(distances, axis=1, keepdims=True) - distances))
        return gaussian_density(flows, grid, width, nearness)

    return comparison.bands(density, grid, flow_title(series, season), "Probability density")


def flows_to_condition_on(series: SiteSeries, season: int) -> list[float]:
    """Flows across the season's recorded range, closer together where the record has more."""
    return list(np.unique(np.quantile(series.values_in(season), np.linspace(0, 1, 41))))


def flow_duration_bands(comparison: Comparison) -> QuantileBands:
    """Bands of the flow-duration curve of all seasons pooled, in the record's unit."""

    def curves(traces: Traces) -> Floats:
        return flow_duration(traces.flows.reshape(len(traces.flows), -1))

    y_title = with_unit("Flow", comparison.series.unit)
    return comparison.bands(curves, EXCEEDANCE, "Percent of the time exceeded", y_title)


def grid_and_width(
    series: SiteSeries, season: int, bandwidth: float, points: int = _GRID_POINTS
) -> tuple[Floats, float]:
    """Flows that span the season's record, and the bandwidth in their unit."""
    recorded = series.values_in(season)
    if is_constant(recorded):
        raise StreamSimError(
            f"The recorded flow of {series.seasons.names[season]} is the same in every year, so "
            "its density is undefined. Choose another month."
        )
    width = bandwidth * recorded.std(ddof=1)
    lowest = recorded.min() - 3 * width
    start = lowest if series.has_negatives else max(lowest, 0)
    return np.linspace(start, recorded.max() + 3 * width, points), width


def flow_title(series: SiteSeries, season: int) -> str:
    name = series.seasons.names[season] if series.seasons.count > 1 else "Annual"
    return with_unit(f"{name} flow", series.unit)
