"""The recorded periods that lend their daily shape to a simulated month."""

import numpy as np

from streamsim_core.arrays import Floats, Ints, shifted
from streamsim_core.data.record import Record, without_days
from streamsim_core.data.seasons import MONTH_NAMES
from streamsim_core.errors import StreamSimError

MIN_DONOR_YEARS = 5
_SHIFTS = np.arange(-6, 7, 2)  # days by which a donor may start before or after the 1st
_COMPONENTS = 3
_DAY_WEIGHT, _MONTH_WEIGHT = 0.3, 0.4  # of the flows on either side, against the month's own
_TRICKLE = 0.01  # of the mean flow: added before taking logarithms, so that zero is finite
_DECIMALS = 9  # so that the record's unit cannot decide a tie


def donor_days(record: Record) -> Floats:
    """Flows (site, day), none below zero, with the gaps bridged in months that have a mean."""
    if record.step != "daily":
        raise StreamSimError(
            f"Daily flows need a daily record, and this one is {record.step}. "
            "Give the river's daily record, or do without the days."
        )
    months = record.dates.astype("M8[M]")
    usable = np.isfinite(without_days(record).values)[(months - months[0]).astype(int)].T
    flows, days = np.maximum(record.values.T, 0), np.arange(len(months))
    for site, bridged in zip(flows, usable & np.isnan(flows), strict=True):
        if bridged.any():
            known = np.isfinite(site)
            site[bridged] = np.interp(days[bridged], days[known], site[known])
    return flows


def low_flows(flows: Floats) -> Floats:
    """Each site's flow that 95 % of its flowing days exceed, from (site, day); 1 if it has none."""
    return np.array([np.quantile(f[f > 0], 0.05) if (f > 0).any() else 1.0 for f in flows])


class Donors:
    """Periods of `length` days that start near the 1st of `month` and are whole at every site.

    Each is known by its mean flows and by those on either side: at its two joins if
    `by_joins`, and otherwise over the months before and after.
    """

    def __init__(
        self, flows: Floats, start: np.datetime64, month: int, length: int, *, by_joins: bool
    ) -> None:
        starts = _whole_periods(flows, start, month, length)
        days = flows[:, starts[:, None] + np.arange(-1, length)]
        flowing = days[:, :, 1:].any(axis=(0, 2))
        if flowing.any():  # a period dry everywhere has no shape to lend
            starts, days = starts[flowing], days[:, flowing]
        means = days[:, :, 1:].mean(axis=2)
        shapes = _shapes(days, means)
        self.shapes = np.ascontiguousarray(shapes[:, :, 1:])
        """(site, donor, day), each with a mean of 1."""
        self.eves = shapes[:, :, 0]
        """(site, donor): the day before the first, on the same scale."""
        self.by_joins, self._starts = by_joins, starts
        typical = means.mean(axis=1, keepdims=True)
        self._scale = np.where(typical > 0, typical, np.inf)  # an always dry site has no say
        logs = self._logs(means)
        centred = logs - logs.mean(axis=1, keepdims=True)
        self._axes = np.linalg.svd(centred, full_matrices=False)[0][:, :_COMPONENTS]
        if by_joins:
            before, after = days[:, :, 0], days[:, :, -1]
        else:
            before = _known_mean(flows, starts - 30, starts)
            after = _known_mean(flows, starts + length, starts + length + 30)
        from scipy.spatial import KDTree  # slow to load, and most pages never need it

        self._tree = KDTree(self._features(before, means, after))
        years = len(starts) / len(_SHIFTS)
        weights = 1 / np.arange(1, np.ceil(np.sqrt(years)) + 1)
        self._rank_edges = (weights.cumsum() / weights.sum())[:-1]

    def choose(self, flows: Floats, uniforms: Floats, own: Ints | None = None) -> Ints:
        """A donor for each month: one of the nearest, with 1/rank weights.

        `flows` is (3, site, month): the flows before, in and after it. Recorded months give
        their `own` first days, so as not to be their own donors.
        """
        features = self._features(*flows)
        ranks = np.searchsorted(self._rank_edges, uniforms) + 1
        if own is not None:
            most = min(len(self._starts), ranks.max(initial=1) + len(_SHIFTS))
            nearest = self._tree.query(features, np.arange(1, most + 1))[1]
            foreign = np.abs(self._starts[nearest] - own[:, None]) > _SHIFTS.max()
            places = (foreign.cumsum(axis=1) >= ranks[:, None]).argmax(axis=1)
            return nearest[np.arange(len(nearest)), places]
        chosen = np.empty(len(ranks), np.int64)
        # Most ranks are low, and a search is the quicker the fewer neighbours it must find.
        for rank in np.unique(ranks):
            rows = ranks == rank
            chosen[rows] = self._tree.query(features[rows], [rank])[1][:, 0]
        return chosen

    def _logs(self, flows: Floats) -> Floats:
        return np.log(flows / self._scale + _TRICKLE)

    def _features(self, before: Floats, means: Floats, after: Floats) -> Floats:
        own = self._logs(means).T @ self._axes / np.sqrt(len(means))
        weight = _DAY_WEIGHT if self.by_joins else _MONTH_WEIGHT
        sides = [weight * self._logs(side).mean(axis=0) for side in (before, after)]
        return np.column_stack([own, *sides]).round(_DECIMALS)


def _whole_periods(flows: Floats, start: np.datetime64, month: int, length: int) -> Ints:
    """The first day of each period that has no gap, from its eve to the day after its last."""
    count = flows.shape[1]
    years = shifted(start.astype("M8[Y]"), np.arange(count // 365 + 2))
    firsts = (shifted(years.astype("M8[M]"), month - 1).astype("M8[D]") - start).astype(np.int64)
    starts = firsts[:, None] + _SHIFTS
    gaps = np.r_[0, np.isnan(flows).any(axis=0).cumsum()]
    low, high = starts - 1, starts + length + 1
    whole = (low >= 0) & (high <= count) & (gaps[low.clip(0, count)] == gaps[high.clip(0, count)])
    if (found := int(whole.any(axis=1).sum())) < MIN_DONOR_YEARS:
        raise StreamSimError(
            f"Daily flows need {MIN_DONOR_YEARS} years in which {MONTH_NAMES[month - 1]} is "
            f"recorded at every site, and there are {found}. Choose fewer sites or a longer period."
        )
    return starts[whole]


def _shapes(days: Floats, means: Floats) -> Floats:
    """Days over their mean. A dry site takes the others' mean shape or, failing that, a level."""
    wet = (means > 0)[:, :, None]
    own = np.divide(days, means[:, :, None], out=np.zeros_like(days), where=wet)
    lenders = wet.sum(axis=0)
    borrowed = np.divide(own.sum(axis=0), lenders, out=np.ones(days.shape[1:]), where=lenders > 0)
    return np.where(wet, own, borrowed)


def _known_mean(flows: Floats, starts: Ints, stops: Ints) -> Floats:
    """(site, period) means over whichever of the days are recorded."""
    span = starts[:, None] + np.arange(stops[0] - starts[0])
    return np.nanmean(flows[:, span.clip(0, flows.shape[1] - 1)], axis=2)
