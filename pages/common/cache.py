"""Results kept between reruns, keyed by the content they came from and bounded in memory.

Visitors share an entry only when they gave the very same input, so none can see another's data.
`st.cache_data` will not do: it only samples large arrays, and so returns stale results.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from riskcore.instruments.base import Context

Value = TypeVar("Value")

MAX_BYTES = 1_000_000_000
MAX_ENTRIES = 600


class Cache:
    """Least recently used entries go first. The newest always stays, however large."""

    def __init__(self, most_bytes: int = MAX_BYTES, most_entries: int = MAX_ENTRIES) -> None:
        self._most_bytes, self._most_entries = most_bytes, most_entries
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        size = weigh(value, set())
        with self._lock:
            self._entries[key] = (value, size)
            total = sum(weight for _value, weight in self._entries.values())
            while len(self._entries) > 1 and (
                total > self._most_bytes or len(self._entries) > self._most_entries
            ):
                total -= self._entries.popitem(last=False)[1][1]
        return value


def weigh(value: Any, seen: set[int]) -> int:
    """About how many bytes of arrays and files a value keeps alive."""
    # The market data behind a result is an entry of its own.
    if id(value) in seen or isinstance(value, str | float | int | Context | type):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes if not isinstance(value.base, np.ndarray) else weigh(value.base, seen)
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        return 8 * value.size
    if isinstance(value, bytes):
        return len(value)
    if isinstance(value, list | tuple):
        # Long ones hold like things, such as positions, so the first speaks for the rest.
        return (
            (len(value) * (200 + weigh(value[0], seen)))
            if len(value) > 50
            else sum(weigh(one, seen) for one in value)
        )
    parts = value if isinstance(value, Mapping) else getattr(value, "__dict__", {})
    return sum(weigh(part, seen) for part in list(parts.values()))


shared = Cache()
