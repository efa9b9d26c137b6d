"""Conditioning on outside predictors, and where their future values come from."""

from copy import copy
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from streamsim_core.arrays import Bools, Floats, Ints, is_constant
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.estimators.neighbours.resampling import Neighbours, square_root_rule
from streamsim_core.estimators.scaling import Scaling
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.random_streams import RandomStreams
from streamsim_core.models.frame.start import InitialConditions

UNIFORMS = 2


class ConditionedModel(Model):
    """A model that adds the record's predictors to its features."""

    takes_predictors = True
    most_predictors: ClassVar[int] = 3

    predictors: Literal["resampled", "given", "ignored"] = Field(
        "resampled",
        title="Predictors",
        description="Where the predictors' future values come from: resampled with the flows, or "
        "given by their own series, the same for every trace.",
        json_schema_extra={"needs": "predictors"},
    )
    given_from: Literal["first"] | Annotated[int, Field(ge=1, le=9999)] = Field(
        "first",
        title="Given from the year",
        description="The year of the predictors' series in which the traces start.",
        examples=[2000],
        json_schema_extra={"needs": "predictors"},
    )

    def _predictors(self, series: SiteSeries) -> "PredictorSupply | None":
        if not series.predictors or self.predictors == "ignored":
            return None
        if len(series.predictors) > self.most_predictors:
            raise StreamSimError(
                f"{self.label} takes at most {self.most_predictors} predictors, and there are "
                f"{len(series.predictors)}. Remove some, or set predictors to ignored."
            )
        return PredictorSupply(series, self.given_from if self.predictors == "given" else None)


class PredictorSupply:
    """Each step's predictor values: known ones where there are any, and otherwise resampled.

    A resampled value is the one that followed a recorded step with similar predictors and flow,
    which keeps the predictors' own persistence and their response to the flows.
    """

    def __init__(self, series: SiteSeries, given_from: Literal["first"] | int | None) -> None:
        self._predictors = series.predictors
        recorded = self._predictors.in_years(series.years)
        before = np.dstack([self._predictors.at(series.steps - 1), series.at(series.steps - 1)])
        usable = np.isfinite(np.dstack([recorded, before, series.flows])).all(axis=2)
        _check(series, recorded, usable)
        self._successors = [
            _Successor(before[kept, season], recorded[kept, season])
            for season, kept in enumerate(usable.T)
        ]
        self._given = None if given_from is None else self._given_years(given_from)
        self.year_limit = None if self._given is None else len(self._given)
        source = (
            "are resampled with the flows"
            if self._given is None
            else f"are their own, from {self._given[0]} to at most {self._given[-1]}"
        )
        self.note = (
            f"Conditioned on {listed(map(quoted, self._predictors.names))}, which overlap "
            f"{counted(int(usable.sum(axis=0).min()), 'year')} of flow. "
            f"Their future values {source}."
        )

    def resampled(self) -> "PredictorSupply":
        """The same supply, with no future values given."""
        supply = copy(self)
        supply._given = None
        return supply

    def before(self, start: InitialConditions | None, streams: RandomStreams) -> Floats:
        """The values (trace, predictor) at the step before the first; NaN if unknown."""
        if start:
            return self._predictors.at(start.first_steps(streams) - 1)
        return np.full((len(streams.numbers), len(self._predictors)), np.nan)

    def known(self, offset: int, start: InitialConditions | None, streams: RandomStreams) -> Floats:
        """What need not be drawn at `offset` steps into the trace; NaN for the rest."""
        if start:
            values = self._predictors.at(start.first_steps(streams) + offset)
            trusted = self._given is not None and not start.hindcast
            return np.where((offset < self._predictors.lags) | trusted, values, np.nan)
        if self._given is None or offset < 0:
            return np.full(1, np.nan)
        return self._predictors.at(self._given[:1] * self._predictors.seasons.count + offset)

    def draw(self, season: int, values: Floats, flows: Floats, uniforms: Floats) -> Floats:
        """The values in `season`, from the values and flows of the step before."""
        return self._successors[season].draw(np.c_[values, flows], uniforms)

    def _given_years(self, first: Literal["first"] | int) -> Ints:
        years = self._predictors.whole_years()
        if not len(years) or (first != "first" and first not in years):
            span = f"from {years[0]} to {years[-1]}" if len(years) else "in no year"
            raise StreamSimError(
                f"The predictors cannot be given from {first}: they are known throughout {span}."
            )
        years = years if first == "first" else years[years >= first]
        return years[years == years[0] + np.arange(len(years))]


class _Successor:
    def __init__(self, before: Floats, after: Floats) -> None:
        self._scaling, self._after = Scaling.of(before), after
        self._neighbours = Neighbours(self._scaling(before), square_root_rule(len(before)))

    def draw(self, before: Floats, uniforms: Floats) -> Floats:
        queries = np.nan_to_num(self._scaling(before))
        return self._after[self._neighbours.draw(queries, uniforms[0], uniforms[1])]


def _check(series: SiteSeries, recorded: Floats, usable: Bools) -> None:
    names, overlap = series.predictors.names, usable.sum(axis=0)
    if overlap.min() < MIN_YEARS:
        raise StreamSimError(
            f"{listed(map(quoted, names))} and the flows overlap in only "
            f"{counted(int(overlap.min()), 'year')} ({series.seasons.names[overlap.argmin()]}), "
            f"and need {MIN_YEARS}. Remove a predictor, or check its dates."
        )
    values = recorded[usable].T
    for name, column in zip(names, values, strict=True):
        if is_constant(column):
            raise StreamSimError(f"The predictor {quoted(name)} is constant. Remove it.")
    twins = np.argwhere(np.triu(np.abs(np.atleast_2d(np.corrcoef(values))) > 1 - 1e-9, 1))
    if len(twins):
        both = listed(quoted(names[index]) for index in twins[0])
        raise StreamSimError(f"The predictors {both} are the same series. Remove one.")
