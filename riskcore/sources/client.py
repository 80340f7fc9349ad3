"""Requests to the sources: paced, retried a few times, and given up once a source is plainly out of reach."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime

from riskcore.sources import SOURCES
from riskcore.sources.base import MALFORMED, Source
from riskcore.sources.failures import Failure, SourceError
from riskcore.sources.quotes import Quotes
from riskcore.sources.transport import Transport

RETRY_SECONDS = (1.0, 3.0)
# A service that asks for a longer wait is left alone, and the user told.
MAX_WAIT_SECONDS = 15
# One series can be too slow for a service that is otherwise well.
MAX_OUTAGES = 2


class SourceClient:
    """The requests of one download. `tokens` are by the source's key."""

    def __init__(self, tokens: Mapping[str, str]) -> None:
        self.transport = Transport()
        self._tokens = tokens
        self._last_request: dict[str, datetime] = {}
        self._outages = dict.fromkeys(SOURCES, 0)
        self._stopped: dict[str, Failure] = {}

    def has_token(self, key: str) -> bool:
        """Whether the user has given a token for a source."""
        return bool(self._tokens.get(key))

    def fetch(self, key: str, symbol: str, start: date) -> Quotes:
        """One series from `start` on, with the time of its download. Raises SourceError."""
        source = SOURCES[key]
        if not re.fullmatch(source.symbol_pattern, symbol):
            raise SourceError(Failure.UNKNOWN_SYMBOL)
        if key in self._stopped:
            raise SourceError(self._stopped[key])
        if source.token_variable and not self.has_token(key):
            raise SourceError(Failure.NO_TOKEN)
        try:
            quotes = self._with_retries(source, symbol, start)
        except SourceError as error:
            if not error.failure.concerns_one_symbol:
                is_outage = error.failure in (Failure.TIMED_OUT, Failure.UNAVAILABLE)
                self._outages[key] += 1 if is_outage else MAX_OUTAGES
                if self._outages[key] >= MAX_OUTAGES:
                    self._stopped[key] = error.failure
            raise
        self._outages[key] = 0
        return replace(quotes, fetched=self.transport.now().replace(microsecond=0))

    def _with_retries(self, source: Source, symbol: str, start: date) -> Quotes:
        for pause in RETRY_SECONDS:
            try:
                return self._once(source, symbol, start)
            except SourceError as error:
                is_invited = error.failure is Failure.RATE_LIMIT and error.wait is not None
                if not (error.failure.is_transient or is_invited) or (error.wait or 0) > MAX_WAIT_SECONDS:
                    raise
                self.transport.sleep(max(pause, error.wait or 0))
        return self._once(source, symbol, start)

    def _once(self, source: Source, symbol: str, start: date) -> Quotes:
        if last := self._last_request.get(source.key):
            since = max((self.transport.now() - last).total_seconds(), 0)
            self.transport.sleep(max(source.seconds_between_requests - since, 0))
        self._last_request[source.key] = self.transport.now()
        try:
            quotes = source.fetch(symbol, start, self.transport, self._tokens.get(source.key, ""))
        except MALFORMED:
            raise SourceError(Failure.UNREADABLE) from None
        if quotes.values.empty:
            raise SourceError(Failure.EMPTY)
        return quotes
