"""The three synthetic cases of Mehrotra and Sharma (2006), as predictors and predictand."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamsim_core.arrays import Floats

_LAGS, _WARM_UP = 6, 100


def linear(seed: int) -> tuple[Floats, Floats]:
    """Eq. 12: the third and fourth predictors are redundant."""
    random = np.random.default_rng(seed)
    X = random.standard_normal((200, 4))
    return X, X[:, 0] + X[:, 1] + random.normal(0, 0.7, 200)


def setar(seed: int) -> tuple[Floats, Floats]:
    """Eq. 13: of six lags, only the first matters."""
    z = np.random.default_rng(seed).normal(0, 0.6, _WARM_UP + _LAGS + 300)
    for i in range(1, len(z)):
        z[i] += 0.4 + 0.8 * z[i - 1] if z[i - 1] <= 0 else -1.5 - 0.5 * z[i - 1]
    newest_first = sliding_window_view(z[_WARM_UP:], _LAGS + 1)[:, ::-1]
    return newest_first[:, 1:], newest_first[:, 0]


def collinear(seed: int) -> tuple[Floats, Floats]:
    """Eq. 14: the second predictor follows the first, and the fourth is redundant."""
    random = np.random.default_rng(seed)
    X = random.standard_normal((200, 4))
    X[:, 1] = X[:, 0] * random.uniform(0, 2, 200)
    return X, X[:, :3].sum(axis=1) + random.normal(0, 0.5, 200)
