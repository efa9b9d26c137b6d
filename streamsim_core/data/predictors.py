"""Outside series, such as a climate index, lined up with the steps whose flows they predict."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats, Ints, take
from streamsim_core.data.record import Predictor, Record, year_names
from streamsim_core.data.seasons import Seasons, months_before_january


@dataclass(frozen=True, eq=False)
class Predictors:
    """Steps are numbered from the year 0: `year * seasons + season`."""

    given: tuple[Predictor, ...]
    seasons: Seasons

    def __len__(self) -> int:
        return len(self.given)

    @property
    def names(self) -> list[str]:
        return [f"{predictor.record.sites[0]}, lag {predictor.lag}" for predictor in self.given]

    @property
    def lags(self) -> Ints:
        return np.array([predictor.lag for predictor in self.given], dtype=int)

    def at(self, steps: Ints) -> Floats:
        """The lagged values for these steps, with predictors on a new last axis; NaN if unknown."""
        values = np.empty((*steps.shape, len(self)))
        for column, predictor in enumerate(self.given):
            values[..., column] = self._known_by_end_of(steps - predictor.lag, predictor.record)
        return values

    def in_years(self, years: Ints) -> Floats:
        """Shaped (year, season, predictor)."""
        return self.at(years[:, None] * self.seasons.count + np.arange(self.seasons.count))

    def whole_years(self) -> Ints:
        """The years in which every predictor is known throughout."""
        names = year_names(self.given[0].record)
        years = np.arange(names[0] - 1, names[-1] + self.given[0].lag + 3)
        return years[np.isfinite(self.in_years(years)).all(axis=(1, 2))]

    def _known_by_end_of(self, steps: Ints, record: Record) -> Floats:
        values = record.values[:, 0]
        months_a_step = 12 // self.seasons.count
        first_month = int(record.start.astype("M8[M]").astype(int)) + 12 * 1970
        offsets = (
            steps * months_a_step - months_before_january(self.seasons.year_start) - first_month
        )
        if record.step == "monthly":
            return take(values, offsets[..., None] + np.arange(months_a_step)).mean(axis=-1)
        if self.seasons.count == 1:
            return take(values, steps - year_names(record)[0])
        # A year's value is known only once its last month is over.
        return take(values, (offsets + 1) // 12 - 1)
