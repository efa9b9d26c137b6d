"""Tiny annual series, for working a statistic by hand."""

import numpy as np

from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.moments import undefined_as_nan

GAP = np.nan


def annual_traces(*flows):
    return Traces(np.array(flows, float)[None, :, None], np.ones(1), np.nanmean(flows))


def value(statistic, traces):
    with undefined_as_nan():
        return statistic.compute(traces).item()
