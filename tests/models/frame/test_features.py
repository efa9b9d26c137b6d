"""The earlier flows on which a flow is conditioned."""

import numpy as np

from streamsim_core.models.frame.features import Features
from tests.support import record_of, series_of


def test_features_by_hand():
    values = np.arange(1.0, 37)
    values[26] = np.nan  # March of the third year
    series = series_of(record_of(values))
    pairs = Features((1, 12), past_year=True).pairs(series)
    assert pairs[0].features.tolist() == [[12, 1, 78], [24, 13, 222]]
    assert pairs[0].flows.tolist() == [13, 25]
    assert [len(season) for season in pairs] == [2, 2] + [1] * 10


def test_the_past_year_weights_rates_by_month_length():
    values = np.zeros(24)
    values[1] = 1  # 1 ML/day for a February
    pairs = Features((1,), past_year=True).pairs(series_of(record_of(values, unit="ML/day")))
    assert [season.features[0, 1] for season in pairs[:3]] == [28.25, 28.25, 0]
