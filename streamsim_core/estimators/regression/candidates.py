"""The seven regressions of Li and Singh (2014, figure 2), each tuned by leave-one-out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from streamsim_core.arrays import Floats
from streamsim_core.estimators.regression import kernel_machines as machines
from streamsim_core.estimators.regression.local_polynomial import (
    LocalPolynomial,
    best_local_polynomial,
)

_Fitted = LocalPolynomial | machines.KernelMachine


@dataclass(frozen=True)
class Regression:
    """A fit to standardised targets, answering in their own unit."""

    fitted: _Fitted
    mean: float
    sd: float

    def __call__(self, queries: Floats) -> Floats:
        return self.mean + self.sd * self.fitted(queries)

    def describe(self) -> str:
        """The chosen hyperparameters, as text."""
        return ", ".join(f"{name} {v:.3g}" for name, v in self.fitted.hyperparameters.items())


def _standardised(
    tune: Callable[[Floats, Floats], _Fitted], points: Floats, targets: Floats
) -> Regression:
    mean, sd = targets.mean(), targets.std(ddof=1)
    # RVR's greedy search magnifies the last bit, so every unit must give it the very same numbers.
    return Regression(tune(points.round(7), ((targets - mean) / sd).round(7)), mean, sd)


_TUNERS: dict[str, Callable[[Floats, Floats], _Fitted]] = {
    "lwpr": partial(best_local_polynomial, error=LocalPolynomial.leave_one_out),
    **{
        f"{name}_{kernel.__name__}": partial(machines.best_machine, method=method, kernel=kernel)
        for name, method in (("svr", machines.ls_svr), ("rvr", machines.rvr))
        for kernel in (machines.linear, machines.gaussian, machines.laplacian)
    },
}
REGRESSIONS = {name: partial(_standardised, tune) for name, tune in _TUNERS.items()}
"""Each takes standardised points (point, coordinate) and their targets."""
