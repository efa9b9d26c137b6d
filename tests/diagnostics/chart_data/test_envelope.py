"""An ensemble's range through time, by hand."""

import numpy as np

from streamsim_core.diagnostics.chart_data.envelope import annual_envelope, share_with_a_drier_year
from tests.support import record_of, series_of


def test_the_envelope_has_each_years_quantiles():
    flows = np.arange(101.0)[:, None, None] + np.array([0, 100])[:, None]
    envelope = annual_envelope(flows, series_of(record_of([7, 8, 9], "annual")))
    np.testing.assert_allclose(envelope.levels.T, [[5, 25, 50, 75, 95], [105, 125, 150, 175, 195]])
    assert envelope.recorded.tolist() == [7, 8]


def test_a_tie_is_drier_only_if_the_record_has_a_year_without_flow():
    flows = np.array([[0.0, 9], [2, 9], [3, 9], [9, 9]])[:, :, None]
    assert share_with_a_drier_year(flows, series_of(record_of([3, 5], "annual"))) == 0.5
    assert share_with_a_drier_year(flows, series_of(record_of([0, 5], "annual"))) == 0.25
