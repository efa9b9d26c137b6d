"""Whether a run kept the record's water, and the note that says so if it did not."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import counted, listed, quoted
from streamsim_core.formatting import amount

TOLERANCE = 0.1
_STANDARD_ERRORS = 3
_MOST_SITES_NAMED = 30
_OPENING = "Over "
_CLAIM = " the mean is "


class RecordedMean:
    """A site's mean annual volume, and the `scale` on which a departure from it is measured.

    Where negative flows cancel half of the water or more, a share of the mean says nothing, and
    the scale is the mean of the flows' sizes.
    """

    def __init__(self, series: SiteSeries) -> None:
        self.volume = float(np.nanmean(series.flows, axis=0) @ series.weights)
        gross = float(np.nanmean(np.abs(series.flows), axis=0) @ series.weights)
        self.is_the_scale = self.volume > gross / 2
        self.scale = self.volume if self.is_the_scale else gross

    def departure(self, volumes: Floats) -> Floats:
        """Of mean annual `volumes`, as shares of the scale."""
        return (volumes - self.volume) / self.scale


class MeanCheck:
    """Holds the traces of a run, which may come a part at a time, against the record's mean."""

    def __init__(
        self,
        all_series: Sequence[SiteSeries],
        model: str,
        settings: Mapping[str, object],
        years: int,
    ) -> None:
        self._series, self._model, self._settings = all_series, model, settings
        self._recorded = [RecordedMean(series) for series in all_series]
        self._years, self._traces = years, 0
        self._sums = np.zeros((2, len(all_series)))

    def add(self, flows: Floats) -> None:
        """Take in more traces, shaped (trace, year, season, site)."""
        volumes = np.einsum("tyms,m->st", flows, self._series[0].weights) / self._years
        departures = np.array(
            [r.departure(v) for r, v in zip(self._recorded, volumes, strict=True)]
        )
        self._sums += [departures.sum(axis=1), np.square(departures).sum(axis=1)]
        self._traces += len(flows)

    def notes(self) -> list[str]:
        """One note if, at any site, the mean is off by more than `TOLERANCE` and sampling error."""
        means, squares = self._sums / self._traces
        errors = np.sqrt(np.maximum(squares - means**2, self._least_variances()) / self._traces)
        off = np.abs(means) > np.maximum(TOLERANCE, _STANDARD_ERRORS * errors)
        worst_first = [site for site in np.argsort(-np.abs(means)) if off[site]]
        if not worst_first:
            return []
        found = listed((self._finding(s, means[s]) for s in worst_first), _MOST_SITES_NAMED)
        return [f"{_OPENING}{counted(self._traces, 'trace')}{_CLAIM}{found}. {self._advice()}"]

    def _least_variances(self) -> Floats:
        """Of a trace's mean, by the record's years: a few traces can all miss the rare floods."""
        uncertain = bool(self._settings["record_uncertainty"])
        return np.array(
            [
                np.nanvar(s.annual) / r.scale**2 * (1 / self._years + uncertain / s.whole_years)
                for s, r in zip(self._series, self._recorded, strict=True)
            ]
        )

    def _finding(self, site: int, departure: float) -> str:
        series, recorded = self._series[site], self._recorded[site]
        size = f"{100 * abs(departure):.0f} %"
        if not recorded.is_the_scale:
            size = f"{amount(abs(departure) * recorded.scale, series.total_unit)} a year"
        where = f" at {quoted(series.site)}" if len(self._series) > 1 else ""
        return f"{size} {'above' if departure > 0 else 'below'} the record's{where}"

    def _advice(self) -> str:
        """The likely cause, and a model that does better."""
        settings = self._settings
        if settings.get("predictors") == "given" and self._series[0].predictors:
            return (
                "The given predictors may be the cause, as a scenario's should be. The multiscale "
                "model, which uses none, keeps the record's mean."
            )
        if settings["record_uncertainty"]:
            return (
                "Record uncertainty can do this: a record ruled by a few floods leaves room for a "
                "much wetter river. The multiscale model without it keeps the record's mean."
            )
        if len(self._series) > 1 and settings["basin"] in ("total", "index"):
            return "The multiscale model with basin set to auto keeps each site's mean better."
        better = "par" if self._model == "multiscale" else "multiscale"
        return f"That is this model's bias on this record; the {better} model does better."


def mean_notes(notes: Iterable[str]) -> list[str]:
    """Those of a run's notes that a `MeanCheck` wrote, which belong beside every answer."""
    return [note for note in notes if note.startswith(_OPENING) and _CLAIM in note]
