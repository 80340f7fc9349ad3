"""Results kept between reruns, keyed by the content they came from and bounded in memory.

Visitors share an entry only when they gave the very same input, so none can see another's data.
`st.cache_data` will not do: it only samples large arrays, and so returns stale results.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from types import NoneType
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from riskcore.instruments.base import Context
from riskcore.settings import Settings
from riskcore.text import Message

Value = TypeVar("Value")

MAX_BYTES = 1_000_000_000
MAX_ENTRIES = 600
# These are small, but for a context's market data, which is an entry of its own.
_NOT_COUNTED = (str, float, int, NoneType, Message, Settings, Context, type)


class Cache:
    """A thread-safe LRU cache, bounded in bytes and in entries. The newest always stays, however large."""

    def __init__(self, max_bytes: int = MAX_BYTES, max_entries: int = MAX_ENTRIES) -> None:
        self._max_bytes, self._max_entries = max_bytes, max_entries
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """The value kept under `key`, computed first if there is none."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        size = size_in_bytes(value, set())
        with self._lock:
            self._entries[key] = (value, size)
            total = sum(weight for _value, weight in self._entries.values())
            while len(self._entries) > 1 and (
                total > self._max_bytes or len(self._entries) > self._max_entries
            ):
                total -= self._entries.popitem(last=False)[1][1]
        return value


def size_in_bytes(value: object, seen: set[int]) -> int:
    """About how many bytes of arrays and files a value keeps alive."""
    if isinstance(value, _NOT_COUNTED) or id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes if not isinstance(value.base, np.ndarray) else size_in_bytes(value.base, seen)
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        return 8 * value.size
    if isinstance(value, bytes):
        return len(value)
    if isinstance(value, list | tuple):
        # Long ones hold like things, such as positions, so the first speaks for the rest.
        if len(value) > 16:
            return len(value) * (200 + size_in_bytes(value[0], seen))
        return sum(size_in_bytes(one, seen) for one in value)
    parts = value if isinstance(value, Mapping) else getattr(value, "__dict__", {})
    return sum(size_in_bytes(part, seen) for part in list(parts.values()))


shared = Cache()
