"""The nearest-neighbour bootstrap."""

import numpy as np
import pytest

from streamsim_core import MODELS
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
