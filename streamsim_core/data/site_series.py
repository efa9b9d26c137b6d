"""One site's record laid out by year and season: what models fit and diagnostics compare."""

from dataclasses import dataclass, replace

import numpy as np

from streamsim_core.arrays import Bools, Floats, Ints, is_constant, read_only, take
from streamsim_core.data.predictors import Predictors
from streamsim_core.data.record import Record, without_days, year_names
from streamsim_core.data.seasons import Seasons, months_before_january
from streamsim_core.data.units import UNITS, volume_weights
from streamsim_core.errors import StreamSimError, counted, listed, quoted

MIN_YEARS = 10
ADVISED_YEARS = 30


@dataclass(frozen=True, eq=False)
class SiteSeries:
    """`flows` is (year, season), with NaN in gaps and in the unrecorded ends of outer years."""

    site: str
    flows: Floats
    first_year: int
    seasons: Seasons
    unit: str
    predictors: Predictors

    @property
    def years(self) -> Ints:
        return self.first_year + np.arange(len(self.flows))

    @property
    def steps(self) -> Ints:
        """The number of each flow's step, counted from the year 0."""
        return self.years[:, None] * self.seasons.count + np.arange(self.seasons.count)

    @property
    def start(self) -> np.datetime64:
        """The month in which the first year begins."""
        return np.datetime64(
            12 * (self.first_year - 1970) - months_before_january(self.seasons.year_start), "M"
        )

    def at(self, steps: Ints) -> Floats:
        """The flows of these steps; NaN outside the record."""
        return take(self.flows.ravel(), steps - self.first_year * self.seasons.count)

    def label(self, step: int) -> str:
        """Such as "Oct 1990" or, in an annual record, "1990"."""
        year, season = divmod(step, self.seasons.count)
        if self.seasons.count == 1:
            return str(year)
        before_new_year = 1 < self.seasons.year_start <= self.seasons.months[season]
        return f"{self.seasons.short_names[season]} {year - before_new_year}"

    @property
    def whole(self) -> Bools:
        """Which years have no gap."""
        return np.isfinite(self.annual)

    @property
    def whole_years(self) -> int:
        return int(self.whole.sum())

    @property
    def has_negatives(self) -> bool:
        return bool((self.flows < 0).any())

    @property
    def weights(self) -> Floats:
        """Each season's volume, in `total_unit`, per unit of flow."""
        return volume_weights(self.unit, self.seasons.days)

    @property
    def total_unit(self) -> str:
        return UNITS[self.unit].total

    @property
    def annual(self) -> Floats:
        """Each year's volume; NaN for a year with a gap."""
        return (self.flows * self.weights).sum(axis=1)

    def values_in(self, season: int) -> Floats:
        column = self.flows[:, season]
        return column[np.isfinite(column)]

    def part(self, start: int, stop: int) -> "SiteSeries":
        """The years in rows `start` up to, but not including, `stop`."""
        return replace(self, flows=self.flows[start:stop], first_year=self.first_year + start)

    def trimmed(self) -> "SiteSeries":
        """From the first whole year to the last."""
        rows = np.flatnonzero(self.whole)
        return self.part(int(rows[0]), int(rows[-1]) + 1)


def site_series(record: Record) -> list[SiteSeries]:
    """A series for every site, all on the same years."""
    record = without_days(record)
    seasons = Seasons(1 if record.step == "annual" else 12, record.year_start)
    first_month = int(record.start.astype("M8[M]").astype(int)) % 12 + 1
    before = (first_month - record.year_start) % seasons.count
    after = -(before + len(record.values)) % seasons.count
    padded = np.pad(record.values, ((before, after), (0, 0)), constant_values=np.nan)
    first_year = int(year_names(record)[0])
    shared = (first_year, seasons, record.unit, Predictors(record.predictors, seasons))
    return [
        SiteSeries(site, read_only(column.reshape(-1, seasons.count)), *shared)
        for site, column in zip(record.sites, padded.T, strict=True)
    ]


def why_unusable(series: SiteSeries) -> str | None:
    """The reason that no model can be fitted to this series, if there is one."""
    if series.whole_years < MIN_YEARS and (season := _open_season(series)):
        return (
            f"{quoted(series.site)} runs only {season}, and a model needs whole years. Fill the "
            "other months in the file (with 0 if the river is then dry or frozen, or from a nearby "
            "gauge), or give each year's total for the season as an annual record."
        )
    if series.whole_years < MIN_YEARS:
        return (
            f"{quoted(series.site)} has {counted(series.whole_years, 'usable year')} (years "
            f"without a gap), and a model needs at least {MIN_YEARS}. Use a longer period."
        )
    if all(is_constant(series.values_in(season)) for season in range(series.seasons.count)):
        return (
            f"{quoted(series.site)} is constant: its flow is the same in every year, so there is "
            "no variability to model. Check that this is the flow column."
        )
    return None


def _open_season(series: SiteSeries) -> str | None:
    """Such as "from March to October", for a gauge that is shut for the same months each year."""
    years = np.isfinite(series.flows).sum(axis=0)
    is_open = years > years.max() / 3
    if is_open.all() or years.max() < 3:
        return None
    names = np.array(series.seasons.names)
    first, last = names[is_open & ~np.roll(is_open, 1)], names[is_open & ~np.roll(is_open, -1)]
    if len(first) == 1 and is_open.sum() > 1:
        return f"from {first[0]} to {last[0]}"
    return f"in {listed(names[is_open])}"


def usable_series(record: Record) -> list[SiteSeries]:
    """`site_series`, refusing a record that cannot be modelled."""
    all_series = site_series(record)
    for series in all_series:
        if reason := why_unusable(series):
            raise StreamSimError(reason)
    return all_series


def shortness_warning(series: SiteSeries) -> str | None:
    if series.whole_years >= ADVISED_YEARS:
        return None
    return (
        f"Only {series.whole_years} usable years: with fewer than {ADVISED_YEARS}, the simulated "
        "droughts and floods are very uncertain."
    )
