"""Kernel densities and draws, each against something independent."""

import numpy as np
import pytest
from scipy import integrate, stats

from streamsim_core.estimators.kernels import gamma_kernel, gaussian
from streamsim_core.estimators.kernels.density import gaussian_density
from tests.estimators.samples import curved


def test_gaussian_density_equals_scipys(rng):
    sample, grid = rng.normal(size=50), np.linspace(-3, 3, 7)
    ours = gaussian_density(np.r_[sample, np.nan][None], grid, 0.3 * sample.std(ddof=1))
    np.testing.assert_allclose(ours[0], stats.gaussian_kde(sample, 0.3)(grid))


def test_the_joint_density_is_scipys():
    points = np.c_[curved()] * [1, 30, 0.2]
    ours = gaussian.GaussianKernel(points, 0.4).density(points + 0.1)
    np.testing.assert_allclose(ours, stats.gaussian_kde(points.T, 0.4)(points.T + 0.1))
    silverman = stats.gaussian_kde(points.T, "silverman").factor
    assert gaussian.reference_bandwidth(points) == pytest.approx(silverman)


def test_lscv_is_the_integrated_square_less_twice_the_left_out_density():
    raw = np.c_[curved(25)][:, [0, 2]]
    points = raw @ np.linalg.inv(np.linalg.cholesky(np.cov(raw.T))).T
    estimate = stats.gaussian_kde(points.T, 0.5)
    axis = np.linspace(-8, 8, 161)
    heights = estimate(np.reshape(np.meshgrid(axis, axis), (2, -1))).reshape(161, 161)
    square = integrate.simpson(integrate.simpson(heights**2, x=axis), x=axis)
    # The paper divides the left-out sum by n, not n - 1.
    left_out = estimate(points.T) - stats.multivariate_normal(cov=estimate.covariance).pdf(0) / 25
    expected = square - 2 * left_out.mean()
    assert gaussian.lscv_scores(raw, np.array([0.5]))[0] == pytest.approx(expected, rel=1e-6)


def test_conditional_draws_follow_a_slice_of_the_joint_density():
    features, targets = curved()
    conditional = gaussian.ConditionalKernel(features, targets, 0.5)
    rng = np.random.default_rng(1)
    _, centres = conditional.draw(np.tile([0.7, -0.4], (20_000, 1)), rng.random(20_000))
    grid = np.linspace(-4, 4, 801)
    joint = stats.gaussian_kde(np.c_[features, targets].T, 0.5)
    cdf = integrate.cumulative_trapezoid(joint([0 * grid + 0.7, 0 * grid - 0.4, grid]), initial=0)
    draws = rng.normal(centres, conditional.sd)
    assert stats.kstest(draws, lambda x: np.interp(x, grid, cdf / cdf[-1])).statistic < 0.015


def test_a_far_query_takes_the_nearest_slice():
    conditional = gaussian.ConditionalKernel(np.arange(9.0)[:, None], np.arange(9.0) % 3, 0.1)
    assert conditional.draw(np.array([[1e4]]), np.array([0.5]))[0] == [8]


@pytest.mark.parametrize(("centre", "bandwidth"), [(1, 1), (3, 1), (5, 0.1)])
def test_gamma_draws_are_scipys_gamma(centre, bandwidth):
    uniforms = np.random.default_rng(0).random((3, 50_000))
    draws = gamma_kernel.gamma_draw(np.full(50_000, float(centre)), bandwidth, uniforms)
    truth = stats.gamma(centre**2 / bandwidth**2, scale=bandwidth**2 / centre)
    assert stats.kstest(draws, truth.cdf).statistic < 0.008


def test_the_gamma_density_skips_gaps_and_leaves_zeros_their_mass():
    grid = np.linspace(0.1, 9, 30)
    ours = gamma_kernel.gamma_density(np.array([2, 4, 0, np.nan]), grid, 1.0)
    truth = stats.gamma(4, scale=1 / 2).pdf(grid) + stats.gamma(16, scale=1 / 4).pdf(grid)
    np.testing.assert_allclose(ours, truth / 3)


def test_the_two_bandwidth_rules_cross_at_sixteen():
    assert [rule(3.0, 16) for rule in gamma_kernel.BANDWIDTH_RULES.values()] == [1.5, 1.5]
    assert [rule(3.0, 81) for rule in gamma_kernel.BANDWIDTH_RULES.values()] == [2 / 3, 1]
