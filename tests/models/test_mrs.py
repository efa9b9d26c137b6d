"""Multimodel regression-sampling."""

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError
from streamsim_core.models.frame.fit import fit_summaries
from tests.models.support import (
    annual_flows,
)
from tests.support import ar1, record_of, seasonal_flows


def test_mrs_uses_only_the_regressions_asked_for():
    model = MODELS["mrs"](regressions="rvr_linear,lwpr")
    fitted = fit_summaries(model.fit(record_of(seasonal_flows())))[0]
    assert list(fitted.summary(0)) == ["Pairs", "k", "lwpr", "rvr_linear"]
    with pytest.raises(StreamSimError, match="one or more of lwpr"):
        MODELS["mrs"](regressions=[])


@pytest.mark.slow
def test_mrs_keeps_the_wet_dry_chain():
    values = np.where(ar1(300, 0.8) > -0.3, np.exp(ar1(300, seed=1) / 3), 0)
    flows = annual_flows(MODELS["mrs"](regressions="svr_linear"), values)
    for was_dry in (True, False):
        recorded = np.mean(values[1:][(values[:-1] == 0) == was_dry] == 0)
        simulated = np.mean(flows[:, 1:][(flows[:, :-1] == 0) == was_dry] == 0)
        assert simulated == pytest.approx(recorded, abs=0.015)
