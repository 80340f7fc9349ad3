"""Standard output and error that cannot fail, so that a command's work and exit status never depend on them."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO, cast

from riskcore.text import _
from riskcore.text.console import in_encoding

# The reader, such as `head`, has all it wants. Windows reports that as EINVAL.
_READER_LEFT = (errno.EPIPE, errno.EINVAL)


class _Unfailing:
    """A text stream that writes what its encoding allows, and discards everything after a failure."""

    def __init__(self, stream: TextIO | None) -> None:
        # Python has None for a stream that was closed before it started.
        self.stream = io.StringIO() if stream is None or stream.closed else stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> object:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            # Click tells a text stream from a binary one by this error.
            raise TypeError(type(text))
        with self._guard():
            self.stream.write(in_encoding(text, self.stream.encoding or "utf-8"))
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self.stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = error
            # Python flushes the stream again as it exits, and a failure then would change the exit status.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self.stream.fileno())
            self.stream = io.StringIO()


@contextmanager
def unfailing_streams() -> Iterator[None]:
    """A block in which printing never raises. Output lost to a full disk is reported on standard error."""
    output, errors = _Unfailing(sys.stdout), _Unfailing(sys.stderr)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, errors)):
        try:
            yield
        finally:
            output.flush()
            if output.failure and output.failure.errno not in _READER_LEFT:
                reason = output.failure.strerror or str(output.failure)
                print(_("The printed output is incomplete: {reason}.", reason=reason), file=sys.stderr)
            errors.flush()
