"""Ensembles out, in the formats that other programs read.

plan.py settles an export's dates and unit before there are flows, a writer in formats/ takes the
flows a block at a time, and atomic.py puts the result in place.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.daily.disaggregation import Disaggregator
from streamsim_core.data.ensemble import Ensemble, describe_corrections, seasons_of
from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError
from streamsim_core.exports.atomic import replacing
from streamsim_core.exports.base import Export, Format
from streamsim_core.exports.plan import ExportPlan, ExportSize, plan_export
from streamsim_core.exports.registry import format_for, is_folder
from streamsim_core.exports.source_years import source_years_of
from streamsim_core.progress import Progress, progress_bar, silent
from streamsim_core.version import __version__

_VALUES_PER_BLOCK = 1_000_000


def write_ensemble(
    ensemble: Ensemble,
    path: str | PathLike[str],
    *,
    format: str | None = None,
    unit: str | None = None,
    first_year: int | None = None,
    daily: Record | None = None,
    source_years: bool = False,
) -> None:
    """Write an ensemble to a file or folder, whole or not at all.

    Every format but CSV also stores the unit, model, settings, seed and notes. docs/exports.md
    gives each format's layout and limits.

    Parameters
    ----------
    ensemble
        As `fit.simulate` returns it, with flows shaped (trace, year, season, site).
    path
        A file, which is replaced if it exists. For "riverware" and "pywr", a new or empty folder,
        or a .zip file.
    format
        "csv", "parquet", "excel", "netcdf", "riverware", "pywr" or "dss". By default the path's
        suffix tells; "riverware" and "pywr" must be named.
    unit
        The unit to convert the flows to. By default the ensemble's own, or the nearest that the
        format takes. Rates and volumes convert by the length of each step.
    first_year
        The calendar year of each trace's first year, from 1 to 9999. A year that starts after
        January is named for its end. By default CSV, Parquet and Excel count years from 1, and the
        others start in 2001, or earlier if the traces would pass the format's last year.
    daily
        A daily `Record` of the same sites. Each month is then disaggregated to days shaped like
        that record's (docs/daily.md).
    source_years
        Add a column for each site with the recorded year that each flow was copied from. For
        `knn` and `ism` without record uncertainty or days, in CSV or Parquet.

    Raises
    ------
    StreamSimError
        If the format cannot hold this unit, size or span of dates, or the path cannot be written.
        An earlier file at `path` stays as it was.

    Examples
    --------
    >>> from streamsim_core import MODELS, read_record
    >>> record = read_record("assets/delaware.csv", unit="ft3/s")
    >>> ensemble = MODELS["par"]().fit(record).simulate(traces=10)
    >>> write_ensemble(ensemble, "flows.nc", unit="m3/s", first_year=2030)
    """
    if not isinstance(daily, Record | None):
        raise StreamSimError("daily takes the daily record, as read_record returns it.")
    days = Disaggregator.matching(ensemble, daily) if daily else None
    chosen = format_for(Path(path), format)
    plan = plan_for(
        ensemble, chosen, unit, first_year, daily=bool(daily), source_years=source_years
    )
    with progress_bar("Writing") as progress:
        write_planned(plan, ensemble, Path(path), days, progress=progress)


def plan_for(
    ensemble: Ensemble,
    format: Format,
    unit: str | None,
    first_year: int | None,
    *,
    daily: bool = False,
    source_years: bool = False,
    traces: int | None = None,
) -> ExportPlan:
    """`traces` is for an ensemble that is only the first part of a run."""
    if source_years:
        source_years_of(ensemble)
    size = ExportSize(
        traces or len(ensemble.flows),
        ensemble.flows.shape[1],
        seasons_of(ensemble),
        ensemble.sites,
        daily,
        source_years,
    )
    return plan_export(format, size.layout(format, ensemble.unit, first_year), unit)


def write_planned(
    plan: ExportPlan,
    ensemble: Ensemble,
    path: Path,
    days: Disaggregator | None = None,
    later_parts: Iterable[Ensemble] = (),
    progress: Progress = silent,
) -> None:
    """A daily plan needs `days`. The `later_parts` of a long run are read as they are written."""
    blocks: Iterable[Floats] = chain.from_iterable(
        blocks_of(part, source_years=plan.layout.source_years)
        for part in chain([ensemble], later_parts)
    )
    if days:
        blocks = days.blocks(blocks, plan.layout.timeline.starts[0], ensemble.seed)
    write_blocks(plan, _reported(blocks, plan.layout.traces, progress), provenance(ensemble), path)


def _reported(blocks: Iterable[Floats], traces: int, progress: Progress) -> Iterator[Floats]:
    done = 0
    for block in blocks:
        yield block
        done += len(block)
        progress(done / traces)


def blocks_of(ensemble: Ensemble, *, source_years: bool = False) -> Iterator[Floats]:
    """The flows as (trace, step, site) blocks of whole traces, to bound the memory of a write."""
    size = max(1, _VALUES_PER_BLOCK // ensemble.flows[0].size)
    for first in range(0, len(ensemble.flows), size):
        block = ensemble.flows[first : first + size]
        if source_years:
            block = np.concatenate([block, source_years_of(ensemble)[first : first + size]], axis=3)
        yield block.reshape(len(block), -1, block.shape[3])


def provenance(ensemble: Ensemble) -> dict[str, object]:
    """How the flows were made, as values fit for JSON."""
    return {
        "model": ensemble.model,
        "settings": json.loads(json.dumps(dict(ensemble.settings), default=str)),
        "seed": ensemble.seed,
        "year_start": ensemble.year_start,
        "notes": [*ensemble.notes, *describe_corrections(ensemble)],
    }


def write_blocks(
    plan: ExportPlan, blocks: Iterable[Floats], about: Mapping[str, object], path: Path
) -> None:
    """Write (trace, step, site) blocks, which are in the unit that they were simulated in."""
    factors = plan.factors[:, None]
    if plan.layout.source_years:
        factors = np.c_[factors, np.ones_like(factors)].repeat(len(plan.layout.sites), axis=1)
    export = Export(
        plan.layout,
        {"unit": plan.unit, **about, "version": __version__},
        (block * factors for block in blocks),
    )
    folder = is_folder(plan.format, path)
    with replacing(path, folder=folder) as draft:
        if folder:
            draft.mkdir()
        if folder or plan.format.suffix:
            plan.format.write(export, draft)
        else:
            _write_zipped(plan.format, export, draft)


def _write_zipped(format: Format, export: Export, path: Path) -> None:
    with TemporaryDirectory(dir=path.parent) as folder:
        format.write(export, Path(folder))
        # Digits barely compress, so the quickest level is nearly as small as the best.
        with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for file in sorted(Path(folder).rglob("*")):
                archive.write(file, file.relative_to(folder))
