"""`streamsim plan`."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from streamsim_core.cli import options
from streamsim_core.cli.futures import FutureFlags, Saved, with_flagged_future, with_future_flags
from streamsim_core.cli.reading import Hints, with_reading_flags
from streamsim_core.defaults import DEFAULT_MODELS, DEFAULT_SEED, DEFAULT_TRACES
from streamsim_core.errors import StreamSimError, quoted

if TYPE_CHECKING:
    from streamsim_core.data.selection import Selection
    from streamsim_core.planning.findings import Findings
    from streamsim_core.planning.reservoir import Reservoir
    from streamsim_core.planning.robustness import Robustness
    from streamsim_core.planning.workshop import Workshop
    from streamsim_core.study.future_list import FutureList
    from streamsim_core.study.schema import StoredModel, Study

_WIDTH = 100
_STUDY_MARK = b'"streamsim-study"'


def _option(metavar: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text, show_default=False)


@with_reading_flags
@with_future_flags
def plan(
    file: Annotated[Path, Argument(help="A flow record, or a study.", show_default=False)],
    hints: Hints,
    future_flags: FutureFlags,
    capacity: Annotated[float | None, _option("VOLUME", "When full; 0 is a river intake.")] = None,
    demand: Annotated[float | None, _option("VOLUME", "A year's demand.")] = None,
    start_level: Annotated[
        float | None, _option("PERCENT", "How full it starts.  [default: 100]")
    ] = None,
    restriction: Annotated[
        list[str] | None,
        _option("FULL:CUT", "Below this % full, cut by this %, as in 50:15. Repeatable."),
    ] = None,
    threshold: Annotated[
        list[str] | None, _option("NAME:FULL", "A % full to watch. Repeatable.")
    ] = None,
    level_table: Annotated[Path | None, _option("CSV", "Level, area in km2 and volume.")] = None,
    lever: Annotated[
        list[str] | None, _option("NAME=VALUE", "Any lever, such as mean_flow=-10. Repeatable.")
    ] = None,
    max_restricted: Annotated[
        float | None, _option("YEARS", "Years in 100 that may be restricted.  [default: 10]")
    ] = None,
    max_failed: Annotated[
        float | None, _option("YEARS", "Years in 100 that may fail.  [default: 1]")
    ] = None,
    find: Annotated[
        list[str] | None,
        _option("LEVER", "Find a lever's value that just meets both limits. Repeatable."),
    ] = None,
    model: Annotated[
        str | None, _option("NAME", f"A model, or a study's label.  [default: {DEFAULT_MODELS[0]}]")
    ] = None,
    settings: options.Settings = None,
    future: Saved = None,
    years: Annotated[int | None, _option("N", "The horizon.  [default: 50]")] = None,
    traces: Annotated[
        int | None, _option("N", f"How many traces to simulate.  [default: {DEFAULT_TRACES}]")
    ] = None,
    seed: Annotated[
        int | None, _option("N", f"The same seed gives the same flows.  [default: {DEFAULT_SEED}]")
    ] = None,
    join: options.Join = None,
    join_site: options.JoinSites = None,
    site: Annotated[
        list[str] | None, _option("NAME", "A site that feeds the reservoir. Repeatable.")
    ] = None,
    year_start: options.YearStart = None,
    first_year: options.FirstYear = None,
    last_year: options.LastYear = None,
    as_json: options.AsJson = False,
    report: Annotated[Path | None, _option("HTML", "Also write the report.")] = None,
) -> None:
    """Say how often a reservoir fails or is restricted, and how much it can promise.

    Volumes are in the unit of the record's annual total: hm3 for m3/s, acre-ft for ft3/s, and ML
    for L/s or ML/day. A study brings its own scenarios, futures and settings, which flags change.
    """
    from streamsim_core.exports.atomic import check_destination
    from streamsim_core.models.frame.checks.size import check_size
    from streamsim_core.planning.findings import findings
    from streamsim_core.planning.levers import LEVERS
    from streamsim_core.planning.robustness import FutureTraces, under_future
    from streamsim_core.planning.workshop import MAX_INFLOW_BYTES, model_notes
    from streamsim_core.study.future_list import FutureList
    from streamsim_core.study.report import ReportContent, caveats

    if report:
        options.refuse_to_overwrite(file, report)
        check_destination(report)
    hints = hints | _given(join=join or None, join_sites=join_site or None)
    study, chosen = _open(file, hints, site, (year_start, first_year, last_year))
    levers = _levers(lever, restriction, threshold, level_table)
    levers |= _given(capacity=capacity, demand=demand, start_level=start_level)
    service = _given(years_restricted=max_restricted, years_failed=max_failed)
    shop = _workshop(study, chosen, site, levers, service, years)
    for name in find or []:
        if name not in LEVERS or not shop.current.has_lever(name):
            raise shop.current.no_such_lever(name)
    futures = study.future_list() if study else FutureList()
    futures = futures.choosing(future) if future else futures
    futures = with_flagged_future(futures, future_flags, chosen.record.unit)
    stored = _model(study, shop, model, settings)
    run = {"traces": DEFAULT_TRACES, "seed": DEFAULT_SEED}
    run |= {"traces": study.run.traces, "seed": study.run.seed} if study else {}
    run |= _given(traces=traces, seed=seed)
    check_size((run["traces"], shop.horizon, chosen.series[0].seasons.count, 1), MAX_INFLOW_BYTES)

    fit = stored.build().fit(chosen.record)
    simulated = FutureTraces(shop, fit, chosen.series, run["traces"], run["seed"])
    scenarios = shop.scenarios(chosen.series)
    changed = {name: under_future(each, futures.chosen) for name, each in scenarios.items()}
    found = findings(changed, partial(simulated.inflows, futures.chosen), shop.service, find or [])
    robustness = simulated.robustness(futures.by_name) if futures.added else None
    future_fit, ensemble = simulated.under(futures.chosen)
    notes = [*future_fit.cautions, *model_notes(future_fit, ensemble, shop.current)]
    notes += _likely_slips(shop.current.system)
    run["traces"] = len(ensemble.flows)
    if report:
        more: dict[str, Any] = {"notes": notes, "futures": futures, "robustness": robustness}
        more.update(run)
        content = partial(ReportContent, chosen, shop, stored, **more)
        _write_report(report, content, found, study.models if study else [stored])
    options.print_notes([*caveats(chosen, found), *notes])
    current = next(name for name, each in scenarios.items() if each == shop.current)
    basis = (stored, run, futures, robustness)
    print(_as_json(found, current, *basis) if as_json else _as_text(found, *basis))


def _given(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def _open(
    file: Path,
    hints: Hints,
    sites: list[str] | None,
    part: tuple[str | None, int | None, int | None],
) -> "tuple[Study | None, Selection]":
    from streamsim_core.data.selection import Source
    from streamsim_core.readers import file_content, read_record
    from streamsim_core.study import read_study

    content = file_content(file) if file.is_file() else b""
    if file.suffix != ".streamsim" and _STUDY_MARK not in content[:200]:
        source = Source(file.name, read_record(file, **hints))
        return None, options.selected(source, sites, *part)
    if hints or any(each is not None for each in part):
        raise StreamSimError("A study holds its record as read, so reading flags cannot change it.")
    study = read_study(content or file_content(file))
    return study, study.chosen()


def _levers(
    levers: list[str] | None, stages: list[str] | None, marks: list[str] | None, table: Path | None
) -> dict[str, object]:
    from streamsim_core.planning.tables import rows_of
    from streamsim_core.readers import file_content

    moved: dict[str, object] = _given(
        restrictions=[stage.split(":") for stage in stages] if stages else None,
        thresholds=[mark.rsplit(":", 1) for mark in marks] if marks else None,
        level_table=table and rows_of(file_content(table).decode("utf-8-sig", "replace")),
    )
    for text in levers or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise StreamSimError(f"--lever takes NAME=VALUE, as in trend=-10, not {quoted(text)}.")
        if name in ("rain", "warming", "growing"):
            raise StreamSimError(f"That lever belongs to a climate future: use --{name}.")
        moved[name] = value.split(",") if "," in value else value
    return moved


def _workshop(
    study: "Study | None",
    chosen: "Selection",
    sites: list[str] | None,
    levers: dict[str, object],
    service: dict[str, float],
    years: int | None,
) -> "Workshop":
    """The study's, changed by the flags; or else one whose baseline is what the flags describe."""
    from streamsim_core.data.site_series import usable_series
    from streamsim_core.planning.levers import LevelOfService
    from streamsim_core.planning.reservoir import plain_errors
    from streamsim_core.planning.workshop import MAX_HORIZON, Workshop

    saved = study.what_if if study else None
    shop = saved.model_copy() if saved else Workshop.of(usable_series(chosen.record))
    shop.suit(chosen.series, [])
    if not saved and not levers.keys() >= {"capacity", "demand"}:
        unit = chosen.series[0].total_unit
        raise StreamSimError(f"Give --capacity and --demand, as volumes (unit: {unit}).")
    if not saved and not sites and len(chosen.series) > 1:
        raise StreamSimError("There are several sites. Say with --site which feed the reservoir.")
    inflow = chosen.record.select(sites=sites).sites if sites else shop.current.sites
    shop.current = shop.current.moved(**levers).model_copy(update={"sites": inflow})
    shop.baseline = shop.baseline if saved else shop.current
    with plain_errors(LevelOfService):
        shop.service = LevelOfService(**{**dict(shop.service), **service})
    if years is not None and not 1 <= years <= MAX_HORIZON:
        raise StreamSimError(f"--years must be from 1 to {MAX_HORIZON}, not {years}.")
    shop.horizon = years or shop.horizon
    return shop


def _likely_slips(reservoir: "Reservoir") -> list[str]:
    """Numbers that are valid, but may not be on the scale that the user meant."""
    from streamsim_core.data.units import UNKNOWN

    notes = []
    if reservoir.unit == UNKNOWN:
        notes.append(
            "The record has no unit, so the capacity and demand are taken as sums of its values. "
            "If those are rates, such as m3/s, the answers are wrong: give --unit."
        )
    percents = [reservoir.start_level, *(max(stage) for stage in reservoir.restrictions)]
    if any(0 < percent <= 1 for percent in percents):
        notes.append("Levels and cuts are in percent: half is 50, not 0.5.")
    return notes


def _model(
    study: "Study | None", shop: "Workshop", name: str | None, settings: list[str] | None
) -> "StoredModel":
    """A study's model is as it was saved. Any other has record uncertainty unless told not to."""
    from streamsim_core.study.schema import StoredModel

    if study:
        labels = [each.label for each in study.models]
        label = name or (shop.model if shop.model in labels else labels[0])
        base = study.model(label)
    else:
        base = options.models_with([name or DEFAULT_MODELS[0]], None)[0].with_record_uncertainty(
            True
        )
        label = base.label
    changed = options.models_with([base.name], settings)[0]
    values = {key: getattr(changed, key) for key in changed.model_fields_set}
    return StoredModel.of(type(base)(**{**dict(base), **values}), label)


def _write_report(
    path: Path, content: partial[Any], found: "Mapping[str, Findings]", models: "list[StoredModel]"
) -> None:
    from streamsim_core.diagnostics.scoring.scorer import Scorer
    from streamsim_core.exports.atomic import replacing
    from streamsim_core.figures.style import MODEL_COLOURS
    from streamsim_core.study.report import report_html

    draft = content(colour=MODEL_COLOURS[0], scores={})
    record, traces = draft.chosen.record, min(max(draft.traces, 50), 1000)
    scorer, site = Scorer(record), record.sites.index(draft.workshop.baseline.sites[0])
    for each in models:
        draft.scores[each.label] = scorer.of_model(each.build(), traces, draft.seed).by_site[site]
    with replacing(path) as written:
        written.write_text(report_html(draft, found), encoding="utf-8")


def _as_json(
    found: "Mapping[str, Findings]",
    current: str,
    model: "StoredModel",
    run: Mapping[str, int],
    futures: "FutureList",
    robustness: "Robustness | None",
) -> str:
    numbers = {name: each.numbers() for name, each in found.items()}
    basis = {
        "model": model.name,
        "record_uncertainty": model.settings["record_uncertainty"]
        and futures.chosen.kind != "imported",
        "future": futures.name,
        **run,
        "years": len(found[current].result.years),
        "unit": found[current].scenario.system.unit,
        "service": dict(found[current].service),
    }
    more = {"scenarios": numbers, **(robustness.numbers() if robustness else {})}
    return json.dumps({**basis, **numbers[current], **more}, indent=2)


def _as_text(
    found: "Mapping[str, Findings]",
    model: "StoredModel",
    run: Mapping[str, int],
    futures: "FutureList",
    robustness: "Robustness | None",
) -> str:
    from streamsim_core.planning import wording

    blocks = [wording.future_sentence(futures.name)]
    for name, each in found.items():
        table = wording.measures_table({"": each.result}).to_string(header=False)
        lines = [f"{name}. {wording.settings_in_words(each.scenario)}.", *each.sentences()]
        said = [fill(line, _WIDTH, subsequent_indent="  ") for line in lines]
        blocks += ["\n".join(said), table]
    if robustness:
        refused = [f"{name}: {why}" for name, why in robustness.refused.items()]
        table = robustness.table(("met:", "missed:")).to_string()  # not every code page has ticks
        blocks.append("\n".join([robustness.sentence(), robustness.key(), table, *refused]))
    first = next(iter(found.values())).result
    sure = wording.how_sure(first, model.build().record_uncertainty, futures.chosen)
    basis = f"{model.label}, {run['traces']:,} traces, seed {run['seed']}."
    blocks.append(fill(f"{basis} {sure} {wording.CONVENTIONS}", _WIDTH))
    return "\n\n".join(blocks).replace("\u00a0", " ")
