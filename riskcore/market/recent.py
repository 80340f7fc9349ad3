"""The last few things that were worked out from one set of data."""

from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")

MAX_KEPT = 8


class Recent:
    """A small cache whose keys are compared and not hashed, which is quick for thousands of the same rows.

    Its list is replaced and never changed, so threads may share it.
    """

    def __init__(self) -> None:
        self._entries: list[tuple[object, Any]] = []

    def get(self, key: object, compute: Callable[[], Value]) -> Value:
        """The value kept under `key`, computed first if there is none."""
        entry = next((one for one in self._entries if one[0] == key), None) or (key, compute())
        self._entries = [entry, *(one for one in self._entries if one is not entry)][:MAX_KEPT]
        return entry[1]

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A pickle or a copy of the data starts with nothing kept."""
        return Recent, ()
