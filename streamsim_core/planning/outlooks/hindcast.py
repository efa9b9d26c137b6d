"""How good an outlook would have been in every recorded year, from a fit that never saw it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from streamsim_core.arrays import Bools, Floats, Ints
from streamsim_core.data.record import Record, without_days
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries, site_series
from streamsim_core.diagnostics.statistics.comparison import LEVELS
from streamsim_core.errors import StreamSimError
from streamsim_core.estimators.moments import undefined_as_nan
from streamsim_core.models.frame.fit import Fit, continue_from
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.planning.outlooks.outlook import like_steps, longest_lead
from streamsim_core.progress import Progress, silent

_FOLDS = 10
_TRACES_A_YEAR = 40
_MIN_YEARS = MIN_YEARS + 6


@dataclass(frozen=True)
class Skill:
    """By lead: 1 less the outlook's CRPS over climatology's, and its standard error."""

    scores: Floats
    errors: Floats
    years: int

    @property
    def skilful(self) -> Bools:
        return self.scores > 2 * self.errors

    def leads_with_skill(self, leads: int) -> int:
        """How many of the first `leads` in a row beat climatology."""
        return int(np.cumprod(self.skilful[:leads]).sum())


@dataclass(frozen=True)
class Hindcast:
    """The cross-validated skill of a model's outlooks."""

    overall: Skill
    by_season: list[Skill]
    """By the last season taken as known."""
    held: Floats
    """By lead, the share of what happened that fell within the outlooks' 5 to 95 % range."""


def hindcast(model: Model, record: Record, seed: int, progress: Progress = silent) -> Hindcast:
    """Outlooks from every step of a record of one site.

    Years are left out a tenth at a time, with all the steps that their outlooks reach.
    """
    record = without_days(record)
    (series,) = site_series(record)
    if series.whole_years < _MIN_YEARS:
        raise StreamSimError(f"Skill cannot be measured on fewer than {_MIN_YEARS} usable years.")
    scores = []
    for done, (fold, rest) in enumerate(left_out_years(record, series)):
        fit, climate = model.fit(rest), site_series(rest)[0]
        scores.append(np.stack([_scores(fit, series, climate, at, seed) for at in fold.T], axis=2))
        progress((done + 1) / _FOLDS)
    ours, usual, inside = np.concatenate(scores, axis=1)
    with undefined_as_nan():
        gains = (usual - ours) / np.nanmean(usual, axis=0)
        gains[~np.isfinite(gains)] = np.nan
        by_season = [_skill(gains[:, season]) for season in range(series.seasons.count)]
        held = np.nanmean(inside, axis=(0, 1))
        return Hindcast(_skill(np.nanmean(gains, axis=1)), by_season, held)


def left_out_years(record: Record, series: SiteSeries) -> Iterator[tuple[Ints, Record]]:
    """Each tenth of the years, as steps (year, season), and the record that it leaves to fit."""
    origins = series.steps[np.isfinite(series.flows).any(axis=1)]
    for fold in np.array_split(origins, _FOLDS):
        yield fold, _without_steps(record, series, fold.min(), fold.max() + longest_lead(series))


def crps(members: Floats, happened: Floats) -> Floats:
    """The continuous ranked probability score, with members on axis 0; NaN ones are skipped.

    This is the fair form, which does not favour the larger of two ensembles.
    """
    ordered, count = np.sort(members, axis=0), np.isfinite(members).sum(axis=0)
    ranks: Ints = np.arange(len(members)).reshape(-1, *[1] * (members.ndim - 1))
    with undefined_as_nan():
        scatter = np.nansum((2 * ranks + 1 - count) * ordered, axis=0) / (count * (count - 1))
        return np.nanmean(np.abs(members - happened), axis=0) - scatter


def share_between(members: Floats, happened: Floats, low: float, high: float) -> Floats:
    """How much of each outcome's rank among the members (axis 0) lies between two probabilities.

    The outcome takes one of n + 1 places, or shares several with its ties, as zeros do. So true
    outlooks average `high - low`, however few their members.
    """
    places = len(members) + 1
    first = (members < happened).sum(axis=0) / places
    last = ((members <= happened).sum(axis=0) + 1) / places
    share = (last.clip(low, high) - first.clip(low, high)) / (last - first)
    return np.where(np.isnan(happened), np.nan, share)


def _without_steps(record: Record, series: SiteSeries, first: int, last: int) -> Record:
    steps = series.steps.ravel()
    flows = np.where((steps >= first) & (steps <= last), np.nan, series.flows.ravel())
    return replace(record, values=flows[:, None], start=series.start)


def _scores(fit: Fit, series: SiteSeries, climate: SiteSeries, origins: Ints, seed: int) -> Floats:
    """The model's CRPS, climatology's, and whether the range held: each (origin, lead)."""
    ahead = 1 + np.arange(longest_lead(series))
    start = InitialConditions({series.site: series}, origins + 1, hindcast=True)
    flows = continue_from(fit, start, _TRACES_A_YEAR * len(origins), len(ahead), seed)
    happened = series.at(origins[:, None] + ahead)
    happened[np.isnan(series.at(origins))] = np.nan
    usual = climate.at(like_steps(climate, origins[0])[:, None, None] + ahead)
    outlooks = flows.reshape(_TRACES_A_YEAR, *happened.shape)
    inside = share_between(outlooks, happened, LEVELS[0], LEVELS[-1])
    return np.stack([crps(outlooks, happened), crps(usual, happened), inside])


def _skill(gains: Floats) -> Skill:
    """From each year's gain in CRPS, shaped (year, lead), as a share of climatology's mean."""
    years = np.isfinite(gains).sum(axis=0)
    errors = np.nanstd(gains, axis=0, ddof=1) / np.sqrt(years)
    return Skill(np.nanmean(gains, axis=0), errors, int(years.max()))
