"""A fitted model, and its runs: traces simulated in batches, whole or a part at a time."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import accumulate, groupby
from math import prod

import numpy as np

from streamsim_core.arrays import Floats, Years
from streamsim_core.data.ensemble import Ensemble, model_in_words
from streamsim_core.data.minimum_release import above
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.summary import Summarised, Summary
from streamsim_core.defaults import DEFAULT_SEED, DEFAULT_TRACES
from streamsim_core.errors import StreamSimError, check_whole, counted
from streamsim_core.models.frame.checks.mean import MeanCheck
from streamsim_core.models.frame.checks.notes import INDEPENDENT, each_once, record_notes
from streamsim_core.models.frame.checks.size import (
    MAX_BYTES,
    MAX_SEED,
    MAX_YEARS,
    check_size,
    default_years,
)
from streamsim_core.models.frame.random_streams import GROUP, CorrectionCounts, RandomStreams
from streamsim_core.models.frame.simulator import FitSummary, Simulator
from streamsim_core.models.frame.start import InitialConditions, season_order
from streamsim_core.models.frame.uncertainty import WITH_UNCERTAINTY, WITHOUT_UNCERTAINTY
from streamsim_core.progress import Progress, part_of, shows_progress, silent

_BATCH_VALUES = 25_000_000
_PART_VALUES = 2_500_000
_GROUPS_A_BATCH = 64  # few enough for a step's working arrays to stay in the processor's cache


class Fit(Summarised):
    """A model fitted to a record, ready to simulate. `Model.fit` makes it.

    One fit serves any number of runs: `simulate` gives an `Ensemble`, and `notes` holds the
    warnings to read beside it.
    """

    _aims_at_record = True
    """Whether the flows, before `_finish`, should have the record's mean."""

    def __init__(
        self,
        model: str,
        settings: Mapping[str, object],
        all_series: Sequence[SiteSeries],
        floors: Mapping[str, Floats],
        simulators: Sequence[Simulator],
        record_digest: str | None = None,
    ) -> None:
        """The `simulators` make the flows above each site's minimum release, in `floors`."""
        self._model = model
        self._settings = settings
        self._simulators = simulators
        self._series, self._floors = all_series, floors
        self._record_digest = record_digest

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the record, and what the fit left out or treated differently."""
        return (
            *record_notes(self._series, self._floors),
            *self._of_simulators([simulator.notes for simulator in self._simulators]),
        )

    @shows_progress("Simulating")
    def simulate(
        self,
        traces: int = DEFAULT_TRACES,
        years: int | None = None,
        seed: int = DEFAULT_SEED,
        *,
        progress: Progress = silent,
    ) -> Ensemble:
        """Simulate equally likely sequences of flow at every site.

        Parameters
        ----------
        traces
            How many sequences. Asking for more leaves the earlier ones unchanged. `ism` gives at
            most one for each whole year of the record.
        years
            The length of each, up to 100,000. By default, the number of years without a gap at
            the site that has the fewest, or as long as given predictors last if that is less.
        seed
            From 0 to 2**63 - 1. The same record, settings and seed give the same flows.
        progress
            Called with the share of the work done, from 0 to 1, in place of the bar.

        Returns
        -------
        An `Ensemble`, whose flows are shaped (trace, year, season, site), in the record's unit.

        Raises
        ------
        StreamSimError
            If an argument is out of range, or the flows would take more than 2 GB.
        """
        run = Run(self, traces, years, seed)
        check_size(run.shape, MAX_BYTES)
        return run.part(0, run.shape[0], progress)

    def _summary(self) -> Summary:
        rows = [
            (s.site, "{} to {}".format(*s.trimmed().years[[0, -1]]), f"{s.whole_years:,}")
            for s in self._series
        ]
        title = f"Fit of {model_in_words(self._model, self._settings)}"
        return Summary(title, [("Site", "Years", "Without a gap"), *rows], self.notes)

    def _fill(
        self,
        flows: Floats,
        first: int,
        seed: int,
        start: InitialConditions | None,
        progress: Progress,
        source_years: Years | None = None,
    ) -> Counter[str]:
        """Simulate traces from number `first`, a multiple of `GROUP`, into the given arrays."""
        corrections: Counter[str] = Counter()
        if start:
            lowered = {site: above(start.series[site], f) for site, f in self._floors.items()}
            start = replace(start, series=lowered)
        jobs = list(self._jobs(_groups(first, len(flows)), flows[0].size))
        for done, (simulator, site, groups) in enumerate(jobs):
            streams, report = RandomStreams(seed, site, groups), part_of(progress, done, len(jobs))
            rows = streams.numbers[streams.numbers < first + len(flows)] - first
            batch = np.empty((*flows.shape[1:3], len(simulator.all_series), len(rows)))
            sources = None if source_years is None else np.empty_like(batch[:, :, :1], np.int16)
            corrections += _fill_batch(batch, sources, simulator, streams, start, report)
            for whole, part in ((flows, batch), (source_years, sources)):
                if whole is not None and part is not None:
                    whole[rows, :, :, site : site + batch.shape[2]] = np.moveaxis(part, 3, 0)
        if (floors := np.column_stack([*self._floors.values()])).any():
            flows += floors[season_order(len(floors), start)]
        return corrections

    def _finish(self, flows: Floats, start: InitialConditions | None) -> None:
        """Where a future changes whole traces in place, once the model's bias has been checked."""

    def _jobs(self, groups: range, trace_values: int) -> Iterator[tuple[Simulator, int, range]]:
        """Each simulator, its first site's position, and a batch of groups of traces."""
        size = max(1, min(_GROUPS_A_BATCH, _BATCH_VALUES // (GROUP * trace_values)))
        for simulator, site in self._placed():
            yield from (
                (simulator, site, groups[i : i + size]) for i in range(0, len(groups), size)
            )

    def _placed(self) -> Iterator[tuple[Simulator, int]]:
        """Each simulator, with its first site's position."""
        counts = (len(simulator.all_series) for simulator in self._simulators)
        return zip(self._simulators, accumulate(counts, initial=0), strict=False)

    def _parameter_draws(self, first: int, count: int, seed: int) -> Floats | None:
        """Shaped (trace, site, parameter), for traces from number `first`."""
        if not self._settings["record_uncertainty"]:
            return None
        parts = []
        for simulator, site, groups in self._jobs(_groups(first, count), 1):
            draws = simulator.parameter_draws(RandomStreams(seed, site, groups))
            if draws is None:
                return None
            parts.append((site, draws.T))
        sites = groupby(parts, key=lambda part: part[0])
        return np.hstack([np.vstack([draws for _, draws in own]) for _, own in sites])[:count]

    @property
    def _copies_record(self) -> bool:
        return all(simulator.copies_record for simulator in self._simulators)

    def _too_many_years(self, limit: int, years: int) -> str:
        return (
            f"The given predictors last {counted(limit, 'year')}, not {years:,}. Ask for fewer "
            "years, give them from an earlier year, or set predictors to resampled."
        )

    def _too_many_traces(self, limit: int, traces: int) -> str:
        return (
            f"This model has only {limit} different traces, one for each whole year of the "
            f"record, so it gave those and not {traces:,}."
        )

    def _uncertainty_notes(self) -> list[str]:
        return [WITH_UNCERTAINTY if self._settings["record_uncertainty"] else WITHOUT_UNCERTAINTY]

    def _of_simulators(self, notes: list[list[str]]) -> tuple[str, ...]:
        return each_once([simulator.all_series[0].site for simulator in self._simulators], notes)


class Run:
    """A checked request for traces, which can be simulated a part at a time."""

    def __init__(self, fit: Fit, traces: int, years: int | None, seed: int) -> None:
        simulators, all_series = fit._simulators, fit._series
        limit = min(simulator.year_limit or MAX_YEARS for simulator in simulators)
        years = min(default_years(all_series), limit) if years is None else years
        check_whole("The number of traces", traces, 1)
        check_whole("The number of years", years, 1, MAX_YEARS)
        check_whole("The seed", seed, 0, MAX_SEED)
        if years > limit:
            raise StreamSimError(fit._too_many_years(limit, years))
        possible = min(traces, *(simulator.trace_limit or traces for simulator in simulators))
        self.shape = (possible, years, all_series[0].seasons.count, len(all_series))
        self._fit, self._seed = fit, int(seed)
        self.outline = Ensemble(
            flows=np.empty((0, *self.shape[1:])),
            sites=tuple(series.site for series in all_series),
            unit=all_series[0].unit,
            year_start=all_series[0].seasons.year_start,
            model=fit._model,
            settings=dict(fit._settings),
            seed=self._seed,
            notes=self._notes(traces),
            record_digest=fit._record_digest,
        )
        """Everything about the result but its traces."""
        self._mean_check = MeanCheck(all_series, fit._model, fit._settings, years)

    @property
    def notes(self) -> tuple[str, ...]:
        """The outline's notes, after any on the mean of the traces simulated so far."""
        on_mean = self._mean_check.notes() if self._fit._aims_at_record else []
        return (*on_mean, *self.outline.notes)

    def part(self, first: int, count: int, progress: Progress = silent) -> Ensemble:
        """`count` traces from number `first`, which is a multiple of `GROUP`."""
        flows = np.empty((min(count, self.shape[0] - first), *self.shape[1:]))
        source_years = np.empty(flows.shape, np.int16) if self._fit._copies_record else None
        corrections = self._fit._fill(flows, first, self._seed, None, progress, source_years)
        draws = self._fit._parameter_draws(first, len(flows), self._seed)
        self._mean_check.add(flows)
        self._fit._finish(flows, None)
        return replace(
            self.outline,
            flows=flows,
            notes=self.notes,
            corrections=dict(corrections),
            parameter_draws=draws,
            source_years=source_years,
        )

    def parts(self) -> Iterator[Ensemble]:
        """The traces in order, few enough at a time to take little memory.

        Each part is simulated on a second thread while the caller writes the one before. Writers
        mostly release Python's lock, which two simulations would only fight over.
        """
        size = self.traces_a_part
        firsts = range(0, self.shape[0], size)
        # A part of very long traces is too large to hold twice, or to wait for after Ctrl-C.
        if len(firsts) == 1 or size * prod(self.shape[1:]) > _PART_VALUES:
            yield from (self.part(first, size) for first in firsts)
            return
        with ThreadPoolExecutor(1) as worker:
            coming = worker.submit(self.part, 0, size)
            for first in firsts[1:]:
                part, coming = coming.result(), worker.submit(self.part, first, size)
                yield part
            yield coming.result()

    @property
    def traces_a_part(self) -> int:
        return GROUP * max(1, _PART_VALUES // (GROUP * prod(self.shape[1:])))

    def _notes(self, requested: int) -> tuple[str, ...]:
        fit, (traces, years) = self._fit, self.shape[:2]
        notes = [INDEPENDENT] if len(fit._simulators) > 1 else []
        if traces < requested:
            notes.append(fit._too_many_traces(traces, requested))
        of_run = fit._of_simulators([each.run_notes(traces, years) for each in fit._simulators])
        return (*notes, *fit.notes, *of_run, *fit._uncertainty_notes())


def fit_summaries(fit: Fit) -> list[FitSummary]:
    """What was fitted at each site, in the record's order."""
    return [site for simulator in fit._simulators for site in simulator.summaries]


def continue_from(
    fit: Fit,
    start: InitialConditions,
    traces: int,
    steps: int,
    seed: int,
    progress: Progress = silent,
) -> Floats:
    """Flows (trace, step, site) that go on from the record."""
    if not all(simulator.conditional for simulator in fit._simulators):
        raise StreamSimError(
            "This model takes no account of how the river stands, so it cannot go on from the "
            "record. Choose another."
        )
    seasons = fit._series[0].seasons.count
    flows = np.empty((traces, -(-steps // seasons), seasons, len(fit._series)))
    fit._fill(flows, 0, seed, start, progress)
    fit._finish(flows, start)
    return flows.reshape(traces, -1, flows.shape[3])[:, :steps]


def _groups(first: int, count: int) -> range:
    return range(first // GROUP, -(-(first + count) // GROUP))


def _fill_batch(
    batch: Floats,
    source_years: Years | None,
    simulator: Simulator,
    streams: RandomStreams,
    start: InitialConditions | None,
    progress: Progress,
) -> Counter[str]:
    """`batch` is (year, season, site, trace). The sites share their `source_years`."""
    years, seasons, sites, traces = batch.shape
    corrections = CorrectionCounts(traces)
    for year, flows in zip(
        range(years), simulator.years(streams, corrections, start), strict=False
    ):
        batch[year] = flows.reshape(seasons, sites, -1)[:, :, :traces]
        if source_years is not None:
            source_years[year, :, 0] = np.array(corrections.source_years)[-seasons:, :traces]
        progress((year + 1) / years)
    return corrections.counts
