"""The recorded days that can be resampled, each with its predictors."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from streamsim_core.arrays import Bools, Dates, Floats, Ints, is_constant, shifted
from streamsim_core.data.record import Record
from streamsim_core.downscaling.calendar import days_apart, months_of, places_in_year
from streamsim_core.downscaling.settings import DAYS_BACK, MAX_WINDOW, MatchingOptions
from streamsim_core.downscaling.tables import days_with_values, period_of, values_on
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.estimators.neighbours.influence import NEIGHBOUR_ROWS
from streamsim_core.estimators.neighbours.resampling import k_choices

WET_MM = 0.3
WET_FRACTION = "Yesterday's wet fraction"
MIN_DAYS, MAX_DAYS = 60, 60_000
MAX_STATIONS = 200
MAX_TERMS = 40
_ONE_SEASON_MONTHS = 4
_USUAL_WINDOW = 30
_SAME_CORRELATION = 1 - 1e-9


class LaggedPredictor(NamedTuple):
    """A predictor on the day itself, or on the day before."""

    column: str
    days_back: int

    @property
    def name(self) -> str:
        return f"{self.column}, day before" if self.days_back else self.column


@dataclass(frozen=True, eq=False)
class AnalogueLibrary:
    """`rain` is (day, station); `features` is (day, term), then yesterday's wet fraction."""

    dates: Dates = field(repr=False)
    rain: Floats = field(repr=False)
    features: Floats = field(repr=False)
    stations: tuple[str, ...]
    terms: tuple[LaggedPredictor, ...]
    window: int
    ks: tuple[int, ...]
    """The numbers of neighbours that a distance may choose among, rising."""
    notes: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        return [*(term.name for term in self.terms), WET_FRACTION]

    def in_window(self, places: Ints, others: Ints) -> Bools:
        """Which `places_in_year` are within the season window of which; shaped (place, other)."""
        return days_apart(places, others) <= self.window

    def out_of_season(self, days: Ints, others: Ints) -> Bools:
        """Which of the `others` are outside the window of each of the `days`."""
        places = places_in_year(self.dates)
        return ~self.in_window(places[days], places[others])

    def days_in_window(self, dates: Dates) -> Ints:
        """How many recorded days are in season for each date."""
        places, which = np.unique(places_in_year(dates), return_inverse=True)
        own, counts = np.unique(places_in_year(self.dates), return_counts=True)
        return (self.in_window(places, own) @ counts)[which]


def is_wet(rain: Floats) -> Bools:
    """Which depths, in mm, reach `WET_MM`."""
    return rain >= WET_MM - 1e-9  # a conversion of unit must not dry a day of exactly 0.3 mm


def term_values(predictors: Record, terms: tuple[LaggedPredictor, ...], dates: Dates) -> Floats:
    """Shaped (date, term), with NaN where the table has no value."""
    if absent := [term.column for term in terms if term.column not in predictors.sites]:
        known = listed(map(quoted, predictors.sites))
        raise StreamSimError(f"There is no predictor {quoted(absent[0])}. The table has {known}.")
    columns = (
        values_on(predictors.select(sites=[term.column]), shifted(dates, -term.days_back))
        for term in terms
    )
    return np.hstack(list(columns))


def build_library(rain: Record, predictors: Record, matching: MatchingOptions) -> AnalogueLibrary:
    """Line up the rain and the predictors by date, and keep the days that can be resampled.

    Parameters
    ----------
    rain
        Daily depths in mm, a site for each station.
    predictors
        Daily values in any units, a site for each predictor.
    matching
        Which stations, predictors and months to use, the season window and k.

    Raises
    ------
    `StreamSimError` if the tables are too large, or leave too few complete days.
    """
    rain = rain.select(sites=matching.stations or None)
    chosen = matching.predictors or tuple((column, "same") for column in predictors.sites)
    terms = tuple(
        dict.fromkeys(LaggedPredictor(c, back) for c, day in chosen for back in DAYS_BACK[day])
    )
    _check_size(rain, terms)
    dates = _shared_days(rain, predictors, matching.months)
    amounts, values = values_on(rain, dates), term_values(predictors, terms, dates)
    yesterday = _wet_fraction(values_on(rain, shifted(dates, -1)))
    gaps = np.isnan(np.column_stack([amounts, values, yesterday]))
    kept = ~gaps.any(axis=1)
    notes = _gap_notes(gaps, [*rain.sites, *(term.name for term in terms)])
    notes += _rain_notes(amounts[kept], rain.sites)
    useful, term_notes = _useful_terms(terms, values[kept])
    one_season = len(np.unique(months_of(dates[kept]))) <= _ONE_SEASON_MONTHS
    library = AnalogueLibrary(
        dates[kept],
        amounts[kept],
        np.column_stack([values[:, useful], yesterday])[kept],
        rain.sites,
        tuple(terms[index] for index in useful),
        matching.window or (MAX_WINDOW if one_season else _USUAL_WINDOW),
        (matching.k,),
        (*notes, *term_notes),
    )
    if matching.choose_k:
        days = library.days_in_window(library.dates)
        usual, most = min(int(np.median(days)), NEIGHBOUR_ROWS), max(1, int(days.min()) - 1)
        library = replace(library, ks=k_choices(usual, most))
    _check_neighbours(library)
    return library


def _check_size(rain: Record, terms: tuple[LaggedPredictor, ...]) -> None:
    if len(rain.sites) > MAX_STATIONS:
        raise StreamSimError(
            f"The rain table has {len(rain.sites):,} stations. Choose at most {MAX_STATIONS}."
        )
    if len(terms) > MAX_TERMS:
        raise StreamSimError(
            f"That makes {len(terms):,} predictors, counting each day. Choose at most {MAX_TERMS}."
        )


def _shared_days(rain: Record, predictors: Record, months: tuple[int, ...]) -> Dates:
    """The days of these months on which both tables have something."""
    dates = np.intersect1d(days_with_values(rain), days_with_values(predictors))
    if not len(dates):
        raise StreamSimError(
            f"The tables have no day in common: the rain covers {period_of(rain)} and the "
            f"predictors {period_of(predictors)}. Give predictors for the days of the rain; "
            "those of another period are the third table."
        )
    if months and not len(dates := dates[np.isin(months_of(dates), months)]):
        raise StreamSimError("The tables share no day in the chosen months. Choose other months.")
    if len(dates) > MAX_DAYS:
        raise StreamSimError(
            f"The tables share {len(dates):,} days; the limit is {MAX_DAYS:,}. Choose some months."
        )
    return dates


def _wet_fraction(rain: Floats) -> Floats:
    """Among the stations that reported, if at least half did."""
    reported = np.isfinite(rain).sum(axis=1)
    fraction = is_wet(rain).sum(axis=1) / np.maximum(reported, 1)
    return np.where(2 * reported >= rain.shape[1], fraction, np.nan)


def _gap_notes(gaps: Bools, names: list[str]) -> list[str]:
    """Says which columns cost the most days, and refuses if too few are left.

    `gaps` has a column for each of `names`, then one for the day before's rain.
    """
    lost, by_column = int(gaps.any(axis=1).sum()), gaps.sum(axis=0)
    worst = [i for i in np.argsort(-by_column, kind="stable")[:3] if by_column[i]]
    labels = [*map(quoted, names), "the day before's rain"]
    causes = listed(f"{labels[i]} ({by_column[i]:,})" for i in worst)
    if len(gaps) - lost < MIN_DAYS:
        blame = f" Most often missing: {causes}." if lost else ""
        raise StreamSimError(
            f"Downscaling needs {MIN_DAYS} days with every station, every predictor and the day "
            f"before's rain, and the tables have {len(gaps) - lost}.{blame} Use a longer period, "
            "or leave out the stations and predictors with gaps."
        )
    note = f"Never drawn: {lost:,} of {len(gaps):,} days, for lack of {causes}."
    return [note] if lost else []


def _rain_notes(rain: Floats, stations: tuple[str, ...]) -> list[str]:
    if not np.ptp(rain, axis=0).any():
        raise StreamSimError("The rain is the same every day. Check that this is the rain table.")
    dry = [
        quoted(name) for name, days in zip(stations, is_wet(rain).T, strict=True) if not any(days)
    ]
    note = f"Never wet: {listed(dry)}. That skews the means over stations; is the rain in mm?"
    return [note] if dry else []


def _useful_terms(
    terms: tuple[LaggedPredictor, ...], values: Floats
) -> tuple[list[int], list[str]]:
    """Without constants, which say nothing, and copies, which would count twice."""
    useful: list[int] = []
    notes = []
    for index, (term, column) in enumerate(zip(terms, values.T, strict=True)):
        if is_constant(column):
            notes.append(f"Left out {quoted(term.name)}, which is constant.")
        elif twins := [terms[i].name for i in useful if _same(values[:, i], column)]:
            notes.append(f"Left out {quoted(term.name)}, which repeats {quoted(twins[0])}.")
        else:
            useful.append(index)
    if not useful:
        raise StreamSimError("Every chosen predictor is constant. Choose one that varies.")
    return useful, notes


def _same(first: Floats, second: Floats) -> bool:
    """In any unit."""
    return bool(abs(np.corrcoef(first, second)[0, 1]) > _SAME_CORRELATION)


def _check_neighbours(library: AnalogueLibrary) -> None:
    others = library.days_in_window(library.dates) - 1
    if others.min() < library.ks[-1]:
        raise StreamSimError(
            f"k is {library.ks[-1]}, but {library.dates[others.argmin()]} has only "
            f"{counted(int(others.min()), 'other day')} in its season window. Lower k, widen the "
            "window or use a longer period."
        )
