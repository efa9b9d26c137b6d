"""The Kirsch bootstrap."""

import numpy as np
import pytest

from streamsim_core import MODELS
from tests.support import record_of, seasonal_flows


def test_kirsch_keeps_the_log_moments_and_the_link_across_new_year():
    logs = np.log(seasonal_flows(200))
    flows = np.log(MODELS["kirsch"]().fit(record_of(np.exp(logs))).simulate(60).flows[..., 0])
    recorded = logs.reshape(-1, 12)
    np.testing.assert_allclose(flows.mean(axis=(0, 1)), recorded.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(flows.std(axis=(0, 1)), recorded.std(axis=0), rtol=0.04)
    for month in (0, 3, 6):
        steps = flows.reshape(60, -1)
        ours = np.corrcoef(
            steps[:, 12 + month :: 12].ravel(), steps[:, 11 + month : -1 : 12].ravel()
        )
        theirs = np.corrcoef(logs[12 + month :: 12], logs[11 + month : -1 : 12])
        assert ours[0, 1] == pytest.approx(theirs[0, 1], abs=0.07)


def test_normal_scores_keep_the_water_of_a_mostly_dry_river():
    flows = np.maximum(seasonal_flows() - 170, 0)
    simulated = MODELS["kirsch"]().fit(record_of(flows)).simulate(400).flows
    assert simulated.mean() == pytest.approx(flows.mean(), rel=0.03)
    assert np.mean(simulated == 0) == pytest.approx(np.mean(flows == 0), abs=0.02)
