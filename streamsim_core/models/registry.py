"""Every model, by name. The dashboard, the command and the contract tests all read this.

A new model is a module in this folder, imported here and listed in `_CLASSES`.
"""

from collections.abc import Mapping
from types import MappingProxyType

from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.models.frame.model import Model
from streamsim_core.models.ism import IndexSequential
from streamsim_core.models.kgka import GammaKernelKnn
from streamsim_core.models.kirsch import KirschBootstrap
from streamsim_core.models.knn import KnnBootstrap
from streamsim_core.models.mknn import ModifiedKnn
from streamsim_core.models.mrs import MultimodelRegressionSampling
from streamsim_core.models.multiscale import Multiscale
from streamsim_core.models.np import KernelNonparametric
from streamsim_core.models.npl import KernelLongMemory
from streamsim_core.models.par import PeriodicAutoregression

_CLASSES: tuple[type[Model], ...] = (
    IndexSequential,
    PeriodicAutoregression,
    KnnBootstrap,
    KernelNonparametric,
    ModifiedKnn,
    KernelLongMemory,
    GammaKernelKnn,
    MultimodelRegressionSampling,
    KirschBootstrap,
    Multiscale,
)
MODELS: Mapping[str, type[Model]] = MappingProxyType({model.name: model for model in _CLASSES})


def model_named(name: str) -> type[Model]:
    if name.lower() not in MODELS:
        raise StreamSimError(f"There is no model {quoted(name)}. The models are {listed(MODELS)}.")
    return MODELS[name.lower()]
