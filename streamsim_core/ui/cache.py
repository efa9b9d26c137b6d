"""One cache for all visitors, bounded in bytes.

Streamlit's own caches hash large arrays by sampling, and cannot bound shared objects by size,
so callers give exact keys here. What is cached is shared, and must not be changed.
"""

import pickle
from collections.abc import Callable, Hashable
from threading import Condition
from typing import Any, TypeVar

import cachetools

CACHE_BYTES = 1_000_000_000
_T = TypeVar("_T")


def size_of(value: object) -> int:
    """Bytes held. Pickle walks the object; arrays are handed over to be counted, not copied."""
    buffers: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    return len(rest) + sum(memoryview(buffer).nbytes for buffer in buffers)


_store: cachetools.LRUCache[Hashable, Any] = cachetools.LRUCache(CACHE_BYTES, getsizeof=size_of)


@cachetools.cached(_store, key=lambda key, _compute: key, condition=Condition())
def _lookup(_key: Hashable, compute: Callable[[], Any]) -> Any:
    return compute()


def cached(key: Hashable, compute: Callable[[], _T]) -> _T:
    """The value for `key`, computed once even if several visitors ask at the same time."""
    return _lookup(key, compute)
