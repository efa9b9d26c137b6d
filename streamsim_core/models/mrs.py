"""Multimodel regression-sampling (Li and Singh 2014). Steps are those of section 3.2."""

from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import AfterValidator, Field

from streamsim_core.arrays import Floats, Ints
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.estimators.kernels import gamma_kernel
from streamsim_core.estimators.neighbours.resampling import Neighbours
from streamsim_core.estimators.regression.candidates import REGRESSIONS
from streamsim_core.estimators.surface import Surface, trusted_range
from streamsim_core.models.frame.conditioning import ConditionedModel
from streamsim_core.models.frame.features import Features, Pairs
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.positive import NARROWED, ZeroNegatives, without_negatives
from streamsim_core.models.frame.random_streams import CorrectionCounts
from streamsim_core.models.frame.settings import CommaSeparated, SquareRootOrCount
from streamsim_core.models.frame.simulator import SiteSimulator
from streamsim_core.models.frame.stepwise import (
    SeasonBootstrap,
    SeasonSampler,
    StepwiseSimulator,
    neighbour_count,
    recorded_pairs,
)
from streamsim_core.models.frame.wet_dry import WetDryChain
from streamsim_core.progress import Progress

_Name = Literal[
    "lwpr",
    "svr_linear",
    "svr_gaussian",
    "svr_laplacian",
    "rvr_linear",
    "rvr_gaussian",
    "rvr_laplacian",
]
_Names = Annotated[
    tuple[_Name, ...],
    Field(min_length=1),
    CommaSeparated,
    AfterValidator(lambda names: tuple(name for name in REGRESSIONS if name in names)),
]
# A near-zero fitted mean makes a huge residual, which must not meet a large expected flow.
_MOST_GROWTH = 3
_HELD = f"Residuals held to {_MOST_GROWTH} times the flow that they came from"


class MultimodelRegressionSampling(ConditionedModel):
    """MRS, the multimodel regression-sampling of Li and Singh (2014, section 3.2).

    The expected flow is the mean of several regressions, each tuned by leave-one-out. It is
    multiplied by a residual (recorded / fitted) from the k nearest years, smoothed by a gamma
    kernel (eq. 5). Where a month has zeros, a Markov chain first decides whether it is dry.

    Choose it for varied traces, when droughts and storage matter.
    """

    name = "mrs"
    label = "MRS"
    title = "Multimodel regression-sampling"
    summary = (
        "Averages seven regressions on last month and the past year, and multiplies by a smoothed "
        "residual, so it makes varied new flows and keeps year-to-year memory. It is the slowest "
        "to fit, can overdo the highest flows, and cannot take negative ones."
    )

    regressions: _Names = Field(
        get_args(_Name),
        title="Regressions",
        description="Which to average: the local polynomial (lwpr), and least-squares support "
        "vector (svr) and relevance vector (rvr) regression with each kernel.",
    )
    combine: Literal["average", "random"] = Field(
        "average",
        title="Combine the regressions",
        description="Take the expected flow from their average, as the paper does, or from one "
        "picked at random at every step, its other option.",
    )
    bandwidth: Literal["h2", "h1"] = Field(
        "h2",
        title="Bandwidth rule",
        description="How much the residuals are smoothed: Li and Singh's rule (h2), or Salas and "
        "Lee's narrower one (h1).",
    )
    k: SquareRootOrCount = "sqrt"
    past_year: bool = Field(
        True,
        title="Use the past 12 months' total",
        description="The paper's second feature, which gives memory from year to year.",
    )
    zero_negatives: ZeroNegatives = False

    def _fit_site(self, series: SiteSeries, progress: Progress) -> SiteSimulator:
        series, notes = without_negatives(series, self.zero_negatives, self.label)
        features = Features((1,), self.past_year)
        fit = StepwiseSimulator(
            series, features, self._fit_sampler, progress, self._predictors(series)
        )
        fit.notes += notes
        return fit

    def _fit_sampler(self, pairs: Pairs) -> SeasonSampler:
        wet = pairs.where(pairs.flows > 0)
        k = min(neighbour_count(self.k, wet if self.k == "sqrt" else pairs), len(wet))
        sampler = positive_flow_sampler(wet, self, k)
        return sampler if len(wet) == len(pairs) else WetDryChain(pairs, sampler)


def positive_flow_sampler(
    wet: Pairs, settings: MultimodelRegressionSampling, k: int
) -> SeasonSampler:
    """MRS on any features, for pairs whose flows are all above zero."""
    if not wet.fittable:
        return SeasonBootstrap(wet.flows, wet.years, wet.flow_title)
    return (_RandomRegression if settings.combine == "random" else _Multimodel)(wet, settings, k)


class _Multimodel(SeasonSampler):
    uniforms = 3 + gamma_kernel.UNIFORMS

    def __init__(self, pairs: Pairs, settings: MultimodelRegressionSampling, k: int) -> None:
        self._pairs, self._k, self._bandwidth_rule = pairs, k, settings.bandwidth
        self._fits = {n: REGRESSIONS[n](pairs.points, pairs.flows) for n in settings.regressions}
        self._average = Surface(self._average_at, pairs.points)
        fitted = self._predictions(pairs.points)
        # A year that every regression puts at or below zero keeps one residual, from the floor.
        fitted[np.isnan(fitted).all(axis=1), 0] = pairs.flows.min()
        self._residuals = pairs.flows[:, None] / fitted
        self._usable = np.sort(self._residuals, axis=1)  # NaN last
        self._counts = np.isfinite(self._usable).sum(axis=1).astype(float)
        self._sums = np.stack([self._counts, *(np.nansum(self._usable**p, axis=1) for p in (1, 2))])
        self._neighbours = Neighbours(pairs.points, k, approximate=True)
        self._pool_sizes = self._neighbours.summarised(self._running_counts)
        self._pool_bandwidths = self._neighbours.summarised(self._bandwidths)

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        queries = self._pairs.scaling(features)  # step 5
        expected = self._expected(queries, uniforms)
        # Every residual in the pool is as likely as any other.
        ranking = self._neighbours.rank(queries)
        sizes = self._pool_sizes(ranking)
        ranks = (sizes > (uniforms[0] * sizes[:, -1])[:, None]).argmax(axis=1)
        donors = ranking.at(ranks, uniforms[1])
        residuals = self._usable[donors, (uniforms[2] * self._counts[donors]).astype(int)]
        limits = _MOST_GROWTH * self._pairs.flows[donors] / expected
        corrections.add(_HELD, residuals > limits)
        residuals = np.minimum(residuals, limits)
        bandwidths = self._pool_bandwidths(ranking)
        corrections.add(NARROWED, residuals < bandwidths)
        kernel = uniforms[3 : 3 + gamma_kernel.UNIFORMS]
        return expected * gamma_kernel.gamma_draw(residuals, bandwidths, kernel)  # step 16

    def _expected(self, queries: Floats, uniforms: Floats) -> Floats:
        return self._average(queries)

    def _running_counts(self, nearest: Ints) -> Floats:
        """How many residuals the neighbours have up to each rank; single precision is exact."""
        return self._counts.take(nearest).cumsum(axis=1).astype(np.float32)

    def _bandwidths(self, nearest: Ints) -> Floats:
        """Eq. 6 or 7, for the residuals of each trace's neighbours."""
        count, total, squares = self._sums.take(nearest.T, axis=1).sum(axis=1)
        variance = np.maximum(squares - total**2 / count, 0) / np.maximum(count - 1, 1)
        return gamma_kernel.BANDWIDTH_RULES[self._bandwidth_rule](np.sqrt(variance), count)

    def _predictions(self, queries: Floats) -> Floats:
        """Shaped (query, regression), with NaN where one is not positive."""
        predictions = np.stack([fit(queries) for fit in self._fits.values()], axis=1)
        return np.where(predictions > 0, predictions, np.nan)

    def _average_at(self, queries: Floats) -> Floats:
        predictions = self._predictions(queries)
        average = np.nansum(predictions, axis=1) / np.maximum((predictions > 0).sum(axis=1), 1)
        return self._trusted(average)

    def _trusted(self, expected: Floats) -> Floats:
        return np.clip(expected, self._pairs.flows.min(), trusted_range(self._pairs.flows)[1])

    def summary(self) -> Summary:
        return {"k": self._k, **{name: fit.describe() for name, fit in self._fits.items()}}

    def plots(self) -> list[FitPlot]:
        pairs, along = self._pairs, self._pairs.transect()
        x, queries = along[:, 0], pairs.scaling(along)
        curves = [PlotLayer("rival", name, x, fit(queries)) for name, fit in self._fits.items()]
        years, _ = known = np.nonzero(np.isfinite(self._residuals))
        return [
            FitPlot(
                "The regressions and their average",
                f"The expected flow{' after an average year' if along.shape[1] > 1 else ''}.",
                pairs.feature_titles[0],
                pairs.flow_title,
                [
                    recorded_pairs(pairs),
                    *curves,
                    PlotLayer("fit", "Average", x, self._average(queries)),
                ],
            ),
            FitPlot(
                "Residuals",
                f"Each year has one from each regression; a draw pools the nearest {self._k}.",
                pairs.feature_titles[0],
                "Recorded flow / fitted flow",
                [PlotLayer("record", "Record", pairs.features[years, 0], self._residuals[known])],
            ),
        ]


class _RandomRegression(_Multimodel):
    """The first option of section 2.2.2. The pool of residuals is the same."""

    uniforms = _Multimodel.uniforms + 1

    def __init__(self, pairs: Pairs, settings: MultimodelRegressionSampling, k: int) -> None:
        super().__init__(pairs, settings, k)
        self._surfaces = [Surface(fit, pairs.points) for fit in self._fits.values()]

    def _expected(self, queries: Floats, uniforms: Floats) -> Floats:
        """One of the predictions that the average would take, those above zero."""
        predictions = np.array([surface(queries) for surface in self._surfaces])
        positive = (predictions > 0).cumsum(axis=0)
        picked = (positive > uniforms[self.uniforms - 1] * positive[-1]).argmax(axis=0)
        return self._trusted(predictions[picked, np.arange(len(queries))])
