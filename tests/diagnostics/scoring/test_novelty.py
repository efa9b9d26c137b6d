"""Whether traces copy the record, by hand."""

import numpy as np
import pytest

from streamsim_core.diagnostics.scoring import novelty
from streamsim_core.diagnostics.statistics.traces import Traces
from tests.diagnostics.statistics.by_hand import annual_traces


def test_novelty_records_and_spread():
    record = annual_traces(0, 1, 4, 9)  # square roots 0, 1, 2, 3: pairs lie √2 apart
    shifted = annual_traces(0.25, 2.25, 6.25, 12.25)
    assert novelty.novelty(record, record) == 0
    assert novelty.novelty(shifted, record) == pytest.approx(0.5)
    assert novelty.record_breaking(shifted, record) == 5 / 4
    two = Traces(np.concatenate([record.flows, record.flows + 7]), np.ones(1), 0)
    assert novelty.spread(two, record) == pytest.approx(2)  # 3.5 over 3.5 / √4
