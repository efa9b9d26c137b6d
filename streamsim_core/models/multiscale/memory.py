"""The multiscale model's features: sums of past anomalies over windows of growing length."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, Ints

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

    def rows(self, now: Ints | int) -> tuple[Ints, Ints]:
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

    @property
    def step_feature(self) -> int:
        return self.windows.shape[1] + 1


def _window_sums(sums: Floats, rows: Ints) -> Floats:
    ends = sums.take(rows, axis=0)
    return ends[0] - ends[1]
