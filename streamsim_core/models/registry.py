"""Every model, by name. The dashboard, the command and the contract tests all read this.

A new model is a module in this folder, and a line "module:Class" in the list.
"""

from collections.abc import Mapping
from pkgutil import resolve_name
from types import MappingProxyType

from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.models.frame.model import Model

_NAMES = (
    "ism:IndexSequential",
    "par:PeriodicAutoregression",
    "knn:KnnBootstrap",
    "np:KernelNonparametric",
    "mknn:ModifiedKnn",
    "npl:KernelLongMemory",
    "kgka:GammaKernelKnn",
    "mrs:MultimodelRegressionSampling",
    "kirsch:KirschBootstrap",
    "multiscale:Multiscale",
)
_CLASSES: list[type[Model]] = [resolve_name(f"{__package__}.{name}") for name in _NAMES]
MODELS: Mapping[str, type[Model]] = MappingProxyType({model.name: model for model in _CLASSES})


def model_named(name: str) -> type[Model]:
    if name.lower() not in MODELS:
        raise StreamSimError(f"There is no model {quoted(name)}. The models are {listed(MODELS)}.")
    return MODELS[name.lower()]
