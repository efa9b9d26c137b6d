"""`streamsim batch`."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from streamsim_core.cli import options, output
from streamsim_core.cli.reading import Hints, flag_hint, with_reading_flags
from streamsim_core.defaults import DEFAULT_SEED, DEFAULT_TRACES
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.inputs import note_input, refuse_if_input
from streamsim_core.progress import progress_bar

if TYPE_CHECKING:
    from streamsim_core.batch.entries import Entry
    from streamsim_core.batch.job import Failure
    from streamsim_core.batch.run import Batch

_FAILURES_SHOWN = 20
_INTERRUPTED = 130


@with_reading_flags
def batch(
    folder: Annotated[Path, Argument(help="The folder of flow records.", show_default=False)],
    hints: Hints,
    model: Annotated[
        list[str], Option(metavar="NAME", help="A model, such as multiscale or par. Repeatable.")
    ],
    out: Annotated[
        Path, Option(metavar="FOLDER", help="A new folder, or an earlier batch's to go on with.")
    ],
    pattern: Annotated[
        str, Option(metavar="GLOB", help='Which files to take, such as "*.csv".')
    ] = "*",
    traces: options.Traces = DEFAULT_TRACES,
    years: Annotated[
        int | None, Option(help="Years in a trace.  [default: each record's whole years]")
    ] = None,
    seed: options.Seed = DEFAULT_SEED,
    year_start: options.YearStart = None,
    first_year: options.FirstYear = None,
    last_year: options.LastYear = None,
    settings: options.Settings = None,
    out_format: Annotated[
        str, Option("--format", metavar="NAME", help=output.FORMAT_NAMES)
    ] = "csv",
    out_unit: output.Unit = None,
    out_first_year: output.FirstYear = None,
    daily: output.Daily = False,
    workers: Annotated[
        int | None, Option(min=1, help="Processes on this computer.  [default: one for each core]")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler, in place of local workers.")
    ] = None,
) -> None:
    """Simulate and score every record in a folder, on many cores or machines."""
    from streamsim_core.batch.entries import entries_in
    from streamsim_core.batch.job import BatchOptions
    from streamsim_core.batch.run import Batch, require_dask
    from streamsim_core.batch.store import TABLE, Store
    from streamsim_core.data.seasons import month_number
    from streamsim_core.exports.registry import format_for
    from streamsim_core.readers.options import ReadOptions

    require_dask()
    if scheduler is not None and workers is not None:
        raise StreamSimError("A scheduler has its own workers. Give --scheduler or --workers.")
    batch_options = BatchOptions(
        ReadOptions(**hints),
        traces=traces,
        seed=seed,
        years=years,
        year_start=None if year_start is None else month_number(year_start),
        first_year=first_year,
        last_year=last_year,
        format=format_for(Path(), out_format).name,
        out_unit=out_unit,
        out_first_year=out_first_year,
        daily=daily,
    )
    entries = entries_in(folder, pattern, options.models_with(model, settings), batch_options)
    for entry in entries:  # a record may be a link into the output folder, and is read late
        note_input(entry.file)
    for name in (TABLE, *(entry.ensemble for entry in entries)):
        refuse_if_input(out / name)
    store = Store(out, folder)
    work = Batch(entries, store)
    _run(work, scheduler, workers)
    failures = work.failures
    made = counted(len(work.left) - len(failures), "ensemble")
    kept = f", and kept {work.reused:,} from an earlier run" if work.reused else ""
    print(f"Wrote {made} to {out}{kept}. The scores and notes are in {store.table}")
    if failures:
        _print_failures(failures)
        raise StreamSimError(
            f"{len(failures):,} of {counted(len(entries), 'ensemble')} could not be made. The "
            "table gives each reason, and the same command tries only those again."
        )


def _run(work: "Batch", scheduler: str | None, workers: int | None) -> None:
    label = f"Making {counted(len(work.left), 'ensemble')}"
    try:
        with progress_bar(label) as progress:
            work.run(scheduler, workers, progress, lambda note: options.print_notes([note]))
    except KeyboardInterrupt:
        print("Stopped. Run the same command again to go on.", file=sys.stderr)
        raise Exit(_INTERRUPTED) from None


def _print_failures(failures: Mapping["Entry", "Failure"]) -> None:
    """A file that fails every model in the same way gets one line."""
    models: dict[tuple[str, Failure], list[str]] = {}
    for entry, failure in failures.items():
        models.setdefault((entry.file.name, failure), []).append(entry.model.name)
    for (file, failure), names in list(models.items())[:_FAILURES_SHOWN]:
        hint = flag_hint(failure.option)
        print(f"{quoted(file, 200)} ({listed(names)}): {failure.message}{hint}", file=sys.stderr)
