"""`streamsim run`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from streamsim_core.cli import futures, output


def run(
    study: Annotated[Path, Argument(help="A .streamsim file.", show_default=False)],
    out: output.Out,
    model: Annotated[
        str | None,
        Option(metavar="LABEL", help="Another of the study's models.  [default: the one saved]"),
    ] = None,
    future: futures.Saved = None,
    out_format: output.Format = None,
    source_years: output.SourceYears = False,
) -> None:
    """Repeat a saved study's simulation. The record comes from the study itself."""
    from streamsim_core.readers import file_content
    from streamsim_core.study import read_study

    saved = read_study(file_content(study))
    record, stored = saved.chosen().record, saved.run
    chosen = (saved.future_list().choosing(future) if future else saved.future_list()).chosen
    daily = record if stored.step == "daily" else None
    destination = output.OutputOptions(
        out, out_format, stored.out_unit, stored.out_first_year, daily, source_years
    )
    destination.simulate(
        saved.model(model or stored.model), record, stored.traces, stored.years, stored.seed, chosen
    )
