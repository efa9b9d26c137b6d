"""The index sequential method (Ouarda et al. 1997; Prairie et al. 2006)."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import with_unit
from streamsim_core.errors import counted
from streamsim_core.models.frame.basin import in_common, overlap_note
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.random_streams import CorrectionCounts, RandomStreams
from streamsim_core.models.frame.simulator import Simulator, SiteSimulator
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.progress import Progress

_JOINS = "Joins between years that were not neighbours in the record"


class IndexSequential(Model):
    """The index sequential method, as Prairie et al. (2006) describe it.

    Trace i is the record started in its i-th year and wrapped round at the end. Incomplete years
    are skipped.

    Choose it as a baseline, or when only flows that happened, in their own order, will convince.
    """

    name = "ism"
    label = "ISM"
    is_random = False
    title = "Index sequential method"
    summary = (
        "Replays the record from each starting year in turn, so every flow is one that happened "
        "and anyone can follow it. It shows no drought or flood beyond the record's, and gives "
        "only one trace for each recorded year."
    )

    def _fit_site(self, series: SiteSeries, progress: Progress) -> SiteSimulator:
        return _Replay(series)

    def _fit_together(self, all_series: Sequence[SiteSeries], progress: Progress) -> Simulator:
        return _ReplayTogether(all_series)


class _ReplayTogether(Simulator):
    """On the years that all sites share, their replays keep in step by themselves."""

    conditional = False
    copies_record = True

    def __init__(self, all_series: Sequence[SiteSeries]) -> None:
        self._sites = [_Replay(series) for series in in_common(all_series)]
        super().__init__(all_series, self._sites, overlap_note(all_series) + self._sites[0].notes)
        self.trace_limit = self._sites[0].trace_limit

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        for year in zip(
            *(site.years(streams, corrections, start) for site in self._sites), strict=True
        ):
            yield np.stack(year, axis=1)

    def run_notes(self, traces: int, years: int) -> list[str]:
        return self._sites[0].run_notes(traces, years)


class _Replay(SiteSimulator):
    conditional = False
    copies_record = True

    def __init__(self, series: SiteSeries) -> None:
        skipped = len(series.trimmed().flows) - series.whole_years
        notes = [f"Skipped {counted(skipped, 'incomplete year')}."] if skipped else []
        super().__init__(series, notes)
        self._flows = series.flows[series.whole]
        self._names = series.years[series.whole]
        self.trace_limit = series.whole_years

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        follows_a_join = self._names != np.roll(self._names, 1) + 1
        for year in count():
            rows = (streams.numbers + year) % len(self._flows)
            corrections.add(_JOINS, follows_a_join[rows] & (year > 0))
            corrections.source_years.extend([self._names[rows]] * self.series.seasons.count)
            yield self._flows[rows].T

    def run_notes(self, traces: int, years: int) -> list[str]:
        if years < len(self._flows):
            return []
        return [
            "Every trace holds the whole record, only starting in another year, so the spread of "
            "statistics among traces (the boxes) is uninformative."
        ]

    def summary(self, season: int) -> Summary:
        return {"Years replayed": len(self._flows)}

    def plots(self, season: int) -> list[FitPlot]:
        years = np.arange(1.0, len(self._flows) + 1)
        flows = self._flows[:, season]
        traces = [
            PlotLayer(
                "rival",
                f"Trace {start + 1}, from {self._names[start]}",
                years,
                np.roll(flows, -start),
            )
            for start in (0, len(flows) // 2)
        ]
        return [
            FitPlot(
                "Nothing is fitted",
                "Each trace is the record, started in another year and wrapped round at its end.",
                "Year of the trace",
                with_unit(f"{self.series.seasons.names[season]} flow", self.series.unit),
                traces,
            )
        ]
