from streamsim_core.readers.ensembles import read_ensemble

__all__ = ["read_ensemble"]
