"""The papers' test processes, whose true behaviour is known."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.record import Record
from streamsim_core.models.frame.model import Model

SEED = 1
_WARM_UP = 100


@dataclass(frozen=True)
class Process:
    """x = intercept + slope * (the x before) + noise, with one line on either side of zero."""

    below: tuple[float, float]
    above: tuple[float, float]
    noise: float

    def expected(self, before: Floats) -> Floats:
        low, high = (intercept + slope * before for intercept, slope in (self.below, self.above))
        return np.where(before <= 0, low, high)

    def samples(self, count: int, length: int) -> Floats:
        """Shaped (sample, step)."""
        values = self.noise * np.random.default_rng(SEED).normal(size=(_WARM_UP + length, count))
        for step in range(1, len(values)):
            values[step] += self.expected(values[step - 1])
        return values[_WARM_UP:].T

    def joint_density(self, grid: Floats) -> Floats:
        """The stationary density of (the x before, x) on an even grid that covers it."""
        spacing = grid[1] - grid[0]
        scores = (grid - self.expected(grid)[:, None]) / self.noise
        transition = np.exp(-0.5 * scores**2) / (self.noise * np.sqrt(2 * np.pi))
        marginal = np.linalg.matrix_power(transition * spacing, _WARM_UP)[len(grid) // 2]
        density: Floats = marginal[:, None] * transition / (marginal.sum() * spacing)
        return density


def ar1(slope: float) -> Process:
    """With zero mean and unit variance."""
    return Process((0, slope), (0, slope), np.sqrt(1 - slope**2))


SETAR = Process(below=(0.4, 0.8), above=(-1.5, -0.5), noise=1)


def traces_from(model: Model, sample: Floats, traces: int, seed: int = SEED) -> Floats:
    """Fit the sample as an annual record, and simulate (trace, step) of its length."""
    record = Record(sample[:, None], np.datetime64("1001-01"), "annual", ("x",))
    return model.fit(record).simulate(traces, len(sample), seed).flows[:, :, 0, 0]
