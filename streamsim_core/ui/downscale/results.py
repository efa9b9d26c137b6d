"""Running a downscaling for the page, each step cached on exactly what it depends on."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from streamsim_core.data.record import digest
from streamsim_core.downscaling.evaluation import Evaluation, evaluate
from streamsim_core.downscaling.held_out import HeldOut, can_hold_out, held_out_errors
from streamsim_core.downscaling.library import AnalogueLibrary, build_library
from streamsim_core.downscaling.period import Period, period_in
from streamsim_core.downscaling.resampling import Realisations, check_draws, fit_distance, free_run
from streamsim_core.downscaling.settings import SamplingOptions
from streamsim_core.errors import naming_file
from streamsim_core.estimators.neighbours.distances import DISTANCES, TITLES, Metric
from streamsim_core.exports.downscaled import write_realisations
from streamsim_core.exports.in_memory import written_bytes
from streamsim_core.ui.downscale.state import OTHER_PERIOD, DownscalingState
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.widgets.common import awaited

MAX_DOWNLOAD_VALUES = 50_000_000


@dataclass(frozen=True)
class DownscalingResults:
    """Each result is computed when a view first asks for it."""

    work: DownscalingState
    key: Hashable
    library: AnalogueLibrary

    @classmethod
    def of(cls, work: DownscalingState) -> "DownscalingResults":
        key = ("downscaling", digest(work.rain), digest(work.predictors), work.matching)
        library = cached(key, partial(build_library, work.rain, work.predictors, work.matching))
        check_draws(len(library.dates), work.sampling)
        return cls(work, key, library)

    def period(self) -> Period:
        if (other := self.work.other_period) is None:
            return period_in(self.work.predictors, self.library, is_own=True)
        with naming_file(self.work.tables[OTHER_PERIOD][0]):
            return period_in(other, self.library, is_own=False)

    def realisations(self) -> Realisations:
        work, period = self.work, self.period()
        check_draws(len(period.dates), work.sampling)
        metric = self.metric(work.distance)
        other = work.other_period and digest(work.other_period)
        return awaited(
            "Resampling days",
            (self.key, "realisations", work.distance, work.sampling, other),
            partial(free_run, self.library, metric, period, work.sampling),
        )

    def evaluations(self) -> dict[str, Evaluation]:
        return {distance: self._evaluation(distance) for distance in self._distances}

    def held_out(self) -> HeldOut | None:
        """None with only one distance, or too few years."""
        if not (self.work.compare and can_hold_out(self.library)):
            return None
        return awaited(
            "Testing the distances on years that they were not fitted to",
            (self.key, "held out", self._sampler),
            partial(held_out_errors, self.library, self._sampler),
        )

    @property
    def _distances(self) -> tuple[str, ...]:
        return DISTANCES if self.work.compare else (self.work.distance,)

    @property
    def _sampler(self) -> SamplingOptions:
        """Without the number of realisations, on which no weight depends."""
        return replace(self.work.sampling, realisations=1)

    def metric(self, distance: str) -> Metric:
        label = "Weighing the predictors. Fewer iterations, or another distance, is quicker."
        return awaited(
            label,
            (self.key, "metric", distance, self._sampler),
            partial(fit_distance, distance, self.library, self._sampler),
        )

    def _evaluation(self, distance: str) -> Evaluation:
        metric, sampling = self.metric(distance), self.work.sampling
        return awaited(
            f"Testing the distance: {TITLES[distance]}",
            (self.key, "evaluation", distance, sampling),
            partial(evaluate, self.library, metric, sampling),
        )


def download_realisations(run: Realisations, work: DownscalingState) -> None:
    too_large = run.sources.size * len(run.library.stations) > MAX_DOWNLOAD_VALUES
    name = (
        f"streamsim-{'synthetic-' * work.is_example}rain-{work.distance}-seed-{work.sampling.seed}"
    )
    limit = f"Over {MAX_DOWNLOAD_VALUES:,} values. Ask for fewer realisations, or use the command."
    st.download_button(
        "Download the realisations",
        lambda: written_bytes("rain.csv", partial(write_realisations, run)),
        file_name=f"{name}.csv",
        mime="text/csv",
        help=limit if too_large else None,
        disabled=too_large,
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )
