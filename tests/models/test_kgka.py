"""k-NN with a gamma kernel."""

import numpy as np
import pytest

from streamsim_core import MODELS
from tests.models.support import (
    annual_flows,
)


def test_kgka_adds_its_bandwidth_to_the_variance():
    values = np.resize([10.0, 20.0], 16)  # k-NN alone would alternate the two exactly
    flows = annual_flows(MODELS["kgka"](), values, 500)
    spread = np.std(flows - np.where(flows < 15, 10, 20))
    assert spread == pytest.approx(values.std(ddof=1) / 2, rel=0.1)
