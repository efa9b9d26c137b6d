"""The nearest-neighbour bootstrap (Lall and Sharma 1996)."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from streamsim_core.arrays import Floats, first_minimum
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.defaults import DEFAULT_SEED
from streamsim_core.errors import StreamSimError, counted, listed
from streamsim_core.estimators.neighbours.distances import (
    DISTANCES,
    Metric,
    fit_metric,
    given_metric,
)
from streamsim_core.estimators.neighbours.leave_one_out import leave_one_out_error
from streamsim_core.estimators.neighbours.resampling import (
    Neighbours,
    gcv_scores,
    k_choices,
    square_root_rule,
)
from streamsim_core.models.frame.basin import stacked
from streamsim_core.models.frame.conditioning import ConditionedModel
from streamsim_core.models.frame.features import Features, Pairs
from streamsim_core.models.frame.fit_plots import DistanceReport, FitPlot, PlotLayer, Summary
from streamsim_core.models.frame.nowak import SiteDisaggregator
from streamsim_core.models.frame.random_streams import CorrectionCounts
from streamsim_core.models.frame.settings import CommaSeparated, NeighbourCount
from streamsim_core.models.frame.simulator import Simulator, SiteSimulator
from streamsim_core.models.frame.stepwise import (
    SeasonSampler,
    StepwiseSimulator,
    neighbour_count,
    recorded_pairs,
)
from streamsim_core.progress import Progress

_Lags = Annotated[
    tuple[Annotated[int, Field(ge=1, le=120)], ...],
    Field(min_length=1),
    CommaSeparated,
    AfterValidator(lambda lags: tuple(sorted(set(lags)))),
]
_Weights = Annotated[
    tuple[Annotated[float, Field(ge=0, le=1000)], ...], Field(min_length=1), CommaSeparated
]
_HIGHEST_ORDER = 6
_YEARS_PER_ORDER = 8


class KnnBootstrap(ConditionedModel):
    """The nearest-neighbour bootstrap of Lall and Sharma (1996).

    The next flow is that of one of the k recorded years whose earlier flows are nearest to the
    trace's (eq. 3), drawn with weight 1/rank. Generalised cross-validation (eq. 9) can choose k
    and the order. The influence weights are Mehrotra and Sharma's (2006).

    Choose it for odd distributions, when only recorded values will do.
    """

    name = "knn"
    label = "k-NN"
    title = "Nearest-neighbour bootstrap"
    summary = (
        "Reshuffles recorded flows by following similar months, which keeps skew, two-peaked "
        "months and curved relations without assuming a distribution. It never makes a flow that "
        "was not recorded, and with one lag its multi-year droughts are too mild."
    )

    most_predictors = 12

    lags: Literal["gcv"] | _Lags = Field(
        (1,),
        title="Lags",
        description="Which earlier steps must be similar, such as 1, 2 and 12. With gcv, "
        f"cross-validation chooses each month's order, up to {_HIGHEST_ORDER}.",
    )
    past_year: bool = Field(
        False,
        title="Use the past 12 months' total",
        description="Also match the total of the past 12 months, for longer memory.",
    )
    k: Literal["sqrt", "gcv", "best"] | NeighbourCount = Field(
        "sqrt",
        title="Neighbours (k)",
        description="How many similar years to draw from: the square root of the number of "
        "years (sqrt), the best by cross-validation (gcv), the best together with the "
        "distance's weights (best), or a number.",
        examples=[8],
    )
    distance: Literal["plain", "mahalanobis", "regression", "influence"] = Field(
        "plain",
        title="Distance",
        description="How features are weighed: equally (plain), by their covariance "
        "(mahalanobis), by their regression slopes, or by Mehrotra and Sharma's influence weights.",
    )
    weights: Literal["equal"] | _Weights = Field(
        "equal",
        title="Your own weights",
        description="How much each standardised feature counts in the plain distance: one number "
        "for each lag from the shortest, then the past 12 months' total, then each predictor.",
        examples=[(1,)],
    )
    likelihood: Literal["paper", "tempered"] = Field(
        "paper",
        title="Likelihood",
        description="Of the influence weights: the paper's, or a flatter one (tempered) that is "
        "sampled by four chains and converges more readily.",
    )
    iterations: int = Field(
        3000,
        ge=200,
        le=100_000,
        title="Sampler iterations",
        description="How long the influence weights are sampled for, in each month.",
    )

    def _fit_site(self, series: SiteSeries, progress: Progress) -> SiteSimulator:
        highest = min(_HIGHEST_ORDER, series.whole_years // _YEARS_PER_ORDER)
        lags = tuple(range(1, highest + 1)) if self.lags == "gcv" else self.lags
        features = Features(lags, self.past_year).suited_to(series)
        orders = range(1, len(lags) + 1) if self.lags == "gcv" else [len(features.lags)]
        choices = [features.lags[:order] for order in orders]
        supply = self._predictors(series)
        self._check_weights(features, series.predictors.names if supply else [])
        return StepwiseSimulator(
            series,
            features,
            lambda pairs: _Bootstrap(pairs, features, choices, self),
            progress,
            supply,
        )

    def _check_weights(self, features: Features, predictors: Sequence[str]) -> None:
        if self.weights == "equal":
            return
        if self.distance != "plain" or self.lags == "gcv":
            raise StreamSimError(
                "Your own weights need the plain distance and a list of lags. Choose those, or "
                "set weights to equal."
            )
        total = ["the past 12 months' total"] * features.past_year
        names = [*(f"lag {lag}" for lag in features.lags), *total, *predictors]
        if len(self.weights) != len(names):
            raise StreamSimError(
                f"Give {counted(len(names), 'weight')}, not {len(self.weights)}: "
                f"for {listed(names, len(names))}."
            )
        if not any(self.weights):
            raise StreamSimError("Every weight is 0. Give at least one feature some weight.")

    def _fit_together(self, all_series: Sequence[SiteSeries], progress: Progress) -> Simulator:
        spreads = np.nanstd(stacked(all_series), axis=0).mean(axis=0)
        note = "Neighbours were found by the sites' standardised sum; each gives all its flows."
        return SiteDisaggregator(
            all_series,
            spreads.mean() / spreads,
            lambda s: self._fit_site(s, progress),
            note,
            exact=True,
        )


class _Bootstrap(SeasonSampler):
    uniforms = 2
    copies_record = True

    def __init__(
        self,
        pairs: Pairs,
        features: Features,
        lag_choices: list[tuple[int, ...]],
        settings: KnnBootstrap,
    ) -> None:
        self._pairs, self._features, self._lag_choices = pairs, features, lag_choices
        self._settings = settings
        rule = "sqrt" if settings.k == "best" else settings.k
        fixed_k = None if rule == "gcv" else neighbour_count(rule, pairs)
        self._largest_k = min(len(pairs), max(4 * square_root_rule(len(pairs)), fixed_k or 0))
        self._choice, chosen_k = self._cross_validate(fixed_k)
        self._used = self._columns(lag_choices[self._choice])
        most = len(pairs) - 1  # a year is not its own neighbour while the distance is fitted
        self._ks = k_choices(len(pairs), most) if settings.k == "best" else (min(chosen_k, most),)
        self._metric = self._fit_metric(settings.distance)
        k = self._metric.k if settings.k == "best" else chosen_k
        self._neighbours = Neighbours(self._metric(pairs.features[:, self._used]), k)
        if self._metric.influence and not self._metric.influence.converged:
            self.notes = ("The influence weights have not converged: raise the iterations.",)

    def draw(self, features: Floats, uniforms: Floats, corrections: CorrectionCounts) -> Floats:
        queries = self._metric(features[:, self._used])
        donors = self._neighbours.draw(queries, uniforms[0], uniforms[1])
        corrections.source_years.append(self._pairs.years[donors])
        return self._pairs.flows[donors]

    def distances(self) -> DistanceReport | None:
        if self._settings.distance == "plain" or len(self._used) == 1:
            return None
        pairs, in_use = self._pairs, self._settings.distance
        metrics = {d: self._metric if d == in_use else self._fit_metric(d) for d in DISTANCES}
        features, flows = pairs.features[:, self._used], pairs.flows / pairs.flows.std(ddof=1)
        errors = {d: leave_one_out_error(m(features), flows, m.k) for d, m in metrics.items()}
        return DistanceReport([pairs.feature_titles[c] for c in self._used], metrics, errors)

    def _fit_metric(self, distance: str) -> Metric:
        features, flows = self._pairs.features[:, self._used], self._pairs.flows
        settings = self._settings
        if settings.weights != "equal":
            return given_metric(np.array(settings.weights), features, flows, self._ks)
        return fit_metric(
            distance,
            features,
            flows,
            self._ks,
            seed=DEFAULT_SEED,
            iterations=settings.iterations,
            likelihood=settings.likelihood,
        )

    def _cross_validate(self, fixed_k: int | None) -> tuple[int, int]:
        """Which choice of lags, and which k, to use."""
        if fixed_k is None:
            choice, column = divmod(first_minimum(self._gcv), self._gcv.shape[1])
            return choice, column + 2
        if len(self._lag_choices) == 1:
            return 0, fixed_k
        return first_minimum(self._gcv[:, max(fixed_k, 2) - 2]), fixed_k

    @cached_property
    def _gcv(self) -> Floats:
        """GCV as a share of the flows' variance, for each choice of lags and each k from 2."""
        flows = self._pairs.flows / self._pairs.flows.std(ddof=1)
        points = [self._pairs.points[:, self._columns(lags)] for lags in self._lag_choices]
        if self._settings.weights != "equal":
            weights = np.array(self._settings.weights)
            points = [points[0] * np.sqrt(weights / weights.max())]
        return np.array([gcv_scores(p, flows, self._largest_k) for p in points])

    def _columns(self, lags: tuple[int, ...]) -> list[int]:
        return [*range(len(lags)), *range(len(self._features.lags), self._pairs.features.shape[1])]

    def summary(self) -> Summary:
        return {"k": self._neighbours.k, "Lags": _spelled(self._lag_choices[self._choice])}

    def plots(self) -> list[FitPlot]:
        pairs, k = self._pairs, self._neighbours.k
        ks = np.arange(2.0, self._largest_k + 1)
        curves = [
            PlotLayer(
                "fit" if index == self._choice else "rival", f"Lags {_spelled(lags)}", ks, scores
            )
            for index, (lags, scores) in enumerate(zip(self._lag_choices, self._gcv, strict=True))
        ]
        in_use = PlotLayer("choice", f"k = {k}", ks[ks == k], self._gcv[self._choice, ks == k])
        return [
            FitPlot(
                "GCV against k",
                "Lower is better; above 1, the past says less than the month's mean does.",
                "Neighbours (k)",
                "GCV / variance of the flows",
                [*curves, in_use],
            ),
            FitPlot(
                "The pairs that are resampled",
                f"Each flow is that of one of the {k} recorded years that began most alike.",
                pairs.feature_titles[0],
                pairs.flow_title,
                [recorded_pairs(pairs)],
            ),
        ]


def _spelled(lags: tuple[int, ...]) -> str:
    return ", ".join(map(str, lags))
