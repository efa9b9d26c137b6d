"""The nearest-neighbour bootstrap."""

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError
from tests.models.support import (
    summary,
)
from tests.support import ar1, record_of, seasonal_flows


@pytest.mark.parametrize(
    "settings", [{}, {"lags": "1,2,12", "past_year": True}, {"lags": "gcv", "k": "gcv"}]
)
def test_knn_gives_only_that_months_recorded_values(settings):
    recorded = seasonal_flows().reshape(-1, 12)
    flows = MODELS["knn"](**settings).fit(record_of(recorded.ravel())).simulate(20).flows
    assert all(np.isin(flows[:, :, month], recorded[:, month]).all() for month in range(12))


def test_gcv_finds_the_order_of_a_second_order_process():
    values = np.stack([ar1(300, 0.85, seed) for seed in (1, 2)], axis=1).ravel()
    assert (
        summary(MODELS["knn"](lags="gcv", k="gcv"), record_of(values, "annual"))["Lags"] == "1, 2"
    )


def test_own_weights_give_the_neighbours_of_equation_3():
    values = ar1(60, 0.5, 1)
    model = MODELS["knn"](lags="1,2", weights="9,0.5", k=2)
    flows = model.fit(record_of(values, "annual")).simulate(1, 200).flows.ravel()
    before = np.column_stack([values[1:-1], values[:-2]])
    for at in range(2, len(flows)):
        differences = (before - flows[[at - 1, at - 2]]) / before.std(axis=0)
        assert flows[at] in values[2:][(differences**2 @ [9, 0.5]).argsort()[:2]]


def test_equal_own_weights_change_nothing():
    record = record_of(seasonal_flows())
    given, plain = (
        MODELS["knn"](lags="1,2", k="gcv", weights=weights).fit(record).simulate(4).flows
        for weights in ("3,3", "equal")
    )
    np.testing.assert_array_equal(given, plain)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weights": "1,2,3", "past_year": True}, "2 weights, not 3: for lag 1 and the past 12"),
        ({"weights": "0"}, "Every weight is 0"),
        ({"weights": "1", "distance": "regression"}, "need the plain distance"),
        ({"weights": "1", "lags": "gcv"}, "a list of lags"),
        ({"weights": "nan"}, "from 0 to 1000"),
        ({"weights": "-1"}, "from 0 to 1000"),
    ],
)
def test_unusable_own_weights_are_refused(settings, message):
    with pytest.raises(StreamSimError, match=message):
        MODELS["knn"](**settings).fit(record_of(seasonal_flows()))


@pytest.mark.parametrize("likelihood", ["paper", "tempered"])
def test_the_best_k_is_small_for_a_rule_and_large_for_noise(likelihood):
    logistic_map = [0.3]
    for _ in range(149):
        logistic_map.append(3.9 * logistic_map[-1] * (1 - logistic_map[-1]))
    model = MODELS["knn"](
        lags="1,2", k="best", distance="influence", iterations=200, likelihood=likelihood
    )
    rule, noise = (
        summary(model, record_of(values, "annual"))["k"]
        for values in (np.array(logistic_map), ar1(150, 0, 1))
    )
    assert rule < 6 < 12 < noise
