"""A fit under another future."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Self

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import StreamSimError
from streamsim_core.futures.response import ClimateChange, ClimateResponse, scaled
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.simulator import Simulator, pilot_run
from streamsim_core.models.frame.start import InitialConditions

_PILOT_YEARS, _PILOT_GROUPS = 13, 160
_MADE_UP = "Its data are made up, to show the method: they say nothing about this river."


class FutureFit(Fit):
    """A fit under another future. It simulates as a `Fit` does, from the same random numbers.

    Attributes
    ----------
    name
        The future in a few words. An ensemble has it as `settings["future"]`.
    facts
        Sentences on what the future rests on, such as a water balance's skill.
    cautions
        Sentences on what it cannot tell. `notes` has these and the facts.
    measures
        The numbers in the facts, by name.
    """

    def __init__(self, fit: Fit) -> None:
        """The same as `fit`, until a method below gives a changed copy."""
        self.name = ""
        self.facts: tuple[str, ...] = ()
        self.cautions: tuple[str, ...] = ()
        self.measures: dict[str, float] = {}
        self.response: ClimateResponse | None = None
        """Of a climate future: it applies other changes to flows that are already simulated."""
        self._change = ClimateChange()
        vars(self).update(vars(fit))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the future rests on and cannot tell, and then the fit's own notes."""
        heading = [f"The future: {self.name}."] if self.name else []
        return (*heading, *self.cautions, *self.facts, *super().notes)

    def described(
        self, name: str, facts: Sequence[str], cautions: Sequence[str], **measures: float
    ) -> Self:
        """With these added to what any future beneath it says."""
        future = copy(self)
        future.name = "; ".join(filter(None, [self.name, name]))
        future.facts, future.cautions = (*self.facts, *facts), (*self.cautions, *cautions)
        future.measures = self.measures | {key: float(value) for key, value in measures.items()}
        future._settings = {**self._settings, "future": future.name}
        return future

    def as_example(self) -> Self:
        future = copy(self)
        future.name += " (made-up example)"
        return future.described("", [], [_MADE_UP])

    def with_years(self, wrap: Callable[[Simulator], Simulator]) -> Self:
        """With each simulator's years changed by `wrap`, as record uncertainty changes them."""
        future = copy(self)
        future._simulators = [simulator.wrapped(wrap) for simulator in self._simulators]
        future._aims_at_record = False
        return future

    def with_climate(self, response: ClimateResponse, change: ClimateChange) -> Self:
        if not self._change.is_none:
            raise StreamSimError(
                "This fit already has a changed climate. Start from the fit itself."
            )
        future = copy(self)
        future.response, future._change = response, change
        return future

    @property
    def _copies_record(self) -> bool:
        return self._change.is_none and super()._copies_record

    def _finish(self, flows: Floats, start: InitialConditions | None) -> None:
        """A change of climate comes last, since one that grows has to know the horizon."""
        if self.response and not self._change.is_none:
            series, season = self._series[0], start.season if start else 0
            seasons = Seasons(series.seasons.count, series.seasons.months[season])
            volumes = np.einsum("tyms,m->ymt", flows, np.roll(series.weights, -season))
            factors = self.response.factors(volumes, self._change, seasons)
            flows[:] = scaled(flows, factors.transpose(2, 0, 1)[..., None])


def series_of(fit: Fit) -> Sequence[SiteSeries]:
    """The record that was fitted; refuses what is not a fit."""
    if not isinstance(fit, Fit):
        raise StreamSimError(
            f"A future starts from a fit, such as MODELS['par']().fit(record), not from a "
            f"{type(fit).__name__}."
        )
    return fit._series


def volumes_together(all_series: Sequence[SiteSeries]) -> Floats:
    """The recorded volumes (year, season) of the sites added up, with NaN in any one's gaps."""
    return np.sum([series.flows for series in all_series], axis=0) * all_series[0].weights


def long_pilot(simulator: Simulator) -> Floats:
    """A pilot run long enough to fix the mean within 1 %, on all but the flashiest rivers."""
    return pilot_run(simulator.unconditioned(), _PILOT_YEARS, _PILOT_GROUPS)
