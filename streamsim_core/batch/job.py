"""One record through one model. Bytes come in and bytes go out, so it can run on any machine."""

import hashlib
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version

from streamsim_core.data.ensemble import Ensemble, describe_corrections
from streamsim_core.data.record import Record, without_days
from streamsim_core.data.site_series import usable_series
from streamsim_core.diagnostics.scoring.scorecard import MIN_TRACES
from streamsim_core.diagnostics.scoring.scorer import RecordScores, Scorer, rounded
from streamsim_core.errors import Question, StreamSimError, listed, quoted
from streamsim_core.exports import write_ensemble
from streamsim_core.exports.in_memory import written_bytes
from streamsim_core.exports.registry import FORMATS
from streamsim_core.models.frame.checks.size import MAX_SEED, MAX_YEARS, check_size, default_years
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.uncertainty import other_notes
from streamsim_core.readers import read_content
from streamsim_core.readers.options import ReadOptions
from streamsim_core.version import __version__

MAX_BYTES = 500_000_000
"""Of one ensemble's flows. Its file is held in memory and travels as one message."""
_SCORED = {
    True: "The ensemble has record uncertainty; the scores are in-sample, and made without it.",
    False: "Without record uncertainty, the ensemble's risks are too low; scores are in-sample.",
}
_PACKAGES = ("numpy", "scipy", "pandas", "pyarrow", "statsmodels")


@dataclass(frozen=True)
class BatchOptions:
    """What is done to every record, whatever the model."""

    reading: ReadOptions
    traces: int
    seed: int
    years: int | None = None
    year_start: int | None = None
    first_year: int | None = None
    last_year: int | None = None
    format: str = "csv"
    out_unit: str | None = None
    out_first_year: int | None = None
    daily: bool = False

    def __post_init__(self) -> None:
        # Said once here, and not for each of a thousand files.
        if self.traces < MIN_TRACES:
            raise StreamSimError(f"A scorecard takes at least {MIN_TRACES} traces. Ask for more.")
        if self.years is not None and not 1 <= self.years <= MAX_YEARS:
            raise StreamSimError(f"The number of years must be from 1 to {MAX_YEARS:,}.")
        if not 0 <= self.seed <= MAX_SEED:
            raise StreamSimError(f"The seed must be from 0 to {MAX_SEED:,}.")

    @property
    def suffix(self) -> str:
        return FORMATS[self.format].suffix or ".zip"


@dataclass(frozen=True)
class Job:
    """All that a worker needs: a record's file as bytes, a model, and what to do."""

    content: bytes
    model: Model
    options: BatchOptions
    versions: tuple[str, ...]
    """Of the packages that shape the result, on the machine that asks for it."""

    @property
    def key(self) -> str:
        """Changes with anything that could change the result."""
        facts = (self.model.name, self.model.model_dump_json(), self.options, self.versions)
        return hashlib.sha256(repr(facts).encode() + self.content).hexdigest()


@dataclass(frozen=True)
class ScoreRows:
    """One job's rows of the table of scorecards."""

    scores: list[tuple[str, dict[str, float | None]]]
    """Each site's name and numbers; then, of several sites, those of all together under ""."""
    notes: list[str]


@dataclass(frozen=True)
class Result:
    """A finished job: its ensemble's file as bytes, and its scores."""

    ensemble: bytes
    card: ScoreRows


@dataclass(frozen=True)
class Failure:
    """Why a job gave no ensemble. The rest of the batch goes on."""

    message: str
    option: str = ""
    """The reading option that would settle it, if there is one."""


@cache
def installed_versions() -> tuple[str, ...]:
    return (f"streamsim {__version__}", *(f"{name} {version(name)}" for name in _PACKAGES))


def run_job(job: Job) -> Result | Failure:
    """What is wrong with the job is returned. Only what is wrong with the worker is raised."""
    if lacking := [each for each in job.versions if each not in installed_versions()]:
        raise StreamSimError(
            f"A worker lacks {listed(lacking)}, so its results could differ from this computer's. "
            "Install the same versions on every machine."
        )
    try:
        return _result(job)
    except StreamSimError as error:
        return Failure(str(error), error.option if isinstance(error, Question) else "")
    except Exception as error:  # one odd record must not cost the others their run
        return Failure(
            f"Unexpected {type(error).__name__}: {quoted(error, 200)}. "
            "Try this file alone, with streamsim simulate."
        )


def _result(job: Job) -> Result:
    options = job.options
    record = read_content(job.content, options.reading).record.select(
        year_start=options.year_start, first_year=options.first_year, last_year=options.last_year
    )
    _check_size(record, options)
    scorer, fit = Scorer(record), job.model.fit(record)
    ensemble = fit.simulate(options.traces, options.years, options.seed)
    content = _as_file(ensemble, record, options)
    notes = [
        *without_days(record).notes,
        *other_notes(ensemble.notes),
        *describe_corrections(ensemble),
    ]
    notes += [*scorer.notes, _SCORED[job.model.record_uncertainty]]
    if job.model.record_uncertainty:
        scored = scorer.of_model(job.model, options.traces, options.seed)
    else:
        if ensemble.flows.shape[1] != scorer.years:
            ensemble = fit.simulate(options.traces, scorer.years, options.seed)
        scored = scorer.of_simulated(ensemble)
    return Result(content, _score_rows(record, scored, notes))


def _check_size(record: Record, options: BatchOptions) -> None:
    series = usable_series(record)
    steps = 366 if options.daily else series[0].seasons.count
    years = options.years or default_years(series)
    check_size((options.traces, years, steps, len(series)), MAX_BYTES)


def _as_file(ensemble: Ensemble, record: Record, options: BatchOptions) -> bytes:
    write = partial(
        write_ensemble,
        ensemble,
        format=options.format,
        unit=options.out_unit,
        first_year=options.out_first_year,
        daily=record if options.daily else None,
    )
    return written_bytes(f"ensemble{options.suffix}", write)


def _score_rows(record: Record, scored: RecordScores, notes: list[str]) -> ScoreRows:
    sites = zip(record.sites, scored.by_site, strict=True)
    scores = [(site, rounded(score.numbers)) for site, score in sites]
    if len(scores) > 1:
        scores.append(("", rounded(scored.numbers)))
    return ScoreRows(scores, notes)
