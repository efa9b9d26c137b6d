"""How many lags a kernel model needs, by cross-validation.

Sharma, Tarboton and Lall (1997) propose this in their conclusions, and give no procedure.
"""

import numpy as np

from streamsim_core.arrays import Floats, first_minimum
from streamsim_core.estimators.kernels.gaussian import LEAST_VARIANCE, Sphering


def leave_one_out_errors(features: Floats, targets: Floats, bandwidth: float) -> Floats:
    """Each target, less the mean of its conditional kernel density (eq. 21) without that point.

    The covariance, which shapes the kernels and tilts their centres, also leaves the point out.

    Parameters
    ----------
    features, targets, bandwidth
        As in `ConditionalKernel`.

    Returns
    -------
    One error for each point, in the unit of `targets`.
    """
    points, centred, count = Sphering.of(features)(features), targets - targets.mean(), len(targets)
    # Leaving out a centred point takes n / (n - 1) times its own product from a sum of products.
    own = count / (count - 1) * points
    covariances = (points.T @ points - own[:, :, None] * points[:, None]) / (count - 2)
    cross = (centred @ points - own * centred[:, None]) / (count - 2)
    variances, axes = np.linalg.eigh(covariances)
    scales = np.where(variances > LEAST_VARIANCE, variances, np.inf) ** -0.5
    errors = np.empty(count)
    for row, sphering in enumerate(axes * scales[:, None]):
        offsets = (points[row] - points) @ sphering
        distances = np.square(offsets).sum(axis=1)
        distances[row] = np.inf
        weights = np.exp((distances.min() - distances) / (2 * bandwidth**2))
        centres = centred + offsets @ (cross[row] @ sphering)
        errors[row] = centred[row] - weights @ centres / weights.sum()
    return errors


def simplest_adequate(losses: Floats) -> int:
    """The first row of `losses` (candidate, point) within a standard error of the best one's mean.

    The error is that of the paired differences. Taking the least mean alone would often add a lag
    for the sake of one flood.
    """
    excess = losses - losses[first_minimum(losses.mean(axis=1))]
    standard_errors = excess.std(axis=1, ddof=1) / np.sqrt(losses.shape[1])
    return int(np.argmax(excess.mean(axis=1) <= standard_errors + 1e-12))
