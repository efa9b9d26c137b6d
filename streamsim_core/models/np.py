"""NP(p): draws from a kernel estimate of the conditional density (Sharma et al. 1997)."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.special import log_ndtr, ndtri, ndtri_exp

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.estimators.kernels import gaussian
from streamsim_core.estimators.kernels.order import leave_one_out_errors, simplest_adequate
from streamsim_core.estimators.surface import trusted_range
from streamsim_core.models.frame.features import Features, Pairs
from streamsim_core.models.frame.fit_plots import FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.random_streams import CorrectionCounts
from streamsim_core.models.frame.simulator import SiteSimulator
from streamsim_core.models.frame.stepwise import SeasonSampler, StepwiseSimulator, recorded_pairs
from streamsim_core.progress import Progress

_REDRAWN = "Negative flows redrawn from the positive part of their kernel"
_DENSITY_GRID = 50
_HIGHEST_ORDER = 4
_YEARS_PER_ORDER = 10


class KernelModel(Model):
    """What NP and NPL share: everything but the features."""

    bandwidth: Literal["lscv", "reference"] | Annotated[float, Field(ge=0.01, le=2)] = Field(
        "lscv",
        title="Bandwidth",
        description="How far the recorded flows are smoothed, in standard deviations: each "
        "month's best by cross-validation (lscv), the Gaussian reference, or a number.",
        examples=[0.4],
    )
    variance_correction: bool = Field(
        False,
        title="Correct the variance",
        description="Smoothing adds variance; shrink the density so that it has the record's.",
    )

    @abstractmethod
    def _features(self, series: SiteSeries) -> Features: ...

    def _fit_sampler(self, pairs: Pairs, series: SiteSeries) -> SeasonSampler:
        return _KernelSlice(pairs, self, series)

    def _fit_site(self, series: SiteSeries, progress: Progress) -> SiteSimulator:
        return StepwiseSimulator(
            series, self._features(series), lambda p: self._fit_sampler(p, series), progress
        )


class KernelNonparametric(KernelModel):
    """NP(p), the kernel model of Sharma, Tarboton and Lall (1997).

    A Gaussian kernel estimate of the joint density of a flow and the p flows before it is sliced
    at the trace's past, and the flow is drawn from that conditional density. The bandwidth comes
    from least-squares cross-validation (eq. 15) or the Gaussian reference (eq. 12). Leave-one-out
    cross-validation can choose each month's p, as the paper's conclusions propose.

    Choose it for two-peaked months and curved relations, when new values are wanted.
    """

    name = "np"
    label = "NP"
    title = "Kernel nonparametric model"
    summary = (
        "Smooths the recorded pairs of months into a density and draws from it, so it makes new "
        "flows while keeping two-peaked months and curved relations. Smoothing adds variance and "
        "blurs the lowest flows, and at order 1 it has no memory from year to year."
    )

    order: Literal["cv"] | Annotated[int, Field(ge=1, le=120)] = Field(
        1,
        title="Order",
        description="How many earlier steps a flow depends on. With cv, cross-validation chooses "
        f"each month's order, up to {_HIGHEST_ORDER}.",
    )

    def _features(self, series: SiteSeries) -> Features:
        highest = min(_HIGHEST_ORDER, series.whole_years // _YEARS_PER_ORDER)
        return Features(tuple(range(1, (highest if self.order == "cv" else self.order) + 1)))

    def _fit_sampler(self, pairs: Pairs, series: SiteSeries) -> SeasonSampler:
        sampler = _ChosenOrder if self.order == "cv" else _KernelSlice
        return sampler(pairs, self, series)


class _KernelSlice(SeasonSampler):
    uniforms = 3

    def __init__(self, pairs: Pairs, settings: KernelModel, series: SiteSeries) -> None:
        self._pairs = pairs
        self._keeps_negatives = series.has_negatives
        self._recorded = np.c_[pairs.features, pairs.flows]
        self._bandwidth = _chosen_bandwidth(settings.bandwidth, self._recorded)
        self._joint = self._recorded
        if settings.variance_correction:  # undoes eq. B5's factor
            mean = self._recorded.mean(axis=0)
            self._joint = mean + (self._recorded - mean) / np.sqrt(1 + self._bandwidth**2)
        features, flows = self._joint[:, :-1], self._joint[:, -1]
        self._kernel = gaussian.ConditionalKernel(features, flows, self._bandwidth)
        # The slices' centres move linearly with the features, which would feed on itself.
        self._trusted = trusted_range(pairs.features)

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        slices, centres = self._kernel.draw(features.clip(*self._trusted), uniforms[0])
        flows = centres + self._kernel.sd * ndtri(uniforms[1])  # eq. 22
        if self._keeps_negatives:
            return flows
        flows[self._pairs.flows[slices] == 0] = 0
        negative = flows < 0
        corrections.add(_REDRAWN, negative)
        if negative.any():
            flows[negative] = _above_zero(centres[negative], self._kernel.sd, uniforms[2, negative])
        return flows

    def summary(self) -> Summary:
        return {
            "Bandwidth": self._bandwidth,
            "Gaussian reference": gaussian.reference_bandwidth(self._recorded),
        }

    def plots(self) -> list[FitPlot]:
        chosen = np.array([self._bandwidth])
        tried = np.union1d(gaussian.bandwidths_to_try(self._recorded), chosen)
        scores = gaussian.lscv_scores(self._recorded, tried)
        lscv = FitPlot(
            "LSCV against bandwidth",
            "Lower is better. The search runs from 0.25 to 1.1 times the Gaussian reference.",
            "Bandwidth (standard deviations)",
            "LSCV score",
            [
                PlotLayer("fit", "LSCV", tried, scores),
                PlotLayer(
                    "choice", f"In use: {self._bandwidth:.2f}", chosen, scores[tried == chosen]
                ),
            ],
        )
        return [lscv] if is_constant(self._recorded[:, 0]) else [self._joint_density(), lscv]

    def _joint_density(self) -> FitPlot:
        points = self._joint[:, [0, -1]]
        low, high = trusted_range(self._recorded[:, [0, -1]])
        x, y = np.linspace(low if self._keeps_negatives else low.clip(0), high, _DENSITY_GRID).T
        grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        heights = gaussian.GaussianKernel(points, self._bandwidth).density(grid).reshape(len(y), -1)
        return FitPlot(
            "Joint density",
            "Each flow is drawn from the vertical slice above the flow before it.",
            self._pairs.feature_titles[0],
            self._pairs.flow_title,
            [PlotLayer("density", "Density", x, y, heights), recorded_pairs(self._pairs)],
        )


class _ChosenOrder(_KernelSlice):
    """A slice on as many of the lags as predict the flows that were left out."""

    def __init__(self, pairs: Pairs, settings: KernelModel, series: SiteSeries) -> None:
        candidates = [
            replace(pairs, features=pairs.features[:, :order])
            for order in range(1, pairs.features.shape[1] + 1)
        ]
        losses = np.array([_losses(each, settings.bandwidth) for each in candidates])
        self._scores, self._order = losses.mean(axis=1), simplest_adequate(losses) + 1
        super().__init__(candidates[self._order - 1], settings, series)

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        return super().draw(features[:, : self._order], uniforms, corrections)

    def summary(self) -> Summary:
        return {"Order": self._order, **super().summary()}

    def plots(self) -> list[FitPlot]:
        orders = np.arange(1.0, len(self._scores) + 1)
        used = orders == self._order
        by_order = FitPlot(
            "Error against order",
            "Lower is better. The lowest order within a standard error of the best is used.",
            "Order",
            "Leave-one-out error / variance",
            [
                PlotLayer("fit", "Mean squared error", orders, self._scores),
                PlotLayer("choice", f"In use: {self._order}", orders[used], self._scores[used]),
            ],
        )
        return [*super().plots(), by_order]


def _losses(pairs: Pairs, setting: str | float) -> Floats:
    """Each flow's squared leave-one-out error, as a share of the flows' variance."""
    bandwidth = _chosen_bandwidth(setting, np.c_[pairs.features, pairs.flows])
    errors = leave_one_out_errors(pairs.features, pairs.flows, bandwidth)
    return errors**2 / pairs.flows.var(ddof=1)


def _chosen_bandwidth(setting: str | float, points: Floats) -> float:
    if setting == "lscv":
        return gaussian.best_bandwidth(points)
    return gaussian.reference_bandwidth(points) if setting == "reference" else float(setting)


def _above_zero(centres: Floats, sd: float, uniforms: Floats) -> Floats:
    """Truncated normal draws: what redrawing until positive gives, without the endless loop."""
    sd = max(sd, 1e-100)  # a month that follows the last exactly has none
    return np.maximum(centres - sd * ndtri_exp(np.log(uniforms) + log_ndtr(centres / sd)), 0)
