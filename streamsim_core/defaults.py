"""Defaults that the library, the command and the dashboard share."""

DEFAULT_TRACES = 250
DEFAULT_SEED = 1
DEFAULT_MODELS = ("multiscale", "mknn", "par")
