"""The generators: one file a model, listed in `registry`, on a shared frame."""
