"""The flags that say how an ensemble is written, for every command that writes one."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from streamsim_core.cli.options import print_notes
from streamsim_core.errors import counted

if TYPE_CHECKING:
    from streamsim_core.daily.disaggregation import Disaggregator
    from streamsim_core.ensemble import Ensemble
    from streamsim_core.models.base import Model
    from streamsim_core.record import Record

Out = Annotated[
    Path, Option("--out", help="The file to write; for riverware and pywr, a new folder or a .zip.")
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="NAME",
        help="csv, excel, parquet, netcdf, riverware, pywr or dss.  [default: by --out's suffix]",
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


@dataclass(frozen=True)
class Output:
    """What the flags asked for. `check` before simulating, and `write` after."""

    path: Path
    format: str | None = None
    unit: str | None = None
    first_year: int | None = None
    daily: "Record | None" = None
    """The record that shapes the days, if days are wanted."""

    @cached_property
    def _days(self) -> "Disaggregator | None":
        if self.daily is None:
            return None
        from streamsim_core.daily.disaggregation import Disaggregator

        return Disaggregator(self.daily)

    def simulate(
        self, model: "Model", record: "Record", traces: int, years: int | None, seed: int
    ) -> None:
        """Fit, simulate and write, and say what there is to know."""
        from streamsim_core.ensemble import describe_corrections
        from streamsim_core.record import without_days

        self.check(record, traces, years)
        ensemble = model.fit(record).simulate(traces, years, seed)
        self.write(ensemble)
        print_notes([*without_days(record).notes, *ensemble.notes, *describe_corrections(ensemble)])

    def check(self, record: "Record", traces: int, years: int | None) -> None:
        """Refuse now what could not be written once the run was done."""
        from streamsim_core.exports.atomic import check_destination
        from streamsim_core.exports.plan import Size, plan_export
        from streamsim_core.exports.registry import format_for, is_folder
        from streamsim_core.models.fit import MAX_YEARS, default_years
        from streamsim_core.series import site_series

        format = format_for(self.path, self.format)
        check_destination(self.path, folder=is_folder(format, self.path))
        series = site_series(record)
        years = default_years(series) if years is None else years
        if 1 <= years <= MAX_YEARS:  # otherwise the model has the better message
            size = Size(traces, years, series[0].seasons, record.sites, bool(self._days))
            plan_export(format, size.layout(format, record.unit, self.first_year), self.unit)

    def write(self, ensemble: "Ensemble") -> None:
        """Write the ensemble, and say what was written."""
        from streamsim_core.daily.disaggregation import ON_NEGATIVES
        from streamsim_core.exports import plan_for, write_planned
        from streamsim_core.exports.registry import format_for
        from streamsim_core.units import UNKNOWN

        format, daily = format_for(self.path, self.format), bool(self._days)
        plan = plan_for(ensemble, format, self.unit, self.first_year, daily=daily)
        write_planned(plan, ensemble, self.path, self._days)
        warnings = [*filter(None, [format.on_negatives, ON_NEGATIVES * daily])]
        if warnings and ensemble.flows.min() < 0:
            print_notes(warnings)
        traces, years = ensemble.flows.shape[:2]
        what = f"{counted(traces, 'daily trace' if daily else 'trace')} of {counted(years, 'year')}"
        if format.calendar or self.first_year:
            what += f" from {plan.layout.timeline.starts[0]}"
        unit = "" if plan.unit == UNKNOWN else f", in {plan.unit}"
        print(f"Wrote {what} to {self.path}{unit}")
