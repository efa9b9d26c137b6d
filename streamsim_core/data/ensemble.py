"""Simulated traces, with what is needed to interpret and repeat them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from streamsim_core.arrays import Floats, Years, read_only
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.summary import Summarised, Summary, four_figures
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError, counted

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

INDEX_COLUMNS = ("trace", "year", "month")
"""The columns that come before the sites' in an ensemble's table."""


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Summarised):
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
    record_digest
        The `digest` of the record that was fitted, if the traces were made here.
    """

    flows: Floats
    sites: tuple[str, ...]
    unit: str
    year_start: int
    model: str
    settings: Mapping[str, object] = field(default_factory=dict)
    seed: int | None = None
    corrections: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    parameter_draws: Floats | None = None
    source_years: Years | None = None
    record_digest: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "flows", read_only(self.flows))
        if self.source_years is not None:
            self.source_years.flags.writeable = False

    def to_frame(self) -> "pd.DataFrame":
        """The table that the CSV export holds, with the unit in `attrs["unit"]`.

        Returns
        -------
        The columns `trace` and `year`, counted from 1, the calendar `month`, and one for each
        site. The rows run through each trace in time order. The flows are a copy.
        """
        import pandas as pd

        index = pd.MultiIndex.from_product(list(self._labels().values()), names=INDEX_COLUMNS)
        flows = self.flows.reshape(-1, len(self.sites))
        columns = site_columns(self.sites, INDEX_COLUMNS)
        frame = pd.DataFrame(flows, index, columns, copy=True).reset_index()
        frame.attrs["unit"] = self.unit
        return frame

    def to_xarray(self) -> "xr.DataArray":
        """A copy of `flows` as an xarray `DataArray`, with the unit in `attrs["units"]`.

        Returns
        -------
        The dimensions are `trace`, `year`, `month` and `site`, labelled as in `to_frame`.

        Raises
        ------
        StreamSimError
            If xarray is not installed.
        """
        try:
            import xarray as xr
        except ImportError:
            raise StreamSimError("This needs xarray. Install it: pip install xarray") from None
        labels = {**self._labels(), "site": list(self.sites)}
        about = {"units": self.unit, "model": self.model, "year_start": self.year_start}
        return xr.DataArray(self.flows.copy(), labels, tuple(labels), "flow", about)

    def _labels(self) -> dict[str, Sequence[int]]:
        traces, years = (range(1, count + 1) for count in self.flows.shape[:2])
        return dict(zip(INDEX_COLUMNS, (traces, years, seasons_of(self).months), strict=True))

    def _summary(self) -> Summary:
        seasons, unit = seasons_of(self), "" if self.unit == UNKNOWN else f" ({self.unit})"
        title = f"Ensemble of {traces_in_words(self)}, seed {self.seed}"
        mean = f"Mean {'annual' if seasons.count == 1 else 'monthly'} flow{unit}"
        means = np.mean(self.flows, axis=(0, 1, 2)) if self.flows.size else []
        rows = zip(self.sites, map(four_figures, means), strict=False)
        return Summary(title, [("Site", mean), *rows], [*self.notes, *describe_corrections(self)])


def traces_in_words(ensemble: Ensemble) -> str:
    """Such as "250 traces of 30 years from knn"."""
    traces, years = ensemble.flows.shape[:2]
    made_by = model_in_words(ensemble.model, ensemble.settings)
    return f"{counted(traces, 'trace')} of {counted(years, 'year')} from {made_by}"


def model_in_words(model: str, settings: Mapping[str, object]) -> str:
    return f"{model} with record uncertainty" if settings.get("record_uncertainty") else model


def site_columns(sites: Sequence[str], index: Sequence[str]) -> list[str]:
    """The sites' names, lengthened where they would clash with an index column."""
    columns: list[str] = []
    for site in sites:
        name = site
        while name in (*index, *columns):
            name += "_flow"
        columns.append(name)
    return columns


def seasons_of(ensemble: Ensemble) -> Seasons:
    return Seasons(ensemble.flows.shape[2], ensemble.year_start)


def describe_corrections(ensemble: Ensemble, total: int | None = None) -> list[str]:
    """A sentence for each kind of correction made, among `total` values: by default, its own."""
    total = total or ensemble.flows.size
    return [
        f"{what}: {count:,} of {total:,} values ({100 * count / total:.2g}%)."
        for what, count in ensemble.corrections.items()
    ]
