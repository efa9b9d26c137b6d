"""A made-up ensemble with awkward site names, for the writers."""

from importlib.metadata import version

import numpy as np

from streamsim_core import write_ensemble
from streamsim_core.data.ensemble import Ensemble

SITES = ("=1+1", "<b>x</b>", "[a](b)", "../x", "Iguaçu")
SEED = 2**63 - 1
FACTS = {"model": "knn", "settings": {"k": 7}, "seed": SEED, "version": version("streamsim")}


def ensemble_of(traces=3, years=4, seasons=12, sites=SITES, unit="m3/s", year_start=10):
    flows = np.random.default_rng(0).lognormal(3, 1, (traces, years, seasons, len(sites)))
    return Ensemble(flows, sites, unit, year_start, "knn", {"k": 7}, SEED)


def by_step(ensemble):
    return ensemble.flows.reshape(len(ensemble.flows), -1, len(ensemble.sites))


def written(ensemble, path, **options):
    write_ensemble(ensemble, path, **options)
    return path
