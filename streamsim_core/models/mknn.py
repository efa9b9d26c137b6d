"""The modified k-NN model: a local regression plus a neighbour's residual (Prairie et al. 2006)."""

from typing import Literal

import numpy as np
from pydantic import Field
from scipy.special import ndtri

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.estimators.neighbours.resampling import Neighbours
from streamsim_core.estimators.regression.local_polynomial import (
    LocalPolynomial,
    best_local_polynomial,
)
from streamsim_core.estimators.surface import Surface, trusted_range
from streamsim_core.models.frame.conditioning import ConditionedModel
from streamsim_core.models.frame.features import Features, Pairs
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.random_streams import CorrectionCounts
from streamsim_core.models.frame.settings import SquareRootOrCount
from streamsim_core.models.frame.simulator import SiteSimulator
from streamsim_core.models.frame.stepwise import (
    SeasonSampler,
    StepwiseSimulator,
    neighbour_count,
    recorded_pairs,
)
from streamsim_core.progress import Progress

_REPLACED = "Negative flows replaced by the neighbour's recorded flow"


class ModifiedKnn(ConditionedModel):
    """The modified k-nearest-neighbour model of Prairie et al. (2006).

    For each month, a local polynomial regression on the month before gives the expected flow; it
    has tricube weights, and its span and degree come from generalised cross-validation. The
    residual of one of the k nearest recorded years, drawn with weight 1/rank, is added.

    Choose it when the monthly statistics matter most, and multi-year droughts less.
    """

    name = "mknn"
    label = "MKNN"
    title = "Modified k-NN"
    summary = (
        "Follows a fitted curve from month to month and adds a similar year's departure from it, "
        "so it keeps the monthly statistics very well and makes new values. Those stay close to "
        "recorded ones, and its multi-year droughts tend to be too mild."
    )

    k: SquareRootOrCount = "sqrt"
    residuals: Literal["resample", "normal"] = Field(
        "resample",
        title="Residuals",
        description="Resample the neighbours' residuals, or draw normal deviates with the local "
        "scatter, which gives more variety from a short record.",
    )
    past_year: bool = Field(
        False,
        title="Use the past 12 months' total",
        description="Add the total of the past 12 months as a second feature, for longer memory.",
    )
    allow_negative: bool = Field(
        False,
        title="Allow negative flows",
        description="Keep negative draws, as the paper does, though the record has none.",
    )

    def _fit_site(self, series: SiteSeries, progress: Progress) -> SiteSimulator:
        features = Features((1,), self.past_year)
        return StepwiseSimulator(
            series,
            features,
            lambda pairs: _CurveAndResidual(pairs, self, series),
            progress,
            self._predictors(series),
        )


class _CurveAndResidual(SeasonSampler):
    uniforms = 3

    def __init__(self, pairs: Pairs, settings: ModifiedKnn, series: SiteSeries) -> None:
        self._pairs = pairs
        self._zero_is_dry = not series.has_negatives
        self._keeps_negatives = settings.allow_negative or series.has_negatives
        self._neighbours = Neighbours(
            pairs.points, neighbour_count(settings.k, pairs), approximate=True
        )
        # Steps 1 and 2. A quadratic can swing far where points are sparse, and would feed on
        # its own output, so the curve is held to the range in which it can be trusted.
        self._regression = best_local_polynomial(pairs.points, pairs.flows, LocalPolynomial.gcv)
        low, high = trusted_range(pairs.flows)
        self._curve = Surface(lambda at: np.clip(self._regression(at), low, high), pairs.points)
        self._residuals = pairs.flows - self._curve(pairs.points)
        normal = settings.residuals == "normal"
        self._scatter = Surface(self._regression.scatter, pairs.points) if normal else None

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        queries = self._pairs.scaling(features)
        donors = self._neighbours.draw(queries, uniforms[0], uniforms[1])  # steps 4 and 5
        if self._scatter:
            residuals = self._scatter(queries) * ndtri(uniforms[2])
        else:
            residuals = self._residuals[donors]
        flows = self._curve(queries) + residuals  # steps 3 and 6
        recorded = self._pairs.flows[donors]
        if self._zero_is_dry:
            flows[recorded == 0] = 0
        if self._keeps_negatives:
            return flows
        negative = flows < 0
        corrections.add(_REPLACED, negative)
        return np.where(negative, recorded, flows)

    def summary(self) -> Summary:
        return {
            "k": self._neighbours.k,
            "Span": self._regression.span,
            "Degree": self._regression.degree,
            "Variance explained": float(1 - self._residuals.var() / self._pairs.flows.var()),
        }

    def plots(self) -> list[FitPlot]:
        pairs, along = self._pairs, self._pairs.transect()
        before = pairs.feature_titles[0]
        after_what = " after an average year" if along.shape[1] > 1 else ""
        curve = PlotLayer("fit", "Fitted curve", along[:, 0], self._curve(pairs.scaling(along)))
        residuals = PlotLayer("record", "Record", pairs.features[:, 0], self._residuals)
        return [
            FitPlot(
                "Fitted curve",
                f"The expected flow{after_what}: a local polynomial of degree "
                f"{self._regression.degree} on the nearest {self._regression.span:.0%} of years.",
                before,
                pairs.flow_title,
                [recorded_pairs(pairs), curve],
            ),
            FitPlot(
                "Residuals",
                "How far each recorded year lay from the curve: the scatter of the traces.",
                before,
                f"Residual of {pairs.flow_title}",
                [residuals, PlotLayer("fit", "On the curve", along[:, 0], np.zeros(len(along)))],
            ),
        ]
