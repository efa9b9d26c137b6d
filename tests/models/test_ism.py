"""The index sequential method."""

import numpy as np

from streamsim_core import MODELS
from tests.support import record_of


def test_ism_wraps_round_and_skips_incomplete_years():
    values = [1, 2, 3, np.nan, 5, 6, 7, 8, 9, 10, 11]
    ensemble = MODELS["ism"]().fit(record_of(values, "annual")).simulate(traces=99, years=4)
    flows = ensemble.flows[:, :, 0, 0]
    assert flows[[0, 1, 9]].tolist() == [[1, 2, 3, 5], [2, 3, 5, 6], [11, 1, 2, 3]]
    assert sum(ensemble.corrections.values()) == 6  # three traces cross each of the two joins
    assert "only 10 different traces" in ensemble.notes[0]
