"""`streamsim compare`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from streamsim_core.cli import options
from streamsim_core.cli.reading import Hints, with_reading_flags
from streamsim_core.defaults import DEFAULT_MODELS, DEFAULT_SEED, DEFAULT_TRACES


@with_reading_flags
def compare(
    file: options.File,
    hints: Hints,
    model: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help=f"A model. Repeatable.  [default: {', '.join(DEFAULT_MODELS)}]"
        ),
    ] = None,
    ensemble: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="An ensemble made elsewhere, to be scored. Repeatable."),
    ] = None,
    join: options.Join = None,
    join_site: options.JoinSites = None,
    site: options.Sites = None,
    traces: options.Traces = DEFAULT_TRACES,
    seed: options.Seed = DEFAULT_SEED,
    year_start: options.YearStart = None,
    first_year: options.FirstYear = None,
    last_year: options.LastYear = None,
    settings: options.Settings = None,
    predictors: options.Predictors = None,
    as_json: options.AsJson = False,
) -> None:
    """Score models against the record, in-sample, and say which is most like it."""
    from streamsim_core.cli import scoring
    from streamsim_core.data.selection import Source
    from streamsim_core.diagnostics.scoring.scorer import Scorer
    from streamsim_core.diagnostics.scoring.verdict import AS_FITTED
    from streamsim_core.errors import StreamSimError
    from streamsim_core.readers import file_content, read_record
    from streamsim_core.readers.ensembles import read_ensemble

    source = Source(file.name, read_record(file, join=join, join_sites=join_site, **hints))
    unit = source.record.unit
    outside = [read_ensemble(file_content(path), str(path), unit) for path in ensemble or []]
    models = options.models_with(model or ([] if outside else list(DEFAULT_MODELS)), settings)
    if outside and year_start is None:
        year_start = str(outside[0].year_start)
    record = options.selected(source, site, year_start, first_year, last_year, predictors).record
    options.print_notes(record.notes)
    scorer = Scorer(record)
    options.print_notes(scorer.notes)
    if as_json and any(chosen.record_uncertainty for chosen in models):  # the text always says it
        options.print_notes([AS_FITTED])
    scores = {made.model: scorer.of_external(made) for made in outside}
    failures = []
    for chosen in models:
        try:
            scores[chosen.name] = scorer.of_model(chosen, traces, seed)
            options.print_notes(f"{chosen.name}: {note}" for note in scores[chosen.name].notes)
        except StreamSimError as error:
            failures.append(f"{chosen.name}: {error}")
    if scores:
        print(scoring.as_json(scores) if as_json else scoring.as_text(scores, record.sites))
    if failures:
        raise StreamSimError(failures[0])
