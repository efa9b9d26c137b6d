"""Kernel regressions on standardised data: LS-SVR and the relevance vector machine."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from streamsim_core.arrays import Floats, first_minimum
from streamsim_core.estimators.regression.sparse_bayes import sparse_bayes
from streamsim_core.estimators.scaling import squared_distances

Kernel = Callable[[Floats, Floats, float], Floats]
# Smoothest first, so that it wins a tie. Widths are in standard deviations.
WIDTHS = (16.0, 8.0, 4.0, 2.0, 1.0)
REGULARISATIONS = 10 ** np.arange(-2, 3.1, 0.5)


def linear(queries: Floats, points: Floats, _width: float) -> Floats:
    """The kernel x · y, shaped (query, point)."""
    return queries @ points.T


def gaussian(queries: Floats, points: Floats, width: float) -> Floats:
    """The kernel exp(-|x - y|² / width²), shaped (query, point)."""
    return np.exp(-squared_distances(queries, points) / width**2)


def laplacian(queries: Floats, points: Floats, width: float) -> Floats:
    """The kernel exp(-|x - y| / width), shaped (query, point)."""
    return np.exp(-np.sqrt(squared_distances(queries, points)) / width)


@dataclass(frozen=True)
class KernelMachine:
    """A weighted sum of kernels on the `centres`, plus a `bias`."""

    kernel: Kernel
    width: float
    centres: Floats
    weights: Floats
    bias: float
    error: float
    """The leave-one-out mean squared error."""
    tuned: dict[str, float] = field(default_factory=dict)

    def __call__(self, queries: Floats) -> Floats:
        return self.kernel(queries, self.centres, self.width) @ self.weights + self.bias

    @property
    def hyperparameters(self) -> dict[str, float]:
        return self.tuned if self.kernel is linear else {"width": self.width, **self.tuned}


def ls_svr(points: Floats, targets: Floats, kernel: Kernel, width: float) -> list[KernelMachine]:
    """Least-squares support vector regression (LS-SVR), as Li and Singh (2014) use it.

    One eigendecomposition gives every fit, and its exact leave-one-out errors.

    Parameters
    ----------
    points, targets
        Standardised, shaped (point, coordinate) and (point,).
    kernel, width
        `linear`, `gaussian` or `laplacian`, and its width in standard deviations.

    Returns
    -------
    One fit for each of the `REGULARISATIONS`.
    """
    values, vectors = np.linalg.eigh(kernel(points, points, width))
    inverses = 1 / (values[:, None] + 1 / REGULARISATIONS)
    of_ones = vectors @ (inverses * vectors.sum(axis=0)[:, None])
    of_targets = vectors @ (inverses * (targets @ vectors)[:, None])
    biases = of_targets.sum(axis=0) / of_ones.sum(axis=0)
    weights = of_targets - biases * of_ones
    diagonal = vectors**2 @ inverses - of_ones**2 / of_ones.sum(axis=0)
    errors = np.mean((weights / diagonal) ** 2, axis=0)
    return [
        KernelMachine(kernel, width, points, weights[:, i], biases[i], errors[i], {"gamma": gamma})
        for i, gamma in enumerate(REGULARISATIONS)
    ]


def rvr(points: Floats, targets: Floats, kernel: Kernel, width: float) -> list[KernelMachine]:
    """Relevance vector regression (Tipping 2001), fitted by `sparse_bayes`.

    The arguments are those of `ls_svr`. It needs no regularisation, so the list holds one fit.
    """
    centres = np.unique(points, axis=0)
    fit = sparse_bayes(np.c_[np.ones(len(points)), kernel(points, centres, width)], targets)
    used = np.flatnonzero(fit.weights[1:])
    weights, tuned = fit.weights[1:][used], {"vectors": float(len(used))}
    return [KernelMachine(kernel, width, centres[used], weights, fit.weights[0], fit.error, tuned)]


def best_machine(
    points: Floats,
    targets: Floats,
    method: Callable[[Floats, Floats, Kernel, float], list[KernelMachine]],
    kernel: Kernel,
) -> KernelMachine:
    """The fit of `method` (`ls_svr` or `rvr`) with the least leave-one-out error over `WIDTHS`."""
    widths = WIDTHS[:1] if kernel is linear else WIDTHS
    fits = [fit for width in widths for fit in method(points, targets, kernel, width)]
    return fits[first_minimum([fit.error for fit in fits])]
