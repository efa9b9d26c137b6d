"""Stochastic streamflow simulation.

The names in `__all__`, with the attributes that docs/python.md lists, are the public interface.
Every other submodule is private and may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from streamsim_core import futures, plots
    from streamsim_core.diagnostics.scoring.public import score
    from streamsim_core.errors import StreamSimError
    from streamsim_core.estimators.neighbours.influence import influence_weights
    from streamsim_core.exports import write_ensemble
    from streamsim_core.models.registry import MODELS
    from streamsim_core.planning.assessment import assess
    from streamsim_core.planning.reservoir import Reservoir
    from streamsim_core.readers import read_record

__all__ = [
    "MODELS",
    "Reservoir",
    "StreamSimError",
    "assess",
    "futures",
    "influence_weights",
    "plots",
    "read_record",
    "score",
    "write_ensemble",
]

_HOMES = {
    "MODELS": "models.registry",
    "Reservoir": "planning.reservoir",
    "StreamSimError": "errors",
    "assess": "planning.assessment",
    "influence_weights": "estimators.neighbours.influence",
    "read_record": "readers",
    "score": "diagnostics.scoring.public",
    "write_ensemble": "exports",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `streamsim --help` does not wait for SciPy and pandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name not in _HOMES:
        return import_module(f"{__name__}.{name}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
