"""The regressions, each against brute force or another library."""

import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import ARDRegression, Ridge
from sklearn.metrics.pairwise import rbf_kernel
from statsmodels.nonparametric.smoothers_lowess import lowess

from streamsim_core.estimators.regression import kernel_machines as machines
from streamsim_core.estimators.regression.candidates import REGRESSIONS
from streamsim_core.estimators.regression.local_polynomial import (
    LocalPolynomial,
    best_local_polynomial,
)
from streamsim_core.estimators.regression.sparse_bayes import sparse_bayes
from streamsim_core.estimators.surface import Surface
from tests.estimators.samples import curved


def test_local_line_equals_statsmodels_lowess(rng):
    x = np.sort(rng.normal(size=80))
    y = np.sin(2 * x) + rng.normal(0, 0.2, 80)
    ours = LocalPolynomial(x[:, None], y, span=0.5, degree=1)(x[:, None])
    np.testing.assert_allclose(ours, lowess(y, x, frac=0.5, it=0)[:, 1], atol=1e-3)


def test_local_quadratic_is_exact_on_a_quadratic_surface_and_gcv_picks_it(rng):
    def surface(at):
        return 1 + at[:, 0] * at[:, 1] - at[:, 1] ** 2

    points, queries = rng.normal(size=(90, 2)), rng.uniform(-1, 1, (10, 2))
    best = best_local_polynomial(points, surface(points), LocalPolynomial.gcv)
    assert best.degree == 2
    np.testing.assert_allclose(best(queries), surface(queries), atol=0.01)


def test_local_scatter_follows_the_noise(rng):
    x = rng.uniform(-1, 1, (800, 1))
    y = x[:, 0] + rng.normal(size=800) * np.where(x[:, 0] > 0, 2, 0.5)
    scatter = LocalPolynomial(x, y, 0.3, 1).scatter(np.array([[-0.6], [0.6]]))
    np.testing.assert_allclose(scatter, [0.5, 2], rtol=0.15)


def test_a_surface_follows_its_function_and_is_level_beyond_the_data():
    surface = Surface(lambda at: at[:, 0] ** 2, np.linspace(0, 10, 30)[:, None])
    np.testing.assert_allclose(surface(np.array([[3.3], [11], [500]])), [10.89, 121, 121], 1e-3)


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
