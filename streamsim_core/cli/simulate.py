"""`streamsim simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from streamsim_core.cli import options, output
from streamsim_core.cli.futures import FutureFlags, with_flagged_future, with_future_flags
from streamsim_core.cli.reading import Hints, with_reading_flags
from streamsim_core.defaults import DEFAULT_SEED, DEFAULT_TRACES


@with_reading_flags
@with_future_flags
def simulate(
    file: options.File,
    hints: Hints,
    future_flags: FutureFlags,
    model: Annotated[str, Option(metavar="NAME", help="A model, such as multiscale or par.")],
    out: output.Out,
    join: options.Join = None,
    join_site: options.JoinSites = None,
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
    source_years: output.SourceYears = False,
    save_study: Annotated[
        Path | None, Option(metavar="FILE", help="Also save a study that `streamsim run` repeats.")
    ] = None,
) -> None:
    """Fit a model to a record and write an ensemble of simulated traces."""
    from streamsim_core.data.selection import Source
    from streamsim_core.exports.atomic import check_destination
    from streamsim_core.readers import read_record
    from streamsim_core.study import write_study
    from streamsim_core.study.future_list import FutureList
    from streamsim_core.study.schema import StoredModel, StoredRun, Study

    chosen = options.models_with([model], settings)[0]
    source = Source(file.name, read_record(file, join=join, join_sites=join_site, **hints))
    selection = options.selected(source, site, year_start, first_year, last_year, predictors)
    futures = with_flagged_future(FutureList(), future_flags, selection.record.unit)
    if save_study:
        options.refuse_to_overwrite(out, save_study)
        check_destination(save_study, folder=False)
    days = selection.record if daily else None
    destination = output.OutputOptions(
        out, out_format, out_unit, out_first_year, days, source_years
    )
    destination.simulate(chosen, selection.record, traces, years, seed, futures.chosen)
    if save_study:
        run = StoredRun(
            model=chosen.label,
            traces=traces,
            years=years,
            seed=seed,
            step="daily" if daily else "as fitted",
            out_unit=out_unit,
            out_first_year=out_first_year,
        )
        models = [StoredModel.of(chosen, chosen.label)]
        write_study(Study.of(selection, models, run, futures=futures), save_study)
