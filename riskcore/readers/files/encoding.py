"""Detect a text file's encoding, and convert it to UTF-8."""

import codecs
import re

from riskcore.errors import InputError
from riskcore.readers.common.options import NoTableError
from riskcore.text import Note, message, note

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Windows, Excel for Mac and DOS. The one that gives the most likely letters is taken.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "latin-1")
_LIKELY = re.compile("[áéíóúñüçãõâêôäöß€£¥°º\xa0]|(?<![a-z])[ÁÉÍÓÚÑÜÇ]|(?<![A-Za-z])[–—]")
_CONTROL = re.compile(b"[\x00-\x08\x0e-\x19\x1b-\x1f]")
# Zero bytes that pad a field, a terminal's colours, and the end mark of DOS.
_PADDING = re.compile(rb"(?<!\x00)\x00++(?=[,;|\t\r\n\"]|\Z)|\x1b\[[0-9;]*m|\x1a\Z")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE = 200_000


def to_utf8(name: str, content: bytes, encoding: str | None) -> tuple[bytes, str, list[Note]]:
    """The text in UTF-8, the encoding that it had, and a note if that was a guess."""
    notes = []
    marked = next((marked for mark, marked in _MARKS.items() if content.startswith(mark)), None)
    encoding = encoding or marked or _wide_encoding(content) or ("utf-8" if _is_utf8(content) else None)
    if encoding is None and _is_mostly_utf8(content):
        # Text pasted in from another program leaves a few bytes of its code page.
        text = content.decode(errors="surrogateescape")
        content = _STRAY_BYTE.sub(lambda stray: chr(ord(stray[0]) - 0xDC00), text).encode()
        encoding = "utf-8"
        notes.append(
            note("{file} is UTF-8 with some stray bytes, which were read as Latin letters.", file=name)
        )
    if encoding is None:
        encoding = max(_CODE_PAGES, key=lambda page: _likelihood(content[:_SAMPLE], page))
        if not _decodes(content, encoding):
            encoding = "latin-1"
        notes.append(
            note(
                "{file} is not in UTF-8 and was read as {encoding}. If accents look wrong, set --encoding.",
                file=name,
                encoding=encoding,
            )
        )
    if encoding != "utf-8" or not _is_utf8(content):
        content = _recoded(name, content, encoding)
    content = content.removeprefix(codecs.BOM_UTF8)
    if b"\x00" in content or b"\x1b" in content or content.endswith(b"\x1a"):
        content = _PADDING.sub(b"", content)
    if _CONTROL.search(content, 0, 20_000):
        raise not_a_table(name)
    return content, encoding, notes


def not_a_table(name: str) -> NoTableError:
    """The error for a file in a format that is not read."""
    problem = message(
        "{file} is not a table that can be read. Use CSV, text, xlsx, xls, ods, Parquet or a ZIP of them.",
        file=name,
    )
    return NoTableError(problem)


def _recoded(name: str, content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except (LookupError, ValueError):
        raise InputError(
            "{file} cannot be read as {encoding}. Set --encoding to the right one, such as utf-8 or cp1252.",
            file=name,
            encoding=encoding,
        ) from None


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 without its mark shows in the zero byte of each Latin letter."""
    head = content[:2000]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > 0.7 * len(high) and not low.count(0):
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    return content.isascii() or _decodes(content, "utf-8")


def _is_mostly_utf8(content: bytes) -> bool:
    text = content[:_SAMPLE].decode(errors="surrogateescape")
    return len(re.findall("[À-ÿ]", text)) >= len(_STRAY_BYTE.findall(text)) > 0


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _likelihood(content: bytes, encoding: str) -> int:
    return len(_LIKELY.findall(content.decode(encoding))) if _decodes(content, encoding) else -1
