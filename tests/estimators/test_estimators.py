import numpy as np
import pytest
from scipy import stats
from statsmodels.nonparametric.smoothers_lowess import lowess

from streamsim_core.estimators import moments
from streamsim_core.estimators.distributions import marginals
from streamsim_core.estimators.kernels.density import gaussian_density
from streamsim_core.estimators.neighbours.resampling import Neighbours, gcv_scores
from streamsim_core.estimators.regression.local_polynomial import (
    LocalPolynomial,
    best_local_polynomial,
)
from streamsim_core.estimators.surface import Surface
from streamsim_core.estimators.time_series.trend import mann_kendall, pettitt


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def shares_drawn(points, k, query, rng):
    neighbours = Neighbours(np.array(points, dtype=float)[:, None], k)
    drawn = neighbours.draw(np.full((40_000, 1), query), *rng.random((2, 40_000)))
    return np.bincount(drawn, minlength=len(points)) / len(drawn)


def test_neighbours_are_drawn_in_proportion_to_one_over_rank(rng):
    shares = shares_drawn([5, 0.1, 2, -1], 3, 0.0, rng)
    np.testing.assert_allclose(shares, np.array([0, 6, 2, 3]) / 11, atol=0.01)


def test_tied_neighbours_share_their_ranks_even_beyond_k(rng):
    shares = shares_drawn([0.3, 0.1, 0.5, 0.5, 9], 2, 0.1 + 0.2, rng)
    np.testing.assert_allclose(shares, [2 / 3, 1 / 9, 1 / 9, 1 / 9, 0], atol=0.01)


def test_knn_gcv_equals_brute_force_leave_one_out(rng):
    points, targets = rng.normal(size=(40, 2)), rng.normal(size=40)
    order = np.linalg.norm(points[:, None] - points, axis=2).argsort(axis=1)
    expected = [
        np.mean((targets - np.average(targets[order[:, 1:k]], 1, 1 / np.arange(2, k + 1))) ** 2)
        for k in range(2, 11)
    ]
    np.testing.assert_allclose(gcv_scores(points, targets, 10), expected)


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


@pytest.mark.parametrize("family", marginals.FAMILIES)
def test_marginals_match_the_sample_moments(family, rng):
    sample = 10 + rng.gamma(3, size=200)
    fitted = marginals.FAMILIES[family](sample)
    scores, weights = np.polynomial.hermite_e.hermegauss(20)
    values, weights = fitted.value_at(scores), weights / weights.sum()
    mean = weights @ values
    sd = np.sqrt(weights @ (values - mean) ** 2)
    assert (mean, sd) == pytest.approx((sample.mean(), sample.std(ddof=1)), rel=1e-4)
    if family.endswith("3"):
        assert weights @ ((values - mean) / sd) ** 3 == pytest.approx(stats.skew(sample), rel=1e-3)
    assert fitted.cdf(fitted.value_at(np.array([1.0]))) == pytest.approx(stats.norm.cdf(1))


def test_filliben_equals_scipys_probability_plot(rng):
    sample = rng.gamma(2, size=60)
    ours = marginals.filliben_correlation(marginals.fit_normal(sample), sample)
    assert ours == pytest.approx(stats.probplot(sample)[1][2])


def test_gaussian_density_equals_scipys(rng):
    sample, grid = rng.normal(size=50), np.linspace(-3, 3, 7)
    ours = gaussian_density(np.r_[sample, np.nan][None], grid, 0.3 * sample.std(ddof=1))
    np.testing.assert_allclose(ours[0], stats.gaussian_kde(sample, 0.3)(grid))


def test_moments_skip_gaps(rng):
    a, b = rng.gamma(2, size=(2, 1, 50))
    a[0, 3], b[0, 7] = np.nan, np.nan
    both = np.isfinite(a + b)
    assert moments.pearson(a, b)[0] == pytest.approx(stats.pearsonr(a[both], b[both])[0])
    assert moments.skewness(a)[0] == pytest.approx(stats.skew(a[0], nan_policy="omit"))
    np.testing.assert_allclose(moments.quantiles(a, [0.1, 1]), np.nanquantile(a, [0.1, 1], axis=1))


def test_trend_and_shift_by_hand():
    shift = pettitt(np.array([1.0, 2, 3, 11, 12, 13]))
    assert shift.first_after == 3
    assert shift.p_value == pytest.approx(2 * np.exp(-6 * 9**2 / (6**3 + 6**2)))
    trend = mann_kendall(np.arange(5.0), np.array([0.0, 2, 4, 6, 100]))
    assert (trend.slope, trend.p_value) == pytest.approx((2, 2 / 120))
