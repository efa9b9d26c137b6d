"""The kernel estimators and MRS's regressions, each against something independent."""

import numpy as np
import pytest
from scipy import integrate, stats
from sklearn.linear_model import ARDRegression, Ridge
from sklearn.metrics.pairwise import rbf_kernel

from streamsim_core.estimators.kernels import gamma_kernel, gaussian
from streamsim_core.estimators.regression import kernel_machines as machines
from streamsim_core.estimators.regression.candidates import REGRESSIONS
from streamsim_core.estimators.regression.local_polynomial import LocalPolynomial
from streamsim_core.estimators.regression.sparse_bayes import sparse_bayes


def curved(count=40, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.standard_normal((count, 2))
    return points, np.sin(1.5 * points[:, 0]) + 0.5 * points[:, 1] + rng.normal(0, 0.2, count)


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


def left_out_error(fit, points, targets):
    others = ~np.eye(len(points), dtype=bool)
    guesses = [fit(points[kept], targets[kept])(points[~kept])[0] for kept in others]
    return np.mean((targets - guesses) ** 2)


def test_local_polynomial_leave_one_out_is_brute_force():
    def fit(points, targets):
        return LocalPolynomial(points, targets, 0.7, 2)

    assert fit(*curved()).leave_one_out() == pytest.approx(left_out_error(fit, *curved()))


@pytest.mark.parametrize("shape", [machines.linear, machines.gaussian, machines.laplacian])
def test_ls_svr_leave_one_out_is_brute_force(shape):
    def fit(points, targets):
        return machines.ls_svr(points, targets, shape, 2.0)[6]

    assert fit(*curved()).error == pytest.approx(left_out_error(fit, *curved()))


def test_ls_svr_is_ridge_regression_in_the_kernels_feature_space():
    points, targets = curved()
    values, vectors = np.linalg.eigh(rbf_kernel(points, gamma=1 / 4))
    features = vectors * np.sqrt(values.clip(0))
    for fit in machines.ls_svr(points, targets, machines.gaussian, 2.0):
        ridge = Ridge(1 / fit.tuned["gamma"]).fit(features, targets)
        np.testing.assert_allclose(fit(points), ridge.predict(features), atol=1e-7)


def test_sparse_bayes_finds_scikit_learns_relevant_weights():
    rng = np.random.default_rng(0)
    basis = rng.standard_normal((80, 12))
    targets = 2 * basis[:, 3] - basis[:, 7] + rng.normal(0, 0.3, 80)
    theirs = ARDRegression(fit_intercept=False, threshold_lambda=1e8, tol=1e-9, max_iter=2000)
    theirs.fit(basis, targets)
    ours = sparse_bayes(basis, targets)
    np.testing.assert_allclose(ours.weights, theirs.coef_, atol=0.005)
    assert ours.noise == pytest.approx(1 / theirs.alpha_, rel=0.02)


def test_rvr_is_sparse_and_at_a_maximum_of_the_evidence():
    points, targets = curved(60)
    basis = machines.gaussian(points, points, 2.0)
    fit = sparse_bayes(basis, targets)

    def evidence(variances):
        covariance = fit.noise * np.eye(60) + (basis * variances) @ basis.T
        return stats.multivariate_normal(cov=covariance).logpdf(targets)

    variances = 1 / fit.precisions
    assert 2 <= np.count_nonzero(variances) <= 12
    for function, variance in enumerate(variances):
        for other in (0, variance / 2, variance * 2) if variance else (0.01, 1):
            changed = np.where(np.arange(60) == function, other, variances)
            assert evidence(changed) < evidence(variances) + 0.01


def test_sparse_bayes_leave_one_out_is_brute_force_with_the_prior_held():
    points, targets = curved()
    basis = machines.laplacian(points, points, 2.0)
    fit = sparse_bayes(basis, targets)
    used = np.isfinite(fit.precisions)

    def refit(features, known):
        return Ridge(fit.noise, fit_intercept=False).fit(features, known).predict

    scaled = basis[:, used] / np.sqrt(fit.precisions[used])
    assert fit.error == pytest.approx(left_out_error(refit, scaled, targets))


def test_the_seven_regressions_differ_and_only_the_linear_ones_miss_a_curve():
    (points, targets), (new_points, new_targets) = curved(100), curved(300, seed=1)
    guesses = {name: fit(points, targets)(new_points) for name, fit in REGRESSIONS.items()}
    assert len(np.unique(np.round(list(guesses.values()), 4), axis=0)) == 7
    for name, guess in guesses.items():
        assert (np.mean((guess - new_targets) ** 2) > 0.2) == ("linear" in name)
