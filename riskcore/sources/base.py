"""What every data service answers for itself."""

from abc import ABC, abstractmethod
from datetime import date
from typing import Any, ClassVar

from riskcore.sources.quotes import Quotes
from riskcore.sources.transport import Transport
from riskcore.text import Message

# What parsing an answer of another shape raises.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)


class Source(ABC):
    """A data service at a fixed host."""

    # The prefix that chooses it, as in `fred:DGS10`.
    key: ClassVar[str]
    label: ClassVar[Message]
    # Only a symbol that matches is sent, so that no name can change the address.
    symbol_pattern: ClassVar[str]
    # A symbol that it always has, to check the service with.
    example: ClassVar[str]
    seconds_between_requests: ClassVar[float] = 0.5
    # The environment variable of its token, if it needs one.
    token_variable: ClassVar[str] = ""

    @abstractmethod
    def fetch(self, symbol: str, start: date, transport: Transport, token: str) -> Quotes:
        """One series from `start` on. Raises SourceError, or one of `MALFORMED`."""

    def read_json(self, answer: Any, name: str) -> list[Quotes]:
        """The series in a saved answer; none if it is another service's. `name` is for one that has no name."""
        return []
