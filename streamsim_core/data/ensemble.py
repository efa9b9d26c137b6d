"""Simulated traces, with what is needed to interpret and repeat them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from streamsim_core.arrays import Floats, Years, read_only
from streamsim_core.data.seasons import Seasons

INDEX_COLUMNS = ("trace", "year", "month")
"""The columns that come before the sites' in an ensemble's table."""


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Simulated sequences of flow, and how they were made. `Fit.simulate` makes one.

    Attributes
    ----------
    flows
        Read-only flows in `unit`, shaped (trace, year, season, site). There are 12 seasons,
        counted from `year_start`, or 1 for an annual record.
    sites, unit, year_start
        As in the record that was fitted.
    model, settings, seed
        The model's name, its settings and the seed, which with the record repeat the run.
    corrections
        How many values each kind of correction touched, such as replacing a negative flow.
    notes
        The fit's notes, and any about this run.
    parameter_draws
        With record uncertainty, each trace's own long-run mean, log deviation, Hurst coefficient
        and level of the low-flow season, roughly standardised: (trace, site, parameter).
    source_years
        If every flow is a copy of a recorded one, the year that it was copied from, shaped like
        `flows` and named as the record names its years. Otherwise None.
    """

    flows: Floats = field(repr=False)
    sites: tuple[str, ...]
    unit: str
    year_start: int
    model: str
    settings: Mapping[str, object] = field(default_factory=dict)
    seed: int | None = None
    corrections: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    parameter_draws: Floats | None = field(default=None, repr=False)
    source_years: Years | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "flows", read_only(self.flows))
        if self.source_years is not None:
            self.source_years.flags.writeable = False


def seasons_of(ensemble: Ensemble) -> Seasons:
    return Seasons(ensemble.flows.shape[2], ensemble.year_start)


def describe_corrections(ensemble: Ensemble, total: int | None = None) -> list[str]:
    """A sentence for each kind of correction made, among `total` values: by default, its own."""
    total = total or ensemble.flows.size
    return [
        f"{what}: {count:,} of {total:,} values ({100 * count / total:.2g}%)."
        for what, count in ensemble.corrections.items()
    ]
