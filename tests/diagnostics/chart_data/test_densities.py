"""Densities and flow duration, against known distributions."""

import numpy as np
import pytest

from streamsim_core.diagnostics.chart_data.densities import conditional_density, flow_duration_bands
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
