"""Requests for traces, and the notes on their result."""

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError
from tests.models.support import (
    seasonal_fit,
)
from tests.support import record_of, seasonal_flows


def test_sites_are_independent_and_the_result_says_so():
    twins = record_of(np.c_[seasonal_flows(), seasonal_flows()])
    ensemble = MODELS["mknn"]().fit(twins).simulate(100)
    assert abs(np.corrcoef(ensemble.flows[:, :, 0].reshape(-1, 2).T)[0, 1]) < 0.05
    assert "independently" in ensemble.notes[0]


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"traces": 0}, "at least 1"),
        ({"years": 2.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"traces": 10**12}, "memory"),
    ],
)
def test_bad_requests(request_, message):
    with pytest.raises(StreamSimError, match=message):
        seasonal_fit("par").simulate(**request_)
