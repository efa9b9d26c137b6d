"""A generated sample that the kernel and regression tests share."""

import numpy as np


def curved(count=40, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.standard_normal((count, 2))
    return points, np.sin(1.5 * points[:, 0]) + 0.5 * points[:, 1] + rng.normal(0, 0.2, count)
