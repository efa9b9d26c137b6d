"""Single-valued forecasts made probabilistic by MRS, as Li and Singh (2014) propose in closing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from streamsim_core.arrays import Bools, Floats, Ints, is_constant
from streamsim_core.diagnostics.statistics.comparison import LEVELS
from streamsim_core.errors import StreamSimError, counted, listed
from streamsim_core.estimators.neighbours.resampling import Neighbours, square_root_rule
from streamsim_core.models.frame.features import Pairs
from streamsim_core.models.frame.random_streams import CorrectionCounts
from streamsim_core.models.mrs import MultimodelRegressionSampling, positive_flow_sampler
from streamsim_core.planning.outlooks.hindcast import crps
from streamsim_core.progress import Progress, silent
from streamsim_core.readers.forecasts import ForecastTable

FOLDS = 5
MIN_PAST = 15
_MEMBERS = 500
_LEAST_POOL = 30  # the residuals of fewer neighbours cannot reach to the 5 and 95 % points


@dataclass(frozen=True)
class ForecastSkill:
    """How the past rows' distributions did, each from a fit that left its year out."""

    held: float
    """The share of the observed flows within their 5 to 95 % range."""
    skill: float
    """1 less the CRPS over that of climatology, the same month's flows in the years fitted."""
    standard_error: float
    """Of the skill, from its scatter between years."""
    median_error: float
    """The mean absolute error of the distributions' medians."""
    given_error: float
    """The same, of the single values as they were given."""


@dataclass(frozen=True, eq=False)
class ProbabilisticForecasts:
    """`levels` is (level, row of the table), at `LEVELS`, and out-of-sample in every row."""

    table: ForecastTable
    levels: Floats
    past: ForecastSkill
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        table = self.table
        given = {"date": table.labels, "forecast": table.forecasts}
        points = {f"{level:.0%}": row for level, row in zip(LEVELS, self.levels, strict=True)}
        return pd.DataFrame({**given, **points, "observed": table.observed})


def post_process(
    table: ForecastTable, seed: int, progress: Progress = silent
) -> ProbabilisticForecasts:
    """The distribution of the flow, given each forecast, and the skill of such distributions.

    MRS is fitted to the observed flows, with the forecast and the calendar month's mean flow as its
    features; flows and forecasts are ratios to their month's means. Rows without an observation
    take the fit to all the others. The past rows are left out in five runs of whole years.

    Parameters
    ----------
    table
        Forecasts of one site at one lead time, and what was observed, in any one unit.
    seed
        For the draws that make up each distribution.
    progress
        Called with the share of the work done, from 0 to 1.

    Raises
    ------
    StreamSimError
        If fewer than 15 rows, or 5 years, have an observation, or the observations do not vary.
    """
    past, (years, months) = np.isfinite(table.observed), _years_and_months(table)
    _check(table.observed[past], years[past])
    blocks = np.array_split(np.unique(years[past]), FOLDS)
    members, usual = np.empty((_MEMBERS, len(past))), np.empty(len(past))
    for done, left_out in enumerate([*(past & np.isin(years, block) for block in blocks), ~past]):
        if left_out.any():
            fitted = past & ~left_out
            members[:, left_out] = _members(table, fitted, left_out, seed)
            for row in np.flatnonzero(left_out & past):
                climate = table.observed[_same_month(months, fitted, months[row])]
                usual[row] = crps(climate, table.observed[row])
        progress((done + 1) / (FOLDS + 1))
    levels = np.quantile(members, LEVELS, axis=0)
    skill = _skill(table, levels, crps(members[:, past], table.observed[past]), usual[past])
    return ProbabilisticForecasts(table, levels, skill, _warnings(table))


def _members(table: ForecastTable, fitted: Bools, wanted: Bools, seed: int) -> Floats:
    """Draws (member, wanted row) from a fit to the `fitted` rows."""
    years, months = _years_and_months(table)
    # As ratios to the month's means, or the wet season's errors would swamp the dry season's.
    given = np.c_[table.forecasts, table.observed]
    means = np.array([given[_same_month(months, fitted, month)].mean(axis=0) for month in months])
    ratios, usual = np.divide(given, means, out=np.zeros_like(given), where=means > 0), means[:, 1]
    features = ratios[:, :1] if is_constant(usual[fitted]) else np.c_[ratios[:, 0], usual]
    pairs = Pairs(features, ratios[:, 1], (), "Flow", years).where(fitted & (usual > 0))
    wet = pairs.where(pairs.flows > 0)
    if not len(wet):
        return np.zeros((_MEMBERS, wanted.sum()))
    pool = min(len(wet), max(_LEAST_POOL, square_root_rule(len(wet))))
    sampler = positive_flow_sampler(wet, MultimodelRegressionSampling.model_validate({}), pool)
    # MRS's wet-dry chain follows the month before, which a forecast lacks: a neighbour decides.
    neighbours = Neighbours(pairs.points, square_root_rule(len(pairs)))
    uniforms = np.random.default_rng(seed).uniform(2.0**-54, 1, (2 + sampler.uniforms, _MEMBERS))
    draws = []
    for point in features[wanted]:
        queries = np.tile(point, (_MEMBERS, 1))
        flowing = pairs.flows[neighbours.draw(pairs.scaling(queries), *uniforms[:2])] > 0
        draws.append(flowing * sampler.draw(queries, uniforms[2:], CorrectionCounts(0)))
    return np.array(draws).T * usual[wanted]


def _same_month(months: Ints, fitted: Bools, month: int) -> Bools:
    """The fitted rows in this calendar month or, if it has under two, all of them."""
    alike = fitted & (months == month)
    return alike if alike.sum() > 1 else fitted


def _skill(table: ForecastTable, levels: Floats, ours: Floats, usual: Floats) -> ForecastSkill:
    """`ours` and `usual` are the CRPS of each past row."""
    past = np.isfinite(table.observed)
    observed, (low, _, median, _, high) = table.observed[past], levels[:, past]
    _, year = np.unique(_years_and_months(table)[0][past], return_inverse=True)
    if usual.sum() <= 1e-9 * observed.sum():
        raise StreamSimError(
            "Each month's observed flow hardly ever varies, so skill is undefined."
        )
    skill = 1 - ours.sum() / usual.sum()
    # The standard error of a ratio, by years because one year's errors go together.
    departures = np.bincount(year, ours - (1 - skill) * usual)
    return ForecastSkill(
        held=float(np.mean((low <= observed) & (observed <= high))),
        skill=float(skill),
        standard_error=float(departures.std(ddof=1) * np.sqrt(len(departures)) / usual.sum()),
        median_error=float(np.abs(median - observed).mean()),
        given_error=float(np.abs(table.forecasts[past] - observed).mean()),
    )


def _warnings(table: ForecastTable) -> tuple[str, ...]:
    past, months = np.isfinite(table.observed), _years_and_months(table)[1]
    known = [table.forecasts[_same_month(months, past, month)] for month in months]
    above = table.forecasts > [each.max() for each in known]
    below = table.forecasts < [each.min() for each in known]
    seen = np.bincount(months[past], minlength=12)[months]
    unlike = {
        "is above every past one for its month, so its range may be too low": above,
        "is below every past one for its month, so its range may be too high": below,
        f"has under {FOLDS} past ones for its month, so its range is unsure": ~past
        & (seen < FOLDS),
    }
    return tuple(
        f"Line {listed(table.lines[rows], 5)}: the forecast {why}."
        for why, rows in unlike.items()
        if rows.any()
    )


def _years_and_months(table: ForecastTable) -> tuple[Ints, Ints]:
    return np.divmod(table.dates.astype("M8[M]").astype(np.int64) + 12 * 1970, 12)


def _check(observed: Floats, years: Ints) -> None:
    if len(observed) < MIN_PAST or len(set(years)) < FOLDS:
        raise StreamSimError(
            f"The table has {counted(len(observed), 'forecast')} with an observed flow, in "
            f"{counted(len(set(years)), 'year')}. It takes {MIN_PAST}, in {FOLDS} years or more."
        )
    if is_constant(observed):
        raise StreamSimError("The observed flow is the same in every row. Check that column.")
