"""The multiscale model's features: sums of past anomalies over windows of growing length."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Bools, Floats, Ints

# Each window starts where the last one ends, which `RecentSums` relies on.
_WINDOWS = {
    12: ((1, 1), (2, 2), (3, 3), (4, 4), (5, 12), (13, 24), (25, 60)),
    1: ((1, 1), (2, 2), (3, 5)),
}
_BASIN_WINDOWS = {12: ((1, 1), (2, 12), (13, 24)), 1: ((1, 1),)}
_MOST_COMPONENTS = 3
_YEARS_A_COMPONENT = 25


@dataclass(frozen=True)
class Memory:
    """Running sums are (step, channel, trace): a channel for each site, then each component."""

    windows: Ints
    """The first and last lag of each, shaped (2, window)."""
    basin_windows: Ints
    loadings: Floats
    """The basin's leading principal components, shaped (component, site)."""

    @classmethod
    def of(cls, anomalies: Floats, years: int) -> "Memory":
        """For recorded anomalies (year, season, site). No window passes a fifth of the record."""
        seasons, sites = anomalies.shape[1:]
        windows = [w for w in _WINDOWS[seasons] if w[1] <= seasons * years / 5]
        steps = anomalies.reshape(-1, sites)
        axes = np.linalg.svd(steps[np.isfinite(steps).all(axis=1)], full_matrices=False)[2]
        components = min(_MOST_COMPONENTS, sites - 1, 1 + years // _YEARS_A_COMPONENT)
        return cls(np.array(windows).T, np.array(_BASIN_WINDOWS[seasons]).T, axes[:components])

    @property
    def depth(self) -> int:
        return int(max(self.windows.max(), self.basin_windows.max()))

    def channels(self, anomalies: Floats) -> Floats:
        """Anomalies (..., site, trace) with the basin's components appended."""
        if not len(self.loadings):
            return anomalies
        components = np.einsum("cs,...st->...ct", self.loadings, anomalies)
        return np.concatenate([anomalies, components], axis=-2)

    def running_sums(self, anomalies: Floats) -> Floats:
        """Of (step, site, trace), after `depth` empty steps. A gap counts as an average flow."""
        padded = np.pad(np.nan_to_num(anomalies), ((self.depth + 1, 0), (0, 0), (0, 0)))
        return self.channels(padded).cumsum(axis=0)

    def rows(self, now: Ints) -> tuple[Ints, Ints]:
        """The rows of the sums at both ends of the own and the basin windows, after row `now`."""
        ends = np.array([[1], [0]])
        return np.add.outer(ends - self.windows, now), np.add.outer(ends - self.basin_windows, now)

    def features(self, sums: Floats, rows: tuple[Ints, Ints], median: Floats) -> Floats:
        """Shaped (feature, ..., site, trace).

        After the windows come a hinge and a step at the `median` of lag 1, then the basin's.
        """
        sites = self.loadings.shape[1]
        own = _window_sums(sums[:, :sites], rows[0])
        above = own[:1] - median
        features = [own, np.maximum(above, 0), above > 0]
        if len(self.loadings):
            basin = np.moveaxis(_window_sums(sums[:, sites:], rows[1]), -2, 0)
            basin = basin.reshape(-1, *basin.shape[2:-1], 1, basin.shape[-1])
            features.append(np.broadcast_to(basin, (len(basin), *own.shape[1:])))
        return np.concatenate(features)

    def edge_weights(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The features' `coefficients` (feature, site), for the sums at the windows' edges.

        First (edge, site), ending in the hinge's and the step's; then (edge, component, site).
        """
        own, bends, basin = np.split(coefficients, [self.step_feature - 1, self.step_feature + 1])
        basin = basin.reshape(len(self.loadings), self.basin_windows.shape[1], own.shape[1])
        own, basin = (np.diff(c, axis=0, prepend=0, append=0) for c in (own, basin.swapaxes(0, 1)))
        return np.concatenate([own, bends]), basin

    @property
    def step_feature(self) -> int:
        return self.windows.shape[1] + 1


class RecentSums:
    """The running sums that the windows still reach, in a ring, as a simulation goes on.

    A window is the difference of two sums, so a regression on the windows is one on the sums at
    their edges. That spares building the features at every step.
    """

    def __init__(self, memory: Memory, past: Floats) -> None:
        """`past` holds anomalies (step, site, trace)."""
        self._loadings, sites = memory.loadings, past.shape[1]
        sums = memory.running_sums(past)[-memory.depth - 1 :]
        self._own, self._basin = sums[:, :sites].copy(), sums[:, sites:].copy()
        self._now, rows = memory.depth, np.arange(memory.depth + 1)[:, None]
        self._own_rows = (rows - np.r_[0, memory.windows[1]]) % len(rows)
        self._basin_rows = (rows - np.r_[0, memory.basin_windows[1]]) % len(rows)
        self._terms = np.empty((memory.step_feature + 2, *past.shape[1:]))

    def regression(self, weights: tuple[Floats, Floats], median: Floats) -> tuple[Floats, Bools]:
        """Its value (site, trace) for `Memory.edge_weights`, and where lag 1 is above `median`."""
        terms, hinge = self._terms, self._terms[-2]
        self._own.take(self._own_rows[self._now], axis=0, out=terms[:-2], mode="clip")
        np.subtract(terms[0], terms[1], out=hinge)
        hinge -= median
        terms[-1] = after_high = hinge > 0
        hinge *= terms[-1]
        values = np.einsum("fs,fst->st", weights[0], terms)
        if self._basin.size:
            edges = self._basin.take(self._basin_rows[self._now], axis=0)
            values += np.einsum("ecs,ect->st", weights[1], edges)
        return values, after_high

    def append(self, anomalies: Floats) -> None:
        """One step's, shaped (site, trace)."""
        last, self._now = self._now, (self._now + 1) % len(self._own)
        np.add(self._own[last], anomalies, out=self._own[self._now])
        if self._basin.size:
            components = np.einsum("cs,st->ct", self._loadings, anomalies)
            np.add(self._basin[last], components, out=self._basin[self._now])


def _window_sums(sums: Floats, rows: Ints) -> Floats:
    ends = sums.take(rows, axis=0)
    return ends[0] - ends[1]
