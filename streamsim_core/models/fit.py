"""A fitted model, and the frame around its simulation: checks, batches and notes."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from numbers import Integral

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.defaults import DEFAULT_SEED, DEFAULT_TRACES
from streamsim_core.ensemble import Ensemble
from streamsim_core.errors import StreamSimError, counted
from streamsim_core.models.chance import GROUP, Chance, Tally
from streamsim_core.models.exhibits import DistanceReport, Exhibit, Summary
from streamsim_core.models.start import Start
from streamsim_core.progress import Progress, part_of, silent
from streamsim_core.series import Series, shortness_warning

MAX_YEARS = 100_000
MAX_SEED = 2**63 - 1
MAX_BYTES = 2_000_000_000
WARM_UP_YEARS = 5
_BATCH = 32 * GROUP  # small enough for a step's working arrays to stay in the processor's cache
_INDEPENDENT = (
    "The sites were simulated independently: the traces do not keep the correlation between "
    "them, so do not add them up or read joint droughts from them."
)


class SiteFit(ABC):
    """What a model learned about one site."""

    trace_limit: int | None = None
    """The number of different traces there are, if it is finite."""
    year_limit: int | None = None
    """How many years the given predictors last."""
    conditional = True
    """Whether it can go on from a recorded state."""

    def __init__(self, series: Series, notes: Sequence[str] = ()) -> None:
        self.series = series
        self.notes = list(notes)

    @abstractmethod
    def years(self, chance: Chance, tally: Tally, start: Start | None) -> Iterator[Floats]:
        """An endless run of simulated years, past any warm-up, each shaped (season, trace).

        From a `start` there is no warm-up, and each year begins in the start's season.
        """

    @abstractmethod
    def summary(self, season: int) -> Summary: ...

    @abstractmethod
    def exhibits(self, season: int) -> list[Exhibit]: ...

    def distances(self, season: int) -> DistanceReport | None:
        """The ways of weighing the features, compared, if the model offers that."""
        return None

    def run_notes(self, traces: int, years: int) -> list[str]:
        """What a user should know about a run of this size."""
        return []


class Fit:
    """A model fitted to a record, ready to simulate."""

    def __init__(self, model: str, settings: Mapping[str, object], sites: list[SiteFit]) -> None:
        self._model = model
        self._settings = settings
        self._sites = sites

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the record, and what the fit left out or treated differently."""
        return self._name_sites(
            [[*filter(None, [shortness_warning(s.series)]), *s.notes] for s in self._sites]
        )

    def simulate(
        self,
        traces: int = DEFAULT_TRACES,
        years: int | None = None,
        seed: int = DEFAULT_SEED,
        *,
        progress: Progress = silent,
    ) -> Ensemble:
        """Simulate traces of `years` years: by default, as many as the record has whole."""
        all_series = [site.series for site in self._sites]
        limit = min(site.year_limit or MAX_YEARS for site in self._sites)
        years = min(default_years(all_series), limit) if years is None else years
        _check_whole_number("The number of traces", traces, 1, None)
        _check_whole_number("The number of years", years, 1, MAX_YEARS)
        _check_whole_number("The seed", seed, 0, MAX_SEED)
        if years > limit:
            raise StreamSimError(
                f"The given predictors last {counted(limit, 'year')}, not {years:,}. Ask for fewer "
                "years, give them from an earlier year, or set predictors to resampled."
            )
        possible = min(site.trace_limit or traces for site in self._sites)
        shape = (min(traces, possible), years, all_series[0].seasons.count, len(all_series))
        check_size(shape, MAX_BYTES)
        flows = np.empty(shape)
        corrections = self._fill(flows, int(seed), None, progress)
        return Ensemble(
            flows=flows,
            sites=tuple(series.site for series in all_series),
            unit=all_series[0].unit,
            year_start=all_series[0].seasons.year_start,
            model=self._model,
            settings=dict(self._settings),
            seed=int(seed),
            corrections=dict(corrections),
            notes=self._run_notes(traces, len(flows), years),
        )

    def _fill(
        self, flows: Floats, seed: int, start: Start | None, progress: Progress
    ) -> Counter[str]:
        corrections: Counter[str] = Counter()
        jobs = list(product(range(len(self._sites)), range(0, len(flows), _BATCH)))
        for done, (site, first) in enumerate(jobs):
            batch = flows[first : first + _BATCH, :, :, site]
            chance = Chance(seed, site, range(first, first + len(batch)))
            report = part_of(progress, done, len(jobs))
            corrections += _fill_batch(batch, self._sites[site], chance, start, report)
        return corrections

    def _run_notes(self, asked: int, traces: int, years: int) -> tuple[str, ...]:
        notes = [_INDEPENDENT] if len(self._sites) > 1 else []
        if traces < asked:
            notes.append(
                f"This model has only {traces} different traces, one for each whole year of the "
                f"record, so it gave those and not {asked:,}."
            )
        of_run = self._name_sites([site.run_notes(traces, years) for site in self._sites])
        return (*notes, *self.notes, *of_run)

    def _name_sites(self, notes_by_site: list[list[str]]) -> tuple[str, ...]:
        """Each note once, headed by its site unless it holds for them all."""
        named = [
            note if all(note in other for other in notes_by_site) else f"{site.series.site}: {note}"
            for site, notes in zip(self._sites, notes_by_site, strict=True)
            for note in notes
        ]
        return tuple(dict.fromkeys(named))


def site_fits(fit: Fit) -> list[SiteFit]:
    return fit._sites


def continue_from(
    fit: Fit, start: Start, traces: int, steps: int, seed: int, progress: Progress = silent
) -> Floats:
    """Flows (trace, step, site) that go on from the record."""
    if not all(site.conditional for site in fit._sites):
        raise StreamSimError(
            "This model takes no account of how the river stands, so it cannot go on from the "
            "record. Choose another."
        )
    seasons = fit._sites[0].series.seasons.count
    flows = np.empty((traces, -(-steps // seasons), seasons, len(fit._sites)))
    fit._fill(flows, seed, start, progress)
    return flows.reshape(traces, -1, flows.shape[3])[:, :steps]


def default_years(all_series: Sequence[Series]) -> int:
    return min(series.whole_years for series in all_series)


def check_size(shape: tuple[int, int, int, int], limit: int) -> None:
    """Refuse flows of this (trace, year, season, site) shape if they would pass `limit` bytes."""
    traces, years, seasons, sites = map(int, shape)
    per_trace = 8 * years * seasons * sites
    if traces * per_trace > limit:
        fitting = f"at most {counted(limit // per_trace, 'trace')} of this length, or "
        raise StreamSimError(
            f"{counted(traces, 'trace')} of {counted(years, 'year')} at {counted(sites, 'site')} "
            f"would need {traces * per_trace // 10**6:,} MB of memory, and the limit is "
            f"{limit // 10**6:,} MB. Ask for {fitting if per_trace <= limit else ''}"
            "fewer years or sites."
        )


def _fill_batch(
    batch: Floats, site: SiteFit, chance: Chance, start: Start | None, progress: Progress
) -> Counter[str]:
    traces, years, _ = batch.shape
    tally = Tally(traces)
    for year, flows in zip(range(years), site.years(chance, tally, start), strict=False):
        batch[:, year] = flows[:, :traces].T
        progress((year + 1) / years)
    return tally.counts


def _check_whole_number(what: str, value: int, low: int, high: int | None) -> None:
    if not isinstance(value, Integral) or not low <= value <= (high or np.inf):
        limits = f"from {low} to {high:,}" if high else f"of at least {low}"
        raise StreamSimError(f"{what} must be a whole number {limits}, not {value!r}.")
