"""The flags that say how an ensemble is written, for every command that writes one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from streamsim_core.cli.options import print_notes
from streamsim_core.errors import counted
from streamsim_core.progress import Progress, progress_bar

if TYPE_CHECKING:
    from streamsim_core.daily.disaggregation import Disaggregator
    from streamsim_core.data.ensemble import Ensemble
    from streamsim_core.data.record import Record
    from streamsim_core.futures.specs import Future
    from streamsim_core.models.frame.model import Model

FORMAT_NAMES = "csv, excel, parquet, netcdf, riverware, pywr or dss."

Out = Annotated[
    Path, Option("--out", help="The file to write; for riverware and pywr, a new folder or a .zip.")
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="NAME",
        help=f"{FORMAT_NAMES}  [default: by --out's suffix]",
    ),
]
Unit = Annotated[
    str | None,
    Option("--out-unit", metavar="UNIT", help="The unit to write.  [default: the record's]"),
]
FirstYear = Annotated[
    int | None,
    Option(
        "--first-year",
        metavar="YEAR",
        help="The calendar year of each trace's first year.  "
        "[default: 1, or 2001 in a format with dates]",
    ),
]
Daily = Annotated[
    bool, Option("--daily", help="Write days, shaped like the record's. It must be daily.")
]
SourceYears = Annotated[
    bool,
    Option("--source-years", help="For knn and ism, add the recorded year of each flow."),
]


@dataclass(frozen=True)
class OutputOptions:
    """Where an ensemble is written, and in what format, unit and calendar."""

    path: Path
    format: str | None = None
    unit: str | None = None
    first_year: int | None = None
    daily: "Record | None" = None
    """The record that shapes the days, if days are wanted."""
    source_years: bool = False

    @cached_property
    def _days(self) -> "Disaggregator | None":
        if self.daily is None:
            return None
        from streamsim_core.daily.disaggregation import Disaggregator

        return Disaggregator(self.daily)

    def simulate(
        self,
        model: "Model",
        record: "Record",
        traces: int,
        years: int | None,
        seed: int,
        future: "Future | None" = None,
    ) -> None:
        """Fit, simulate and write, a part at a time if the run is large, and say what happened."""
        from streamsim_core.data.ensemble import describe_corrections
        from streamsim_core.data.record import without_days
        from streamsim_core.models.frame.checks.size import check_size_in_parts
        from streamsim_core.models.frame.fit import Run

        self._check(record, traces, years)
        fit = model.fit(record)
        run = Run(future.apply(fit) if future else fit, traces, years, seed)
        check_size_in_parts(run.shape)
        count = -(-run.shape[0] // run.traces_a_part)
        corrections: Counter[str] = Counter()

        def parts(progress: Progress) -> Iterator["Ensemble"]:
            for index, part in enumerate(run.parts()):
                corrections.update(part.corrections)
                yield part
                progress((index + 1) / count)

        with progress_bar("Simulating") as progress:
            said = self._write(parts(progress), run.shape[0])
        print(said)
        corrected = describe_corrections(
            replace(run.outline, corrections=corrections), prod(run.shape)
        )
        print_notes([*without_days(record).notes, *run.notes, *corrected])

    def _check(self, record: "Record", traces: int, years: int | None) -> None:
        """Refuse now what could not be written once the run was done."""
        from streamsim_core.data.site_series import site_series
        from streamsim_core.exports.atomic import check_destination
        from streamsim_core.exports.plan import ExportSize, plan_export
        from streamsim_core.exports.registry import format_for, is_folder
        from streamsim_core.models.frame.checks.size import MAX_YEARS, default_years

        format = format_for(self.path, self.format)
        check_destination(self.path, folder=is_folder(format, self.path))
        series = site_series(record)
        years = default_years(series) if years is None else years
        if 1 <= years <= MAX_YEARS:  # otherwise the model has the better message
            size = ExportSize(
                traces, years, series[0].seasons, record.sites, bool(self._days), self.source_years
            )
            plan_export(format, size.layout(format, record.unit, self.first_year), self.unit)

    def _write(self, parts: Iterator["Ensemble"], traces: int) -> str:
        """Returns a sentence on what was written."""
        from streamsim_core.daily.disaggregation import ON_NEGATIVES
        from streamsim_core.data.units import UNKNOWN
        from streamsim_core.exports import plan_for, write_planned
        from streamsim_core.exports.registry import format_for

        format, daily = format_for(self.path, self.format), bool(self._days)
        ensemble = next(parts)
        if len(ensemble.flows) < traces:  # a file's metadata is written before the count is known
            ensemble = replace(ensemble, corrections={})
        plan = plan_for(
            ensemble,
            format,
            self.unit,
            self.first_year,
            daily=daily,
            source_years=self.source_years,
            traces=traces,
        )
        write_planned(plan, ensemble, self.path, self._days, parts)
        warnings = [*filter(None, [format.on_negatives, ON_NEGATIVES * daily])]
        if warnings and ensemble.flows.min() < 0:
            print_notes(warnings)
        years = ensemble.flows.shape[1]
        what = f"{counted(traces, 'daily trace' if daily else 'trace')} of {counted(years, 'year')}"
        if format.calendar or self.first_year:
            what += f" from {plan.layout.timeline.starts[0]}"
        unit = "" if plan.unit == UNKNOWN else f", in {plan.unit}"
        return f"Wrote {what} to {self.path}{unit}"
