"""What is said of a stored file that cannot be used. In each case the file is left as it is."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from riskcore.errors import InputError
from riskcore.review.access import AccessError
from riskcore.review.storage.codec import UnknownFieldError


def damaged(file: str) -> InputError:
    """The error for a file that is corrupt, or of another kind."""
    return InputError(
        "{file} is damaged, or is not a riskcore file of this kind. It was left untouched. "
        "Use a backup of it, or another file.",
        file=file,
    )


def newer(file: str) -> InputError:
    """The error for a file that a later release wrote."""
    return InputError(
        "{file} was written by a newer version of riskcore. It was left untouched. Update riskcore to use it.",
        file=file,
    )


@contextmanager
def decoding(file: str) -> Iterator[None]:
    """Turn any failure to read stored content into an InputError that names `file`."""
    try:
        yield
    except UnknownFieldError:
        raise newer(file) from None
    except AccessError:
        raise
    except InputError as error:
        raise InputError("{file} cannot be used. {reason}", file=file, reason=error.problems[0]) from None
    except (ValueError, LookupError, TypeError, OverflowError, EOFError, RuntimeError, OSError):
        raise damaged(file) from None
    except (zipfile.BadZipFile, zlib.error):
        raise damaged(file) from None
