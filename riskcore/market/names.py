"""The names of the series, quick to search: each of thousands of positions looks some up."""

from collections import Counter
from functools import cached_property


class SeriesNames(tuple[str, ...]):
    """A tuple of names with an index."""

    def __contains__(self, name: object) -> bool:
        return name in self._exact

    def in_any_case(self, text: str) -> str | None:
        """The only name that is `text` but for letter case, if there is just one."""
        return self._folded.get(text.casefold())

    @cached_property
    def _exact(self) -> frozenset[str]:
        return frozenset(self)

    @cached_property
    def _folded(self) -> dict[str, str]:
        counts = Counter(map(str.casefold, self))
        return {name.casefold(): name for name in self if counts[name.casefold()] == 1}
