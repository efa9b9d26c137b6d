"""How much memory a value holds."""

import gc
import sys
from types import FunctionType, ModuleType

import numpy as np

_PROGRAM = (type, ModuleType, FunctionType)


def size_of(value: object) -> int:
    """The bytes of everything that `value` keeps alive, but for the program itself."""
    found, ahead = {}, [value]
    while ahead:
        item = ahead.pop()
        if id(item) not in found and not isinstance(item, _PROGRAM):
            found[id(item)] = item
            # A view keeps the whole of its base alive.
            ahead += [item.base] if isinstance(item, np.ndarray) else gc.get_referents(item)
    return sum(map(sys.getsizeof, found.values()))
