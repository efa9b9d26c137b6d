"""The gamma kernel of Salas and Lee, as Li and Singh (2014) give it in eqs. 5 to 7.

The kernel on a value e has mean e and standard deviation h, and is never negative.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import gammaincinv, gammaln, ndtri, xlogy

from streamsim_core.arrays import Floats

BANDWIDTH_RULES: dict[str, Callable[[Any, Any], Any]] = {
    "h1": lambda sd, count: sd / (0.5 * np.sqrt(count)),
    "h2": lambda sd, count: sd / count**0.25,
}
_NARROWEST = 1e6  # a centre over its bandwidth; beyond this the gamma functions lose all precision
UNIFORMS = 3
"""How many uniform numbers `gamma_draw` takes."""


def gamma_density(sample: Floats, grid: Floats, bandwidth: float) -> Floats:
    """The gamma kernel density estimate of each sample (Li and Singh 2014, eq. 5).

    Parameters
    ----------
    sample
        Shaped (..., value), in any unit. NaN is skipped. A zero is a mass of its own, which adds
        nothing to the density.
    grid
        Where to evaluate it, in the same unit.
    bandwidth
        The kernel's standard deviation h, in the same unit; see `BANDWIDTH_RULES`.

    Returns
    -------
    Probability per unit, shaped (..., grid).
    """
    centres = np.where(sample > 0, sample, 1.0)
    widths = np.clip(bandwidth, centres / _NARROWEST, centres)
    shape, rate = (centres / widths) ** 2, centres / widths**2
    constant = np.where(sample > 0, shape * np.log(rate) - gammaln(shape), -np.inf)
    sums = [np.exp(constant + xlogy(shape - 1, at) - rate * at).sum(axis=-1) for at in grid]
    return np.stack(sums, axis=-1) / np.isfinite(sample).sum(axis=-1, keepdims=True)


def gamma_draw(centres: Floats, bandwidth: Floats | float, uniforms: Floats) -> Floats:
    """A draw from the gamma kernel on each centre (Li and Singh 2014, eq. 5).

    Parameters
    ----------
    centres
        The kernels' means, shaped (draw,), in any unit. A centre of zero gives zero.
    bandwidth
        Their standard deviation, in the same unit. A kernel wider than its centre would be a spike
        at zero with a huge tail, so it is narrowed.
    uniforms
        Shaped (`UNIFORMS`, draw).
    """
    shape = np.clip(centres / np.maximum(bandwidth, 1e-300), 1, _NARROWEST) ** 2
    return centres * _standard_gamma(shape, uniforms) / shape


def _standard_gamma(shape: Floats, uniforms: Floats) -> Floats:
    """One try of Marsaglia and Tsang's (2000) method, then the slow inverse if it is rejected.

    That is exact, and takes a fixed count of uniform numbers, which a loop of tries would not.
    """
    level, normal = shape - 1 / 3, ndtri(uniforms[0])
    root = np.maximum(1 + normal / np.sqrt(9 * level), 1e-100)
    cube = root * root * root
    rejected = np.log(uniforms[1]) >= normal * normal / 2 + level * (1 - cube + np.log(cube))
    draws = level * cube
    draws[rejected] = gammaincinv(shape[rejected], uniforms[2, rejected])
    return draws
