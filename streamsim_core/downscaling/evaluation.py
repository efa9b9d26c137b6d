"""How well one distance downscales the record, and how several compare."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.downscaling.climate import (
    SPELLS,
    RainStatistic,
    pair_correlations,
    spell_lengths,
)
from streamsim_core.downscaling.library import AnalogueLibrary
from streamsim_core.downscaling.period import recorded_period
from streamsim_core.downscaling.resampling import day_ahead, free_run
from streamsim_core.downscaling.scores import mean_square_errors, shares_won, success_rates
from streamsim_core.downscaling.settings import SamplingOptions
from streamsim_core.estimators.neighbours.distances import Metric
from streamsim_core.progress import Progress, part_of, silent


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`errors` and `success`, by station, are from the day-ahead test; the rest from a free run."""

    metric: Metric
    errors: dict[str, Floats]
    success: dict[str, Floats]
    spells: dict[str, RainStatistic]
    correlations: RainStatistic
    mean_rain: RainStatistic


def evaluate(
    library: AnalogueLibrary, metric: Metric, sampling: SamplingOptions, progress: Progress = silent
) -> Evaluation:
    """Score one distance on the library's own days, by `day_ahead` and by `free_run`."""
    tested, expected = day_ahead(library, metric, sampling, part_of(progress, 0, 2))
    free = free_run(library, metric, recorded_period(library), sampling, part_of(progress, 1, 2))
    each = range(sampling.realisations)
    recorded = spell_lengths(library.rain, library.dates)
    simulated = np.array([spell_lengths(free.rain(index), free.dates) for index in each])
    correlations = np.array([pair_correlations(free.rain(index)) for index in each])
    return Evaluation(
        metric,
        mean_square_errors(tested, expected),
        success_rates(tested),
        {
            name: RainStatistic(recorded[index], simulated[:, index])
            for index, name in enumerate(SPELLS)
        },
        RainStatistic(pair_correlations(library.rain), correlations),
        RainStatistic(
            library.rain.mean(axis=0), np.array([free.rain(i).mean(axis=0) for i in each])
        ),
    )


def summary(evaluations: Mapping[str, Evaluation]) -> dict[str, dict[str, dict[str, float]]]:
    """Means over the stations, by section, then measure, then distance (or "record")."""
    first = next(iter(evaluations.values()))
    errors = {a: {name: e.errors[a] for name, e in evaluations.items()} for a in first.errors}
    success = {c: {name: e.success[c] for name, e in evaluations.items()} for c in first.success}
    statistics = {"Mean rain (mm)": {name: e.mean_rain for name, e in evaluations.items()}}
    statistics |= {s: {name: e.spells[s] for name, e in evaluations.items()} for s in SPELLS}
    if first.correlations.recorded.size:
        statistics["Correlation between stations"] = {
            n: e.correlations for n, e in evaluations.items()
        }
    return {
        "errors": {attribute: _means(values) for attribute, values in errors.items()},
        "stations_won": {attribute: shares_won(values) for attribute, values in errors.items()},
        "success": {condition: _means(values) for condition, values in success.items()},
        "free_run": {name: _means(_beside_record(values)) for name, values in statistics.items()},
    }


def _beside_record(statistics: Mapping[str, RainStatistic]) -> dict[str, Floats]:
    recorded = next(iter(statistics.values())).recorded
    return {
        "record": recorded,
        **{name: statistic.typical for name, statistic in statistics.items()},
    }


def _means(values: Mapping[str, Floats]) -> dict[str, float]:
    """Without what is defined at no station."""
    return {name: float(np.nanmean(v)) for name, v in values.items() if np.isfinite(v).any()}
