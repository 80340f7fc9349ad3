"""The ways in which a request fails. No message repeats a service's answer, which might echo a token."""

from enum import Enum, auto

from riskcore.text import Message, message


class Failure(Enum):
    """Why a request brought nothing."""

    OFFLINE = auto()
    TIMED_OUT = auto()
    UNAVAILABLE = auto()
    UNREADABLE = auto()
    RATE_LIMIT = auto()
    NO_TOKEN = auto()
    BAD_TOKEN = auto()
    NOT_INSTALLED = auto()
    UNKNOWN_SYMBOL = auto()
    EMPTY = auto()

    @property
    def is_transient(self) -> bool:
        """Whether the same request may succeed a moment later."""
        return self in (Failure.OFFLINE, Failure.TIMED_OUT, Failure.UNAVAILABLE)

    @property
    def concerns_one_symbol(self) -> bool:
        """Whether the source may still answer for other symbols."""
        return self in (Failure.UNKNOWN_SYMBOL, Failure.EMPTY, Failure.UNREADABLE)

    def explained(self, source: Message, symbols: list[str], token_variable: str = "") -> Message:
        """What happened to these symbols, and the remedy."""
        values = {"source": source, "symbols": symbols, "variable": token_variable}
        return Message(_EXPLANATIONS[self].template, values)


class SourceError(Exception):
    """A request that failed. `wait` is the seconds after which the service says to come back."""

    def __init__(self, failure: Failure, wait: float | None = None) -> None:
        super().__init__(failure.name)
        self.failure, self.wait = failure, wait


_BLANK = {"source": "", "symbols": "", "variable": ""}
_EXPLANATIONS = {
    Failure.OFFLINE: message(
        "{source} could not be reached for {symbols}. Check the internet connection and any proxy.", **_BLANK
    ),
    Failure.TIMED_OUT: message("{source} did not answer in time for {symbols}. Try again later.", **_BLANK),
    Failure.UNAVAILABLE: message(
        "{source} is out of service, or refused the request for {symbols}. Try again later.", **_BLANK
    ),
    Failure.UNREADABLE: message(
        "The answer of {source} for {symbols} could not be read. Try again later, or upload a file.", **_BLANK
    ),
    Failure.RATE_LIMIT: message(
        "{source} has had too many requests, so these were not downloaded: {symbols}. Wait before trying again: "
        "a block lasts from minutes to a day.",
        **_BLANK,
    ),
    Failure.NO_TOKEN: message(
        "{source} needs a token for {symbols}. Get one free from its website, and put it in the environment "
        "variable {variable}.",
        **_BLANK,
    ),
    Failure.BAD_TOKEN: message(
        "{source} does not accept the token, so these were not downloaded: {symbols}. Check {variable} or the "
        "configuration file.",
        **_BLANK,
    ),
    Failure.NOT_INSTALLED: message(
        "{source} needs the package yfinance for {symbols}. Install it with: pip install yfinance", **_BLANK
    ),
    Failure.UNKNOWN_SYMBOL: message(
        "{source} does not know {symbols}. Check the spelling on its website, or upload a file.", **_BLANK
    ),
    Failure.EMPTY: message(
        "{source} has no values of {symbols} for the dates asked. Check that it is still quoted.", **_BLANK
    ),
}
