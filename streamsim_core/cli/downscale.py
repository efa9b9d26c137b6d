"""`streamsim downscale`."""

import json
import math
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from streamsim_core.cli import options
from streamsim_core.cli.reading import Hints, with_reading_flags
from streamsim_core.defaults import DEFAULT_SEED
from streamsim_core.errors import StreamSimError, counted, naming_file
from streamsim_core.inputs import note_input
from streamsim_core.progress import progress_bar

if TYPE_CHECKING:
    from streamsim_core.data.record import Record
    from streamsim_core.downscaling.library import AnalogueLibrary
    from streamsim_core.downscaling.settings import SamplingOptions
    from streamsim_core.estimators.neighbours.distances import Metric
    from streamsim_core.readers.options import ReadOptions

_SECTIONS = {
    "weights": "Weights",
    "held_out": "Mean square error on years not fitted to",
    "errors": "Mean square error",
    "stations_won": "Share of stations with the least error",
    "success": "Days rightly wet or dry",
    "free_run": "In a free run",
}


@with_reading_flags
def downscale(
    rain: Annotated[Path, Argument(help="Daily rain in mm, a column a station.")],
    predictors: Annotated[Path, Argument(help="Daily predictors for the same days.")],
    hints: Hints,
    out: Annotated[Path | None, Option(help="The CSV of realisations to write.")] = None,
    future: Annotated[
        Path | None, Option(help="The same predictors for another period, to downscale that.")
    ] = None,
    predictor: Annotated[
        list[str] | None,
        Option(
            metavar="NAME[:DAY]",
            help="A predictor, with DAY same, before or both. Repeatable.  [default: all, same]",
        ),
    ] = None,
    site: options.Sites = None,
    month: Annotated[
        list[str] | None, Option(metavar="NAME", help="A month to use. Repeatable.  [default: all]")
    ] = None,
    window: Annotated[
        int | None,
        Option(
            metavar="DAYS",
            help="How much earlier or later in the year a neighbour may be.  "
            "[default: 30, or no limit for at most four months]",
        ),
    ] = None,
    k: Annotated[int, Option("--k", help="How many neighbours to draw among.")] = 15,
    choose_k: Annotated[
        bool, Option("--choose-k", help="Choose k together with the weights, in place of --k.")
    ] = False,
    distance: Annotated[
        str, Option(metavar="NAME", help="plain, mahalanobis, regression or influence.")
    ] = "influence",
    compare: Annotated[bool, Option("--compare", help="Evaluate all four distances.")] = False,
    realisations: Annotated[int, Option(help="How many realisations to draw.")] = 100,
    iterations: Annotated[int, Option(help="Of the influence weights' sampler.")] = 8_000,
    likelihood: Annotated[
        str, Option(metavar="NAME", help="Of the influence weights: tempered or paper.")
    ] = "tempered",
    seed: Annotated[int, Option(help="The same seed gives the same rain.")] = DEFAULT_SEED,
    as_json: options.AsJson = False,
) -> None:
    """Downscale daily predictors to daily rain at many stations, and print how well that works."""
    from streamsim_core.data.seasons import month_number
    from streamsim_core.downscaling.library import build_library
    from streamsim_core.downscaling.period import period_in
    from streamsim_core.downscaling.resampling import check_draws, free_run
    from streamsim_core.downscaling.settings import MatchingOptions, SamplingOptions
    from streamsim_core.downscaling.tables import read_rain
    from streamsim_core.estimators.neighbours.distances import DISTANCES, check_distance
    from streamsim_core.exports.downscaled import write_realisations

    check_distance(distance)
    _check_out(out, rain, predictors, future)
    chosen, months = tuple(map(_with_day, predictor or ())), tuple(map(month_number, month or ()))
    matching = MatchingOptions(chosen, tuple(site or ()), months, window, k, choose_k)
    sampling = SamplingOptions(realisations, iterations, seed, likelihood)
    rain_table = _read(rain, read_rain, hints)
    table = _read_predictors(predictors, hints, [name for name, _ in chosen])
    library = build_library(rain_table, table, matching)
    if future:
        table = _read_predictors(future, hints, [term.column for term in library.terms])
    with naming_file((future or predictors).name):
        period = period_in(table, library, is_own=future is None)
    check_draws(max(len(library.dates), len(period.dates)), sampling)
    options.print_notes([*library.notes, *(period.notes if out else ())])

    metrics = {
        name: _fit(name, library, sampling) for name in (DISTANCES if compare else [distance])
    }
    report = _report(library, metrics, sampling)
    print(json.dumps(report, indent=2, allow_nan=False) if as_json else _as_text(report))
    if out:
        with progress_bar("Resampling days") as progress:
            write_realisations(
                free_run(library, metrics[distance], period, sampling, progress), out
            )
        what = f"{counted(realisations, 'realisation')} of {counted(len(period.dates), 'day')}"
        print(f"Wrote {what} to {out}, in mm", file=sys.stderr if as_json else sys.stdout)


def _check_out(out: Path | None, rain: Path, predictors: Path, future: Path | None) -> None:
    from streamsim_core.exports.atomic import check_destination

    if out is None:
        if future:
            raise StreamSimError("--future needs --out, the file to write its rain to.")
        return
    if out.suffix.lower() not in ("", ".csv", ".txt"):
        raise StreamSimError("Downscaled rain is written as CSV. Give --out a name ending in .csv.")
    for source in filter(None, (rain, predictors, future)):
        note_input(source)  # before it is read, so that a refusal comes before the long work
    check_destination(out)


def _with_day(choice: str) -> tuple[str, str]:
    """A name may itself have a colon in it."""
    from streamsim_core.downscaling.settings import DAYS_BACK

    name, colon, day = choice.rpartition(":")
    return (name, day) if colon and day in DAYS_BACK else (choice, "same")


def _read_predictors(path: Path, hints: Hints, wanted: list[str]) -> "Record":
    """Columns that are named are read whatever their headings look like."""
    from streamsim_core.downscaling.tables import read_predictors

    shared = {name: value for name, value in hints.items() if name not in ("unit", "columns")}
    return _read(path, read_predictors, {**shared, "columns": wanted or None})


def _read(path: Path, reader: Callable[[bytes, "ReadOptions"], "Record"], hints: Hints) -> "Record":
    from streamsim_core.readers import file_content
    from streamsim_core.readers.options import ReadOptions

    given: Hints = {name: tuple(v) if isinstance(v, list) else v for name, v in hints.items()}
    content, reading = file_content(path), ReadOptions(**given)
    with naming_file(path.name):
        table = reader(content, reading)
    options.print_notes(f"{path.name}: {note}" for note in table.notes)
    return table


def _fit(distance: str, library: "AnalogueLibrary", sampling: "SamplingOptions") -> "Metric":
    from streamsim_core.downscaling.resampling import fit_distance
    from streamsim_core.estimators.neighbours.influence import convergence_note

    if distance != "influence":
        return fit_distance(distance, library, sampling)
    with progress_bar("Weighing the predictors") as progress:
        metric = fit_distance(distance, library, sampling, progress)
    if metric.influence and not metric.influence.converged:
        options.print_notes([convergence_note(metric.influence)])
    return metric


def _report(
    library: "AnalogueLibrary", metrics: Mapping[str, "Metric"], sampling: "SamplingOptions"
) -> dict[str, Any]:
    from streamsim_core.downscaling.evaluation import evaluate, summary

    evaluations = {}
    for distance, metric in metrics.items():
        with progress_bar(f"Testing {distance}") as progress:
            evaluations[distance] = evaluate(library, metric, sampling, progress)
    weights = {
        name: {distance: float(metric.weights[index]) for distance, metric in metrics.items()}
        for index, name in enumerate(library.names)
    }
    report = {"days": len(library.dates), "weights": weights, **summary(evaluations)}
    report["k"] = {distance: metric.k for distance, metric in metrics.items()}
    if "influence" in metrics and (found := metrics["influence"].influence):
        r_hat = found.r_hat if math.isfinite(found.r_hat) else None
        report["sampler"] = {"r_hat": r_hat, "temperature": found.temperature}
    return report | (_held_out(library, sampling) if len(metrics) > 1 else {})


def _held_out(library: "AnalogueLibrary", sampling: "SamplingOptions") -> dict[str, Any]:
    from streamsim_core.downscaling.held_out import TOO_FEW_YEARS, can_hold_out, held_out_errors
    from streamsim_core.downscaling.scores import EXPECTED

    if not can_hold_out(library):
        options.print_notes([TOO_FEW_YEARS])
        return {}
    with progress_bar("Testing on unseen years") as progress:
        found = held_out_errors(library, sampling, progress)
    return {"held_out": {EXPECTED: found.errors, "95% margin against plain": found.margins}}


def _as_text(report: Mapping[str, Any]) -> str:
    import pandas as pd

    tables = {title: pd.DataFrame(report[s]).T for s, title in _SECTIONS.items() if s in report}
    if tables["Weights"].shape[1] == 1:
        del tables[_SECTIONS["stations_won"]]
    blocks = (f"{name}\n{t.to_string(float_format='{:.3f}'.format)}" for name, t in tables.items())
    ks = ", ".join(f"{k} for {distance}" for distance, k in report["k"].items())
    heading = f"Tested on {counted(report['days'], 'day')}. k is {ks}."
    if r_hat := report.get("sampler", {}).get("r_hat"):
        heading += f" The sampler's R-hat is {r_hat:.2f}."
    return "\n\n".join([heading, *blocks])
