"""Drawing neighbours, and their cross-validation."""

import numpy as np

from streamsim_core.estimators.neighbours.resampling import (
    Neighbours,
    gcv_scores,
    neighbour_probabilities,
)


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


def test_tied_neighbours_share_their_ranks():
    # Ranks have probabilities 6, 3 and 2 in 11; three points tie for the second and third.
    near, probabilities = neighbour_probabilities(np.array([4.0, 1, 4, 9, 4]), 3)
    assert near.tolist() == [0, 1, 2, 4]
    np.testing.assert_allclose(probabilities, np.array([5, 18, 5, 5]) / 33)
