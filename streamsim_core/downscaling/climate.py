"""What a free run should keep of the record: its spells, and how its stations rain together."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Bools, Dates, Floats
from streamsim_core.downscaling.calendar import follows_on
from streamsim_core.downscaling.library import is_wet

MEAN_WET_SPELL, MEAN_DRY_SPELL = "Mean wet spell", "Mean dry spell"
SPELLS = (MEAN_WET_SPELL, MEAN_DRY_SPELL, "Longest wet spell", "Longest dry spell")


@dataclass(frozen=True, eq=False)
class RainStatistic:
    """A statistic of the record, shaped (item,), and of each realisation, (realisation, item)."""

    recorded: Floats
    simulated: Floats

    @property
    def typical(self) -> Floats:
        return np.median(self.simulated, axis=0)


def spell_lengths(rain: Floats, dates: Dates) -> Floats:
    """`SPELLS` in days, shaped (statistic, station). A gap ends a spell; none at all is 0."""
    wet, goes_on = is_wet(rain), follows_on(dates)
    return np.array([_station_spells(column, goes_on) for column in wet.T]).T


def _station_spells(wet: Bools, goes_on: Bools) -> list[float]:
    starts = np.flatnonzero(~goes_on | (wet != np.roll(wet, 1)))
    lengths = np.diff(starts, append=len(wet))
    kinds = lengths[wet[starts]], lengths[~wet[starts]]
    return [
        *(spells.sum() / max(len(spells), 1) for spells in kinds),
        *(spells.max(initial=0) for spells in kinds),
    ]


def pair_correlations(rain: Floats) -> Floats:
    """Of the daily amounts, for each pair of stations; 0 with a station that never varies."""
    centred = rain - rain.mean(axis=0)
    unit = centred / np.where(np.ptp(rain, axis=0) > 0, np.linalg.norm(centred, axis=0), np.inf)
    return (unit.T @ unit)[np.triu_indices(rain.shape[1], 1)]
