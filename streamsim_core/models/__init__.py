"""The stochastic models: one file or folder each, listed in `registry`, on a shared frame."""
