"""Flows as the statistics see them: the record is an ensemble of one trace."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries


@dataclass(frozen=True, eq=False)
class Traces:
    """`flows` is (trace, year, season), with NaN in gaps, which every trace shares."""

    flows: Floats
    weights: Floats
    """Each season's volume per unit of flow."""
    mean_year: float
    """The record's mean annual volume, which sets thresholds and yields for every trace."""

    @classmethod
    def of_record(cls, series: SiteSeries) -> "Traces":
        return cls(series.flows[None], series.weights, float(np.nanmean(series.annual)))

    @cached_property
    def volumes(self) -> Floats:
        return self.flows * self.weights

    @cached_property
    def annual(self) -> Floats:
        """Annual volumes (trace, year); NaN for a year with a gap."""
        return self.volumes.sum(axis=2)

    @cached_property
    def yearly(self) -> "Traces":
        """The annual volumes as traces of one season, so that any statistic applies to them."""
        return replace(self, flows=self.annual[:, :, None], weights=np.ones(1))

    @cached_property
    def ordered(self) -> Floats:
        """Each season's flows from lowest to highest, with the gaps last."""
        return np.sort(self.flows, axis=1)

    @cached_property
    def later(self) -> Floats:
        """The flows without their first year, which has no past to be correlated with."""
        return self.flows[:, 1:]

    def lagged(self, lag: int) -> Floats:
        """The flow `lag` steps before each of `later`."""
        return _earlier(self.flows.reshape(len(self.flows), -1), lag, self.flows.shape)

    def past_year(self) -> Floats:
        """The volume of the year's worth of steps before each of `later`."""
        steps = self.volumes.reshape(len(self.flows), -1)
        return _window_sums(steps[:, :-1], len(self.weights)).reshape(self.later.shape)

    def running_mean(self, years: int) -> Floats:
        """The mean of every run of so many years; NaN for a run with a gap, or if none fits."""
        if years > self.annual.shape[1]:
            return np.full((len(self.flows), 1), np.nan)
        return _window_sums(self.annual, years) / years


def _earlier(steps: Floats, lag: int, shape: tuple[int, ...]) -> Floats:
    unknown = max(lag - shape[2], 0)
    if unknown:
        steps = np.pad(steps, ((0, 0), (unknown, 0)), constant_values=np.nan)
    return steps[:, shape[2] + unknown - lag : -lag].reshape(shape[0], shape[1] - 1, shape[2])


def _window_sums(values: Floats, width: int) -> Floats:
    gaps = np.isnan(values[0])
    running = np.pad(np.where(gaps, 0, values), ((0, 0), (1, 0))).cumsum(axis=1)
    sums = running[:, width:] - running[:, :-width]
    sums[:, np.convolve(gaps, np.ones(width), "valid") > 0] = np.nan
    return sums
