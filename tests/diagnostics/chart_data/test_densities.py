"""Densities and flow duration, against known distributions."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core.diagnostics.chart_data.densities import (
    conditional_density,
    flow_duration_bands,
    marginal_density,
    median_lscv_bandwidth,
)
from streamsim_core.diagnostics.chart_data.pairs import joint_density
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.estimators.kernels.density import ash_density
from tests.support import ar1, record_of, series_of


def test_ash_is_the_mean_of_shifted_histograms():
    sample, grid = np.random.default_rng(0).normal(size=(1, 60)), np.linspace(-4, 4, 38)
    edges = [-4 + np.arange(-1, 11) + shift / 5 for shift in range(5)]
    heights = [np.histogram(sample, e, density=True)[0][np.digitize(grid, e) - 1] for e in edges]
    np.testing.assert_allclose(ash_density(sample, grid, 6**-0.5)[0], np.mean(heights, axis=0))


def test_densities_follow_a_known_relation():
    comparison = Comparison(series_of(record_of(ar1(3000, 0.8), "annual")), {})
    given = conditional_density(comparison, 0, 0.15, 1.0)
    assert np.trapezoid(given.recorded, given.x) == pytest.approx(1, abs=0.01)
    assert np.trapezoid(given.recorded * given.x, given.x) == pytest.approx(0.8, abs=0.07)
    joint = joint_density(comparison, 0, 0.3)
    assert np.trapezoid(np.trapezoid(joint.heights["Record"], joint.x), joint.y) > 0.99
    assert np.polyfit(*joint.lines["Record"], 1)[0] == pytest.approx(0.8, abs=0.07)
    curve = flow_duration_bands(comparison)
    assert curve.recorded[curve.x == 16] == pytest.approx(np.quantile(ar1(3000, 0.8), 0.84))


def lscv_by_integration(sample):
    """The squared density's integral, less twice the mean leave-one-out density, at its least."""
    count, sd = len(sample), sample.std(ddof=1)
    widths = np.linspace(0.25, 1.1, 35) * sd * (4 / (3 * count)) ** 0.2
    grid = np.linspace(sample.min() - 4 * sd, sample.max() + 4 * sd, 600)

    def score(width):
        density = stats.norm.pdf(grid[:, None], sample, width).mean(axis=1)
        others = stats.norm.pdf(sample[:, None], sample, width)[~np.eye(count, dtype=bool)]
        return np.trapezoid(density**2, grid) - 2 * others.sum() / count**2  # as in eq. 15

    return min(widths, key=score)


def test_the_bandwidth_is_the_median_of_the_traces_own_without_the_records_gaps():
    rng = np.random.default_rng(0)
    recorded = np.where(np.arange(40) == 7, np.nan, rng.gamma(3, size=40))
    traces = rng.normal(5, 1, (7, 40)) + np.arange(7)[:, None] * rng.integers(2, size=(7, 40))
    models = {"one": traces[:3], "other": traces[3:], "dry": np.zeros((2, 40))}
    series = series_of(record_of(recorded, "annual"))
    comparison = Comparison(series, {name: flows[..., None] for name, flows in models.items()})
    width = np.median([lscv_by_integration(np.delete(trace, 7)) for trace in traces])
    found = median_lscv_bandwidth(comparison, 0)
    assert found * np.nanstd(recorded, ddof=1) == pytest.approx(width)
    bands = marginal_density(comparison, 0, found)
    expected = stats.norm.pdf(bands.x[:, None], np.delete(recorded, 7), width).mean(axis=1)
    np.testing.assert_allclose(bands.recorded, expected)
