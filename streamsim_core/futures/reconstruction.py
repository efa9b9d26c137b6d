"""An annual reconstruction, reduced to what it knows best: its wet and dry spells."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from streamsim_core.arrays import Bools, Floats, Ints
from streamsim_core.data.record import Record, year_names
from streamsim_core.errors import StreamSimError, check_whole, counted, listed, quoted

LEAST_YEARS = 50
_MOST_YEARS = 20_000
_WINDOW_YEARS = 101
_OLDEST = 60  # spells that have lasted this many years or more share one chance of ending
_STATE_VARIANCE = 2 / np.pi  # the share of a normal score's variance that its sign explains


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """Consecutive `years`. A year is dry if its value is below the median of all of them."""

    years: Ints
    values: Floats
    scores: Floats
    """Normal scores, among all the years, even when this is only a `part`."""

    @classmethod
    def of(cls, rings: Record) -> "Reconstruction":
        """Raises `StreamSimError` unless it is one long annual series without gaps."""
        from scipy.stats import rankdata  # slow to load

        _check_kind(rings)
        known = np.isfinite(rings.values[:, 0])
        years, values = year_names(rings)[known], rings.values[known, 0]
        _check_length(len(years))
        if (skips := np.diff(years) > 1).any():
            raise StreamSimError(
                f"The reconstruction has a gap after {years[:-1][skips][0]}, and spells cannot be "
                "followed across one. Fill it, or keep the longest stretch without a gap."
            )
        if np.unique(values, return_counts=True)[1].max() > 0.8 * len(values):
            raise StreamSimError("The reconstruction is constant, or nearly so: it has no spells.")
        return cls(years, values, ndtri((rankdata(values) - 0.5) / len(values)))

    def part(self, first: int | None, last: int | None) -> "Reconstruction":
        """From `first` to `last`; None is the reconstruction's own end."""
        first, last = (
            self.years[0] if first is None else first,
            self.years[-1] if last is None else last,
        )
        check_whole("The first year of the tree rings", first, -_MOST_YEARS)
        check_whole("The last year of the tree rings", last, -_MOST_YEARS)
        if first > last:
            raise StreamSimError(f"The period starts in {first}, after its end in {last}.")
        kept = (self.years >= first) & (self.years <= last)
        if not kept.any():
            raise StreamSimError(
                f"The reconstruction covers {self.years[0]} to {self.years[-1]}, and {first} to "
                f"{last} is outside it."
            )
        _check_length(int(kept.sum()))
        return replace(
            self, years=self.years[kept], values=self.values[kept], scores=self.scores[kept]
        )

    @property
    def wet(self) -> Bools:
        return self.scores >= 0

    @property
    def spells(self) -> Ints:
        """The number of each year's spell, from 0."""
        return np.r_[0, np.cumsum(self.wet[1:] != self.wet[:-1])]

    @property
    def ages(self) -> Ints:
        """How many years of its spell came before each year."""
        spells = self.spells
        return np.minimum(np.arange(len(spells)) - np.searchsorted(spells, spells), _OLDEST)

    @property
    def worst_drought(self) -> Bools:
        """The years of the dry spell that lacks the most water."""
        deficits = np.where(self.wet, 0, self.values.mean() - self.values)
        return ~self.wet & (self.spells == np.bincount(self.spells, deficits).argmax())

    def chances_of_ending(self) -> Floats:
        """That a spell ends, in the century around each year: shaped (year, wet, age)."""
        from scipy.ndimage import uniform_filter1d  # slow to load

        ages = self.ages
        lasted, ended = np.zeros((2, len(ages), 2, ages.max() + 1))
        cells = (np.arange(len(ages)), self.wet.astype(int), ages)
        lasted[cells], ended[cells] = 1, np.r_[np.diff(self.spells), 1]
        # Where a century has no spell so old, all the years decide; where they have none, it ends.
        ended, lasted = (
            uniform_filter1d(each, min(_WINDOW_YEARS, len(ages)), axis=0, mode="wrap").clip(0)
            + 1e-3 * each.mean(axis=0)
            + 1e-12
            for each in (ended, lasted)
        )
        return (ended / lasted).clip(0, 1)

    @property
    def depth_persistence(self) -> float:
        """The lag-1 correlation, of depth within a spell, that makes up the scores' own."""
        of_scores, of_states = (_lag_1(each) for each in (self.scores, self.wet.astype(float)))
        missing = (of_scores - _STATE_VARIANCE * of_states) / (1 - _STATE_VARIANCE)
        return float(np.clip(missing, 0, 0.9))


def rings_name(first_year: int | None, last_year: int | None, *, worst_drought: bool) -> str:
    years = f" from {first_year}" * (first_year is not None) + f" to {last_year}" * (
        last_year is not None
    )
    return f"Tree rings{years}{', opening with their worst drought' * worst_drought}"


def _lag_1(values: Floats) -> float:
    centred = values - values.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred + 1e-12))


def _check_kind(rings: object) -> None:
    if not isinstance(rings, Record):
        raise StreamSimError(
            f"The tree rings must be an annual Record, as read_record gives, not a "
            f"{type(rings).__name__}."
        )
    if rings.step != "annual":
        raise StreamSimError(
            f"Tree rings are annual, one value a year, and this file is {rings.step}. Give the "
            "reconstruction, not a gauge's record."
        )
    if len(rings.sites) > 1:
        raise StreamSimError(
            f"The tree rings have several series: {listed(map(quoted, rings.sites))}. Keep only "
            "the reconstruction."
        )


def _check_length(years: int) -> None:
    if not LEAST_YEARS <= years <= _MOST_YEARS:
        raise StreamSimError(
            f"That is {counted(years, 'year')} of tree rings. Their spells need at least "
            f"{LEAST_YEARS}, and the limit is {_MOST_YEARS:,}."
        )
