"""Flows as the statistics see them: the record is an ensemble of one trace."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.series import Series


@dataclass(frozen=True, eq=False)
class Traces:
    """`flows` is (trace, year, season), with NaN in gaps."""

    flows: Floats
    weights: Floats
    """Each season's volume per unit of flow."""
    mean_year: float
    """The record's mean annual volume, which sets thresholds and yields for every trace."""

    @classmethod
    def of_record(cls, series: Series) -> "Traces":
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
    def later(self) -> Floats:
        """The flows without their first year, which has no past to be correlated with."""
        return self.flows[:, 1:]

    def lagged(self, lag: int) -> Floats:
        """The flow `lag` steps before each of `later`."""
        steps = self.flows.reshape(len(self.flows), -1)
        shifted = np.pad(steps, ((0, 0), (lag, 0)), constant_values=np.nan)[:, : steps.shape[1]]
        return shifted.reshape(self.flows.shape)[:, 1:]
