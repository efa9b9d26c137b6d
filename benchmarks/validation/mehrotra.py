"""Mehrotra and Sharma (2006): influence weights, and downscaling with them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.validation import influence_cases
from benchmarks.validation.reference import shared
from benchmarks.validation.report import Claim, Result, Table, figures, joined
from streamsim_core.arrays import Floats
from streamsim_core.downscaling.evaluation import evaluate, summary
from streamsim_core.downscaling.held_out import held_out_errors
from streamsim_core.downscaling.library import AnalogueLibrary, build_library
from streamsim_core.downscaling.resampling import fit_distance
from streamsim_core.downscaling.scores import ALL_DAYS, AMOUNT, EXPECTED
from streamsim_core.downscaling.settings import MatchingOptions, SamplingOptions
from streamsim_core.downscaling.tables import read_predictors, read_rain
from streamsim_core.estimators.neighbours.distances import TITLES, Metric, fit_metric
from streamsim_core.estimators.neighbours.leave_one_out import leave_one_out_means
from streamsim_core.estimators.neighbours.resampling import square_root_rule

_SAMPLES = 12
_ITERATIONS = 15_000
_ORDER = ("influence", "plain", "mahalanobis", "regression")  # the paper's
_REDUNDANT, _FIRST_LAG = 0.1, 0.85
# Slope and intercept at or below the threshold, then above it.
_TABLE_3 = {
    "sample": (0.700, 0.317, -0.543, -1.430),
    "influence": (0.626, 0.217, -0.830, -1.154),
    "plain": (0.322, -0.200, -0.856, -0.782),
    "mahalanobis": (0.303, -0.228, -0.887, -0.741),
    "regression": (0.456, -0.010, -1.012, -0.843),
}


@dataclass(frozen=True)
class _Trial:
    """One sample, with each distance fitted to it and its leave-one-out predictions."""

    X: Floats
    y: Floats
    metrics: dict[str, Metric]
    predicted: dict[str, Floats]

    def error(self, distance: str) -> float:
        return float(np.mean((self.y - self.predicted[distance]) ** 2))

    def lines(self, name: str) -> Floats:
        values, before = self.predicted.get(name, self.y), self.X[:, 0]
        return np.hstack([np.polyfit(before[s], values[s], 1) for s in (before <= 0, before > 0)])


def table_1() -> Result:
    weights = {"influence": (0.500, 0.470, 0.020, 0.010), "regression": (0.506, 0.490, 0.004, 0)}
    return _beside(_trials(influence_cases.linear), weights, (0.64, 0.84, 0.85, 0.68), [2, 3])


def tables_2_and_3() -> Result:
    weights = {
        "influence": (0.909, 0.008, 0.006, 0.020, 0.026, 0.031),
        "regression": (0.288, 0.422, 0.030, 0.049, 0.060, 0.151),
    }
    trials = _trials(influence_cases.setar)
    table_2 = _beside(trials, weights, (0.41, 0.56, 0.59, 0.47), [1, 2, 3, 4, 5])
    ours = {name: np.median([t.lines(name) for t in trials], axis=0) for name in _TABLE_3}
    rows = [
        [
            TITLES.get(name, "The sample"),
            *(joined(lines[at : at + 2]) for at in (0, 2) for lines in (paper, ours[name])),
        ]
        for name, paper in _TABLE_3.items()
    ]
    header = ["", "Paper, z ≤ 0", "Ours, z ≤ 0", "Paper, z > 0", "Ours, z > 0"]
    misses = {d: float(np.abs(ours[d] - ours["sample"]).mean()) for d in _ORDER}
    first = _median_weights(trials, "influence")[0]
    claims = [
        Claim(f"The first lag weighs at least {_FIRST_LAG}", f"{first:.3f}", first >= _FIRST_LAG),
        _w_is_least("W's lines are the closest to the sample's", misses),
    ]
    return Result([*table_2.tables, Table(header, rows)], [*table_2.claims, *claims])


def table_4() -> Result:
    weights = {
        "influence": (0.505, 0.354, 0.139, 0.001),
        "regression": (0.351, 0.407, 0.240, 0.002),
    }
    return _beside(_trials(influence_cases.collinear), weights, (0.52, 0.65, 0.96, 0.55), [3])


def iberian_winters() -> AnalogueLibrary:
    folder = shared("data", "downscaling")
    rain = read_rain((folder / "rain.csv").read_bytes())
    return build_library(
        rain, read_predictors((folder / "predictors.csv").read_bytes()), MatchingOptions()
    )


def downscaling() -> Result:
    library, effort = iberian_winters(), SamplingOptions()
    metrics = {d: fit_distance(d, library, effort) for d in _ORDER}
    numbers = summary({d: evaluate(library, metric, effort) for d, metric in metrics.items()})
    titles, won = [TITLES[distance] for distance in _ORDER], numbers["stations_won"]
    errors = [
        [
            name,
            *(f"{value:#.3g}".rstrip(".") + f" ({won[name][d]:.0%})" for d, value in row.items()),
        ]
        for name, row in numbers["errors"].items()
    ]
    weights = [
        [name, *figures(metrics[d].weights[at] for d in ("influence", "regression"))]
        for at, name in enumerate(library.names)
    ]
    tables = [
        Table([f"MSE on {len(library.dates):,} days", *titles], errors),
        Table(["Success rate", *titles], _rows(numbers["success"], 3)),
        Table(["Free run", "Record", *titles], _rows(numbers["free_run"], 2)),
        Table(["Weight", titles[0], titles[3]], weights),
    ]
    failures = {distance: 1 - rate for distance, rate in numbers["success"][ALL_DAYS].items()}
    chain = metrics["influence"].influence
    assert chain
    mixing = f"R-hat {chain.r_hat:.2f}, with {chain.acceptance_rate:.1%} of proposals accepted"
    claims = [
        _w_is_least("W has the least error in the expected amount", numbers["errors"][EXPECTED]),
        _w_is_least("W has the least error in daily amounts", numbers["errors"][AMOUNT]),
        _w_is_least("W is least often wrong about wet or dry", failures),
        Claim("The four chains converge", mixing, chain.converged),
    ]
    return Result(tables, claims)


def unseen_years() -> Result:
    found = held_out_errors(iberian_winters(), SamplingOptions())
    rows = {"Expected amount (mm²)": found.errors, "95% margin against plain": found.margins}
    cells = [[name, *figures(values[d] for d in _ORDER)] for name, values in rows.items()]
    claim = _w_is_least("W has the least error on unseen years", found.errors)
    return Result([Table(["Unseen years", *(TITLES[d] for d in _ORDER)], cells)], [claim])


def _trials(case: Callable[[int], tuple[Floats, Floats]]) -> list[_Trial]:
    trials = []
    for X, y in map(case, range(_SAMPLES)):
        k = square_root_rule(len(y))
        metrics = {
            d: fit_metric(d, X, y, [k], iterations=_ITERATIONS, likelihood="paper") for d in _ORDER
        }
        predicted = {d: leave_one_out_means(metric(X), y, k) for d, metric in metrics.items()}
        trials.append(_Trial(X, y, metrics, predicted))
    return trials


def _median_weights(trials: Sequence[_Trial], distance: str) -> Floats:
    return np.median([trial.metrics[distance].weights for trial in trials], axis=0)


def _beside(
    trials: Sequence[_Trial],
    paper_weights: Mapping[str, Sequence[float]],
    paper_errors: Sequence[float],
    redundant: list[int],
) -> Result:
    errors = {d: float(np.median([trial.error(d) for trial in trials])) for d in _ORDER}
    weights = {
        d: [joined(paper, 3), joined(_median_weights(trials, d), 3)]
        for d, paper in paper_weights.items()
    } | {"plain": ["equal"] * 2, "mahalanobis": ["–"] * 2}
    rows = [
        [TITLES[d], *weights[d], *figures([paper, errors[d]])]
        for d, paper in zip(_ORDER, paper_errors, strict=True)
    ]
    header = ["Distance", "Paper's weights", "Our weights", "Paper's MSE", "Our MSE"]
    idle = _median_weights(trials, "influence")[redundant]
    chains = [trial.metrics["influence"].influence for trial in trials]
    converged = sum(chain.converged for chain in chains if chain)
    claims = [
        _w_is_least("W has the least error", errors),
        Claim(
            f"Redundant weights are under {_REDUNDANT}", joined(idle, 3), idle.max() < _REDUNDANT
        ),
        Claim("Every chain converges", f"{converged} of {len(chains)}", converged == len(chains)),
    ]
    return Result([Table(header, rows)], claims)


def _w_is_least(text: str, values: Mapping[str, float]) -> Claim:
    rival = min(_ORDER[1:], key=values.__getitem__)
    evidence = f"{values['influence']:.3f}; {TITLES[rival]} {values[rival]:.3f}"
    return Claim(text, evidence, values["influence"] < values[rival])


def _rows(section: Mapping[str, Mapping[str, float]], digits: int) -> list[list[str]]:
    return [[name, *figures(values.values(), digits)] for name, values in section.items()]


EXPERIMENTS = (table_1, tables_2_and_3, table_4, downscaling, unseen_years)
