"""The only way out to the network, and the clock that paces it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from riskcore.sources.failures import Failure, SourceError
from riskcore.version import __version__

TIMEOUT_SECONDS = 20
MAX_ANSWER_BYTES = 20_000_000


@dataclass(frozen=True)
class Reply:
    """The HTTP `status` and the body of an answer, with the seconds of its Retry-After."""

    status: int
    content: bytes
    wait: float | None = None

    def checked(self) -> bytes:
        """The body of a good answer. Raises SourceError for any other."""
        if self.status == 200:
            return self.content
        known = {
            204: Failure.EMPTY,
            404: Failure.UNKNOWN_SYMBOL,
            429: Failure.RATE_LIMIT,
            504: Failure.TIMED_OUT,
        }
        raise SourceError(known.get(self.status, Failure.UNAVAILABLE), self.wait)


class Transport:
    """HTTPS requests, with a time-out and a limit on size. Tests put a subclass in its place."""

    @cached_property
    def session(self) -> Any:
        """The `requests` session, imported on first use."""
        import requests

        return requests.Session()

    @property
    def yahoo_session(self) -> Any:
        """None, for yfinance to make its own: Yahoo turns away a plain `requests` session."""
        return None

    def now(self) -> datetime:
        """The time in UTC."""
        return datetime.now(UTC)

    def sleep(self, seconds: float) -> None:
        """Wait between requests."""
        time.sleep(seconds)

    def get(self, url: str, query: Mapping[str, str], headers: Mapping[str, str] | None = None) -> Reply:
        """One request. A redirect is not followed, since it could take a token to another host."""
        deadline, content = time.monotonic() + 3 * TIMEOUT_SECONDS, bytearray()
        try:
            with self.session.get(
                url,
                params=query,
                headers={"User-Agent": f"riskcore/{__version__}", **(headers or {})},
                timeout=TIMEOUT_SECONDS,
                allow_redirects=False,
                stream=True,
            ) as response:
                for block in response.iter_content(1 << 16):
                    content += block
                    if len(content) > MAX_ANSWER_BYTES:
                        raise SourceError(Failure.UNREADABLE)
                    if time.monotonic() > deadline:
                        raise SourceError(Failure.TIMED_OUT)
        except OSError as error:
            raise connection_error(error) from None
        wait = response.headers.get("Retry-After", "")
        return Reply(response.status_code, bytes(content), float(wait) if wait.isdecimal() else None)


def connection_error(error: OSError) -> SourceError:
    """A time-out or no connection. `requests` and `curl_cffi` share only the names of their errors."""
    is_slow = any("Timeout" in kind.__name__ for kind in type(error).__mro__)
    return SourceError(Failure.TIMED_OUT if is_slow else Failure.OFFLINE)
