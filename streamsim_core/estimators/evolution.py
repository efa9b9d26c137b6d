"""Differential evolution (Storn and Price 1997), for several problems in step."""

from collections.abc import Callable

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.progress import Progress, silent, tracked

_MEMBERS = 40
_GENERATIONS = 50
_ELITE = 6
_CROSSOVER = 0.9


def minimise_together(
    losses: Callable[[Floats], Floats], parameters: int, problems: int, progress: Progress = silent
) -> Floats:
    """The best point in the unit cube for each of several problems, always from the same seed.

    SciPy's search takes one problem at a time. Where a loss is a loop over time, its cost lies in
    the number of calls, and solving three problems together costs little more than one.

    Parameters
    ----------
    losses
        From points (parameter, problem, member) to their losses (problem, member).
    parameters, problems
        How many there are.

    Returns
    -------
    Points shaped (parameter, problem).
    """
    random = np.random.default_rng(0)
    points = random.random((parameters, problems, _MEMBERS))
    scores = losses(points)
    for _ in tracked(range(_GENERATIONS), progress):
        elite = scores.argsort(axis=1)[:, random.integers(_ELITE, size=_MEMBERS)]
        pull = np.take_along_axis(points, elite[None], axis=2) - points
        one, other = (points[..., random.permutation(_MEMBERS)] for _ in range(2))
        moved = points + random.uniform(0.4, 0.9, _MEMBERS) * (pull + one - other)
        moved = np.where((moved < 0) | (moved > 1), (points + moved.clip(0, 1)) / 2, moved)
        trials = np.where(random.random(points.shape) < _CROSSOVER, moved, points)
        tried = losses(trials)
        points, scores = np.where(tried < scores, trials, points), np.minimum(tried, scores)
    return points[:, np.arange(problems), scores.argmin(axis=1)]
