"""Random numbers for days, apart from those that made the months."""

import numpy as np

from streamsim_core.arrays import Floats

_STREAM = (0, 0)  # with the trace, a longer key than any model's, so the two never share numbers


def trace_uniforms(seed: int, traces: range, count: int) -> Floats:
    """Uniform numbers (trace, count); a trace's own do not depend on the others."""
    streams = (np.random.SeedSequence(seed, spawn_key=(*_STREAM, trace)) for trace in traces)
    return np.array([np.random.default_rng(stream).random(count) for stream in streams])
