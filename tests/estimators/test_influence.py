"""KNN-W's weights and the four distances."""

import pickle

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from sklearn.neighbors import NearestNeighbors

from benchmarks.validation.influence_cases import collinear, linear, setar
from streamsim_core import StreamSimError, influence_weights
from streamsim_core.estimators.neighbours.distances import DISTANCES, fit_metric
from streamsim_core.estimators.neighbours.influence import ConvergenceWarning, standardised
from streamsim_core.estimators.neighbours.leave_one_out import WeightedErrors, leave_one_out_error
from streamsim_core.estimators.neighbours.likelihood import Likelihood
from streamsim_core.estimators.neighbours.resampling import k_choices
from streamsim_core.ui.widgets.influence import which_matter

pytestmark = pytest.mark.filterwarnings("ignore:The sampler has not converged")
X, Y = linear(0)


def test_the_leave_one_out_error_agrees_with_scikit_learn():
    nearest = NearestNeighbors(n_neighbors=9).fit(X).kneighbors(return_distance=False)
    predicted = np.average(Y[nearest], axis=1, weights=1 / np.arange(1, 10))
    assert leave_one_out_error(X, Y, 9) == pytest.approx(np.mean((Y - predicted) ** 2))


def test_the_samplers_fast_error_is_the_leave_one_out_error():
    random = np.random.default_rng(0)
    points, y = random.standard_normal((700, 3)), random.standard_normal((700, 2))
    weights = np.array([0.7, 0.25, 0.05])
    exact = [leave_one_out_error(points * np.sqrt(weights), y, k) for k in (3, 12)]
    errors = WeightedErrors(points, y, (3, 12), 700)(weights)
    assert errors.sum(axis=1) / y.size == pytest.approx(exact, rel=1e-3)


def test_barred_rows_are_not_neighbours():
    group = np.arange(200) % 2
    errors = WeightedErrors(X, group[:, None] * 1.0, [5], 50, group[:50, None] != group)
    assert errors(np.full(4, 0.25)).sum() == pytest.approx(0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "redundant"), [(linear, [2, 3]), (setar, [1, 2, 3, 4, 5]), (collinear, [3])]
)
def test_the_papers_cases_with_short_chains(case, redundant):
    weights, errors = [], []
    for predictors, y in map(case, range(12)):
        k = round(len(y) ** 0.5)
        metrics = [
            fit_metric(d, predictors, y, [k], iterations=600) for d in ("influence", "plain")
        ]
        weights.append(metrics[0].weights)
        errors.append([leave_one_out_error(metric(predictors), y, k) for metric in metrics])
    weighted, plain = np.median(errors, axis=0)
    assert weighted < plain
    assert np.median(weights, axis=0)[redundant].max() < 0.1
    assert case is not setar or np.median(weights, axis=0)[0] >= 0.85


@pytest.mark.slow
def test_units_change_nothing_and_the_seed_does():
    y = np.column_stack([Y, X[:, 0]])
    first = influence_weights(X, y, iterations=300)
    other = influence_weights(
        X * [1e-200, 3.7, 1e200, 0.3] + [0, 273, 0, -5], y * [35.3, 1e-6], iterations=300
    )
    np.testing.assert_array_equal(first.weights, other.weights)
    np.testing.assert_array_equal(first.draws, other.draws)
    assert not np.array_equal(first.draws, influence_weights(X, y, 2, iterations=300).draws)


def stations(count):
    """Skewed rain with shared storms, which the last predictor knows nothing of."""
    random = np.random.default_rng(0)
    air = random.standard_normal((240, 3))
    lift = air @ [0.8, 0.5, 0] + random.normal(0, 0.6, 240)
    return air, np.maximum(lift[:, None] + random.normal(0, 0.3, (240, count)), 0) ** 2


@pytest.mark.slow
def test_seeds_agree_at_many_stations_where_the_papers_chain_sticks():
    air, rain = stations(12)
    results = [influence_weights(air, rain, seed, iterations=2000, max_rows=200) for seed in (1, 2)]
    assert all(result.converged for result in results)
    np.testing.assert_allclose(results[0].weights, results[1].weights, atol=0.05)
    assert results[0].weights.argsort().tolist() == [2, 1, 0]
    paper = influence_weights(air, rain, iterations=1000, likelihood="paper")
    assert paper.temperature == 1
    assert paper.acceptance_rate < 0.05 < results[0].acceptance_rate


def test_copies_of_a_station_add_no_evidence():
    air, rain = map(standardised, stations(2))
    gains = []
    for copies in (1, 10):
        fit = Likelihood(air, np.tile(rain, copies), [15], 240, None)
        gains.append((fit(np.array([0.6, 0.4, 0])) - fit(np.full(3, 1 / 3))) / fit.temperature())
    assert gains[0] == pytest.approx(gains[1], rel=0.01)


@pytest.mark.parametrize("name", DISTANCES)
def test_the_chosen_k_is_the_best_by_brute_force(name):
    ks = k_choices(200, 199)
    metric = fit_metric(name, X, Y, ks, iterations=200)
    assert metric.k == min(ks, key=lambda k: leave_one_out_error(metric(X), Y, k))


def test_more_noise_calls_for_more_neighbours():
    exact = np.sin(3 * X[:, 0])
    clean, noisy = (
        influence_weights(X[:, [0, 2]], y, k="best", iterations=400) for y in (exact, exact + Y / 2)
    )
    assert clean.k < 6 < noisy.k <= 28
    assert clean.weights[0] > 0.9


def test_the_result_and_its_warning():
    shares = []
    with pytest.warns(ConvergenceWarning, match="not converged"):
        result = influence_weights(X, Y, iterations=120, max_rows=100, progress=shares.append)
    assert not result.converged
    assert result.draws.shape == (60, 4)
    np.testing.assert_allclose([result.weights.sum(), *result.draws.sum(axis=1)], 1)
    assert 0 < result.acceptance_rate < 1
    assert shares[-1] == 1
    assert not result.weights.flags.writeable
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).draws, result.draws)


def test_one_varying_predictor_takes_all_the_weight():
    assert influence_weights(X[:, 0], Y).weights.tolist() == [1]
    result = influence_weights(np.column_stack([np.full(200, 0.1), X[:, 0]]), Y)
    assert result.weights.tolist() == [0, 1]
    assert result.converged


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": Y[:-1]}, "200 rows and y has 199"),
        ({"y": np.where(Y[3] == Y, np.nan, Y)}, "missing or infinite values in 1 row"),
        ({"y": np.ones(200)}, "y is constant"),
        ({"X": np.ones((200, 2))}, "Every predictor is constant"),
        ({"X": [["a", "b"]]}, "numbers only"),
        ({"X": np.ones((200, 2, 2))}, "must be shaped"),
        ({"X": X[:5], "y": Y[:5]}, "at least 8 rows"),
        ({"k": 200}, "k must be a whole number from 1 to 199"),
        ({"k": "many"}, "k must be a whole number"),
        ({"likelihood": "flat"}, "likelihood is one of tempered and paper"),
        ({"iterations": 1e3}, "iterations must be a whole number"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(StreamSimError, match=message):
        influence_weights(**{"X": X, "y": Y, **change})


def test_distances_agree_with_scipy():
    predictors, y = collinear(0)
    sites = np.column_stack([y, 50 * predictors[:, 2]])
    metrics = {
        name: fit_metric(name, predictors, sites, [14], iterations=100) for name in DISTANCES
    }
    standard, targets = ((t - t.mean(axis=0)) / t.std(axis=0, ddof=1) for t in (predictors, sites))
    pooled = np.linalg.lstsq(np.vstack([standard] * 2), targets.T.ravel())[0]
    expected = {
        "plain": pdist(predictors, "seuclidean"),
        "mahalanobis": pdist(predictors, "mahalanobis"),
        "regression": pdist(standard * pooled),
        "influence": pdist(standard, w=metrics["influence"].weights),
    }
    for name, distances in expected.items():
        ratios = pdist(metrics[name](predictors)) / distances
        np.testing.assert_allclose(ratios, ratios[0], rtol=1e-3)


@pytest.mark.parametrize("name", DISTANCES)
def test_constant_and_duplicated_predictors(name):
    awkward = np.column_stack([X[:, :2], 3 * X[:, 0], np.full(200, 7.0)])
    metric = pickle.loads(pickle.dumps(fit_metric(name, awkward, Y, [14], iterations=100)))
    assert metric.weights[3] == 0
    assert metric.weights.sum() == pytest.approx(1)
    assert leave_one_out_error(metric(awkward), Y, 14) < 0.4 * Y.var()
    np.testing.assert_array_equal(metric(awkward[:1]), metric(awkward)[:1])
    for predictors, y in ((np.ones((200, 2)), Y), (X, np.zeros(200))):
        assert np.isfinite(fit_metric(name, predictors, y, [14])(predictors)).all()


def test_the_sentence_on_what_matters():
    sentence = which_matter("abc", np.array([0.3, 0.68, 0.02]))
    assert sentence == "What matters most: b (68%). Hardly at all: c."
    assert which_matter("ab", np.array([0.52, 0.48])) == "No predictor stands out."
