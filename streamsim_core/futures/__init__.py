"""Other futures. Each takes a `Fit`, and gives something that simulates like one.

The names in `__all__` are public, and docs/futures.md gives their methods.
"""

from streamsim_core.futures.changed_climate import climate, sensitivities
from streamsim_core.futures.imported_traces import imported
from streamsim_core.futures.period import like_period
from streamsim_core.futures.rings import tree_rings

__all__ = ["climate", "imported", "like_period", "sensitivities", "tree_rings"]
