"""Record uncertainty: each trace is one of the rivers that could have given this record.

The model's own traces supply the order of wet and dry years and the shape of each year. Their
annual totals are then drawn anew, from a mean, deviation and persistence of the trace's own.
docs/models.md describes the method in full.
"""

from collections.abc import Iterable

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.models.frame.random_streams import RandomStreams
from streamsim_core.models.frame.simulator import Simulator, pilot_run
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.frame.uncertainty.rescaled_years import (
    FittedYear,
    NewTotals,
    RescaledYears,
)
from streamsim_core.models.frame.uncertainty.rescaling import Rescaling

WITH_UNCERTAINTY = (
    "The traces allow for the record being a short sample: the river may really be wetter, drier "
    "or more persistent than it showed."
)
WITHOUT_UNCERTAINTY = (
    "Record uncertainty is off: the traces take the record for the whole truth, so risks read "
    "from them are too low."
)


def other_notes(notes: Iterable[str]) -> list[str]:
    """All but the note on whether record uncertainty is on, which is shown apart or not at all."""
    return [note for note in notes if note not in (WITH_UNCERTAINTY, WITHOUT_UNCERTAINTY)]


class WithRecordUncertainty(RescaledYears):
    """Any simulator's traces, each with its own long-run mean, spread, persistence and seasons."""

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator, pilot_run(simulator.unconditioned()))

    def parameter_draws(self, streams: RandomStreams) -> Floats:
        totals, rescaling = self._fitted[0].draw(streams.spawned(), continuing=False)
        annual = self._fitted[0].posterior.standardised(totals.parameters)
        return np.stack([*annual, rescaling.low_season])

    def _draw(
        self, fitted: FittedYear, streams: RandomStreams, start: InitialConditions | None
    ) -> tuple[NewTotals, Rescaling]:
        totals, rescaling = fitted.draw(streams, continuing=start is not None)
        before = np.full(1, np.nan)
        if start:
            recorded = fitted.totals_before(start, streams)
            totals.continue_from(recorded)
            before = fitted.scores(recorded[-1])

        def new_totals(own: Floats) -> Floats:
            nonlocal before
            scores = fitted.scores(own)
            innovations, before = fitted.scores.innovations(scores, before), scores
            return totals.step(innovations)

        return new_totals, rescaling
