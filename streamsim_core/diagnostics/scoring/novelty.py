"""Whether traces are new records or copies of the old one. For each measure, 1 is right."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.statistics.traces import Traces
from streamsim_core.estimators.moments import departures, mean, standard_deviation

_YEARS_SAMPLED = 4000


def novelty(traces: Traces, record: Traces) -> float:
    """Median distance from a simulated pair of adjacent flows to the nearest recorded pair.

    It is divided by the same distance among the recorded pairs, and the median is taken over
    seasons. Distances are between standardised square roots, so that floods do not decide them.
    """
    old, new = _adjacent(record.flows), _adjacent(traces.flows)
    new = new[np.random.default_rng(0).permutation(len(new))[:_YEARS_SAMPLED]]
    old, new = np.sqrt(old.clip(0)), np.sqrt(new.clip(0))
    scale = np.nanstd(old, axis=0) + 1e-12 * np.nanmax(old) + 1e-100
    ratios = [
        _distance_ratio(*(flows[:, s : s + 2] / scale[s : s + 2] for flows in (old, new)))
        for s in range(old.shape[1] - 1)
    ]
    return float(np.nanmedian(ratios))


def record_breaking(traces: Traces, record: Traces) -> float:
    """How often a flow beats its season's record, over the 1 in n + 1 of a real new year."""
    highest, years = np.fmax.reduce(record.flows[0]), _years(record)
    beaten = (traces.flows > highest + 1e-6 * np.abs(highest)).sum(axis=1).mean(axis=0)
    return float(np.mean(beaten / years * (years + 1)))


def spread(traces: Traces, record: Traces) -> float:
    """The scatter of a season's mean among traces, over the standard error of the record's."""
    among_traces = departures(mean(traces.flows)[None]).std(axis=1)[0]
    recorded = standard_deviation(record.flows, ddof=0)[0] / np.sqrt(_years(record))
    return float(np.nanmedian(among_traces / recorded))


def _years(record: Traces) -> Floats:
    return np.isfinite(record.flows[0]).sum(axis=0)


def _adjacent(flows: Floats) -> Floats:
    """Rows of adjacent flows: a year's months or, in an annual record, two years."""
    if flows.shape[2] == 1:
        flows = np.concatenate([flows[:, :-1], flows[:, 1:]], axis=2)
    return flows.reshape(-1, flows.shape[2])


def _distance_ratio(old: Floats, new: Floats) -> float:
    from scipy.spatial import KDTree  # slow to load

    old, new = (pairs[np.isfinite(pairs).all(axis=1)] for pairs in (old, new))
    if min(len(old), len(new)) < 2:
        return np.nan
    tree = KDTree(old)
    among_old = np.median(tree.query(old, k=2)[0][:, 1])
    return float(np.median(tree.query(new)[0]) / among_old) if among_old > 0 else np.nan
