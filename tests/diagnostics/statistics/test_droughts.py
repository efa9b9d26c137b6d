"""Runs and driest years, by hand."""

import numpy as np

from streamsim_core.diagnostics.statistics import droughts
from streamsim_core.diagnostics.statistics.comparison import Comparison
from tests.diagnostics.statistics.by_hand import GAP, annual_traces, value
from tests.support import record_of, series_of


def test_runs_and_driest_years():
    flows = annual_traces(9, 9, 9, 19, 3, GAP, 8, 13)  # the mean is 10
    assert [value(s, flows) for s in droughts.run_statistics(1.0)] == [3, 7]
    assert [value(s, flows) for s in droughts.run_statistics(0.5)] == [1, 2]
    assert [value(s, flows) for s in droughts.run_statistics(0.85, surplus=True)] == [4, 12]
    assert [value(droughts.driest(n), flows) for n in (1, 2, 5)] == [3, 9, 9.8]
    assert np.isnan(value(droughts.driest(20), flows))


def test_traces_are_cut_to_the_record_and_given_its_gaps():
    series = series_of(record_of([4, GAP, 6, 5], "annual"))
    traces = np.array([[3, -99, 7, 7, -99], [5, -99, 5, 5, -99]], float)[:, :, None]
    odds = droughts.odds_of_worse(Comparison(series, {"model": traces}))
    assert odds.spells == [1, 2]
    assert list(odds.shares["model"]) == [0.5, 0.5]
