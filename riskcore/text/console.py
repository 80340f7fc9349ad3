"""Readable stand-ins for the characters that a console's code page lacks, such as λ and the true minus."""

import codecs
import io
import sys
import unicodedata
from contextlib import suppress

ERROR_HANDLER = "riskcore.stand-ins"

_STAND_INS = {
    **dict.fromkeys("−–—─", "-"),
    **dict.fromkeys("“”«»", '"'),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("¿¡", ""),
    **{"▲": "+", "▼": "-"},
    **{"×": "x", "÷": "/", "⁄": "/", "·": "*", "±": "+/-", "√": "sqrt ", "≤": "<=", "≥": ">=", "≈": "~"},
    **{"²": "^2", "ⁿ": "^n", "ᵀ": "'", "→": "->", "✓": "ok", "✗": "x", "€": "EUR", "£": "GBP", "λ": "lambda"},
}


def _stand_in(character: str) -> str:
    if character in _STAND_INS:
        return _STAND_INS[character]
    if unicodedata.combining(character):
        return ""
    if (parts := unicodedata.normalize("NFKD", character)) != character:
        return "".join(part if part.isascii() else _stand_in(part) for part in parts)
    if (name := unicodedata.name(character, "")).startswith("GREEK"):
        letter = name.split()[-1]
        return letter.capitalize() if character.isupper() else letter.lower()
    # An escape keeps two names apart, where question marks would not.
    return character.encode("ascii", "backslashreplace").decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


codecs.register_error(ERROR_HANDLER, _replace)


def in_encoding(text: str, encoding: str) -> str:
    """`text` with a stand-in for each character that `encoding` lacks: in ASCII, “λ = −1” is "lambda = -1"."""
    return text.encode(encoding, ERROR_HANDLER).decode(encoding)


def use_stand_ins() -> None:
    """Have standard output and error write stand-ins where a legacy code page would fail, or show an escape.

    Their encoding stays, and so does a stream in Unicode or with another rule than Python's default.
    """
    for stream in (sys.stdout, sys.stderr):
        if (
            isinstance(stream, io.TextIOWrapper)
            and not codecs.lookup(stream.encoding).name.startswith("utf")
            and stream.errors in ("strict", "surrogateescape", "backslashreplace")
        ):
            with suppress(OSError, ValueError):
                stream.reconfigure(errors=ERROR_HANDLER)
