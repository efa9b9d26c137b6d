"""`streamsim simulate`."""

from typing import Annotated

from typer import Option

from streamsim_core.cli import options, output
from streamsim_core.cli.reading import Hints, with_reading_flags
from streamsim_core.defaults import DEFAULT_SEED, DEFAULT_TRACES


@with_reading_flags
def simulate(
    file: options.File,
    hints: Hints,
    model: Annotated[str, Option(metavar="NAME", help="The model, such as mknn or par.")],
    out: output.Out,
    site: options.Sites = None,
    traces: options.Traces = DEFAULT_TRACES,
    years: Annotated[
        int | None, Option(help="Years in a trace.  [default: the record's whole years]")
    ] = None,
    seed: options.Seed = DEFAULT_SEED,
    year_start: options.YearStart = None,
    first_year: options.FirstYear = None,
    last_year: options.LastYear = None,
    settings: options.Settings = None,
    predictors: options.Predictors = None,
    out_format: output.Format = None,
    out_unit: output.Unit = None,
    out_first_year: output.FirstYear = None,
    daily: output.Daily = False,
) -> None:
    """Fit a model to a record and write an ensemble of simulated traces."""
    from streamsim_core.ensemble import describe_corrections
    from streamsim_core.readers import read_record
    from streamsim_core.record import without_days

    options.refuse_to_overwrite(file, out)
    chosen = options.models_with([model], settings)[0]
    record = options.selected(read_record(file, **hints), site, year_start, first_year, last_year)
    record = options.with_predictors(record, predictors)
    destination = output.Output(
        out, out_format, out_unit, out_first_year, record if daily else None
    )
    destination.check(record, traces, years)
    ensemble = chosen.fit(record).simulate(traces, years, seed)
    destination.write(ensemble)
    options.print_notes(
        [*without_days(record).notes, *ensemble.notes, *describe_corrections(ensemble)]
    )
