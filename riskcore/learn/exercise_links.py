"""An exercise as text for a link: a version, a dot, and compressed JSON."""

import base64
import json
import math
import zlib
from dataclasses import astuple, fields
from typing import Any

from riskcore.errors import InputError
from riskcore.learn.exercise import CONVENTIONS, DAYS_A_YEAR, KINDS, TEXTBOOK_SETTINGS, Cells, Exercise, Row

VERSION = "1"
MAX_BYTES = 100_000
MAX_LINKED_ROWS = 100
MAX_NAME_LENGTH = 60
_SETTINGS = ("confidence", "horizon", "normal_factor", "rate_changes", "scenarios", "sampling", "seed")
_CHOICES: dict[str, tuple[Any, ...]] = {
    "given": ("correlations", "covariances"),
    "days_a_year": (None, *DAYS_A_YEAR),
    "convention": tuple(CONVENTIONS),
    "repaired": (False, True),
}


def to_link(exercise: Exercise) -> str:
    """The exercise as text that is safe in a URL."""
    content = {
        "rows": [astuple(row) for row in exercise.rows],
        "correlations": exercise.correlations,
        "covariances": exercise.covariances,
        **{name: getattr(exercise, name) for name in _CHOICES},
        **{name: getattr(exercise.settings, name) for name in _SETTINGS},
    }
    packed = zlib.compress(json.dumps(content, separators=(",", ":")).encode())
    return f"{VERSION}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"


def from_link(text: str) -> Exercise:
    """The exercise in a link's text. Raises InputError if it is damaged or too large."""
    try:
        version, packed = text.split(".")
        unpacker = zlib.decompressobj()
        content = json.loads(unpacker.decompress(base64.urlsafe_b64decode(packed + "=="), MAX_BYTES))
        if version != VERSION or not unpacker.eof or len(content["rows"]) > MAX_LINKED_ROWS:
            raise ValueError(version)
        return Exercise(
            tuple(map(_row, content["rows"])),
            _cells(content["correlations"]),
            _cells(content["covariances"]),
            settings=TEXTBOOK_SETTINGS.change(**{name: content[name] for name in _SETTINGS}),
            **{name: allowed[allowed.index(content[name])] for name, allowed in _CHOICES.items()},
        )
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, zlib.error):
        raise InputError(
            "The numbers in this link could not be read. It may have been cut short: ask for it again."
        ) from None


def _number(value: Any) -> float | None:
    if value is not None and not math.isfinite(value):
        raise ValueError(value)
    return None if value is None else float(value)


def _cells(rows: Any) -> Cells:
    return tuple(tuple(map(_number, row)) for row in rows)


def _row(values: Any) -> Row:
    cells: dict[str, Any] = dict(zip((column.name for column in fields(Row)), values, strict=True))
    for name, value in cells.items():
        if name in ("name", "currency"):
            cells[name] = None if value is None else str(value)[:MAX_NAME_LENGTH]
        elif name != "kind":
            cells[name] = _number(value)
        elif value not in KINDS:
            raise ValueError(value)
    return Row(**cells)
