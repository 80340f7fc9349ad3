"""Dataclasses to JSON and back, by their fields and annotations, so that a new field is kept with no more code.

The file never names a class: the annotations alone decide what is built, and every value is checked.
"""

import hashlib
import json
import math
import re
import types
from collections.abc import Callable, Mapping
from dataclasses import Field, fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from functools import cache
from numbers import Integral, Real
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

from riskcore.declarations import declarations
from riskcore.settings import Setting
from riskcore.text import Message, Note

Value = TypeVar("Value")

# A field's format could otherwise ask for a number padded to any width.
_LONG_FORMAT = re.compile(r"\{[^{}]*:[^{}]*\d{3}")


class UnknownFieldError(ValueError):
    """The content has a field that this release does not know, so a later one wrote it."""


def digest_of(content: bytes) -> str:
    """The SHA-256 of some content, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def dumps(value: object, files: dict[str, bytes] | None = None) -> bytes:
    """A value as compact JSON. Bytes inside it go into `files`, and their SHA-256 takes their place."""
    return json.dumps(encode(value, {} if files is None else files), separators=(",", ":")).encode()


def loads(kind: type[Value], content: bytes, files: Callable[[str], bytes] | None = None) -> Value:
    """A `kind` from the JSON that `dumps` wrote. Raises ValueError for any other content."""
    return decode(kind, json.loads(content), files)


def encode(value: Any, files: dict[str, bytes]) -> Any:
    """A value as JSON's own types, with its bytes moved into `files`."""
    if type(value) in (str, int) or (type(value) is float and math.isfinite(value)):
        return value
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else {"number": str(float(value))}
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if isinstance(value, bytes):
        files[digest := digest_of(value)] = value
        return digest
    if isinstance(value, Message):
        return _encode_message(value)
    if is_dataclass(value):
        kind: type = type(value)
        # Defaults are written too, since a later release may have others.
        return {
            one.name: encode(item, files)
            for one in _kept(kind)
            if not ((item := getattr(value, one.name)) is None is one.default)
        }
    if isinstance(value, Mapping):
        return {key: encode(item, files) for key, item in value.items()}
    return [encode(item, files) for item in value]


@cache
def _kept(kind: type) -> tuple[Field[Any], ...]:
    """The fields that are stored: all but those that only say where a value came from."""
    return tuple(one for one in fields(kind) if one.init and (one.compare or one.repr))


@cache
def _hints(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {one.name: hints[one.name] for one in _kept(kind)}


@cache
def _before(kind: type) -> dict[str, object]:
    """For the settings that an earlier release did not store, the values that keep its behaviour."""
    return {name: one.before for name, one in declarations(kind, Setting).items() if one.before is not None}


@cache
def _parts(kind: Any) -> tuple[Any, tuple[Any, ...]]:
    return get_origin(kind), get_args(kind)


def decode(kind: Any, content: Any, files: Callable[[str], bytes] | None = None) -> Any:
    """A value of the annotated type `kind` from JSON's own types. `files` gives bytes by their digest."""
    if type(content) is kind:
        return content
    origin, arguments = _parts(kind)
    if origin in (Union, types.UnionType):
        if type(content) is arguments[0]:
            return content
        if content is None and types.NoneType in arguments:
            return None
        *others, last = (one for one in arguments if one is not types.NoneType)
        for one in others:
            try:
                return decode(one, content, files)
            except UnknownFieldError:
                raise
            except ValueError:
                continue
        return decode(last, content, files)
    if origin is tuple:
        items = _checked(list, content)
        kinds = [arguments[0]] * len(items) if arguments[-1] is Ellipsis else arguments
        return tuple(decode(one, item, files) for one, item in zip(kinds, items, strict=True))
    if origin in (Mapping, dict):
        return {key: decode(arguments[1], item, files) for key, item in _checked(dict, content).items()}
    if kind is float:
        return _number(content)
    if kind in (int, str, bool):
        return _checked(kind, content)
    if kind is date:
        return date.fromisoformat(_checked(str, content))
    if kind is bytes and files:
        return files(_checked(str, content))
    if issubclass(kind, Enum):
        return kind(content)
    if issubclass(kind, Message):
        return _decode_message(content, kind is Note)
    hints = _hints(kind)
    if unknown := _checked(dict, content).keys() - hints.keys():
        raise UnknownFieldError(min(unknown))
    try:
        return kind(
            **_before(kind) | {name: decode(hints[name], item, files) for name, item in content.items()}
        )
    except TypeError as error:
        raise ValueError(error) from None


def _checked(kind: type[Value], content: Any) -> Value:
    if type(content) is not kind:
        raise ValueError(f"{kind.__name__} expected")
    return content


def _number(content: Any) -> float:
    if isinstance(content, dict):
        return float(_checked(str, content.get("number")))
    return content if type(content) is int and abs(content) < 2**63 else _checked(float, content)


def _encode_message(text: Message) -> dict[str, Any]:
    def tagged(value: object) -> Any:
        if isinstance(value, date):
            return {"date": encode(value, {})}
        if isinstance(value, list | tuple):
            return [tagged(item) for item in value]
        return encode(value, {}) if isinstance(value, Message | Real) else str(value)

    content: dict[str, Any] = {
        "template": text.template,
        "values": {name: tagged(one) for name, one in text.values.items()},
    }
    if isinstance(text, Note):
        content |= {"is_warning": text.is_warning, "series": list(text.series)}
    return content


def _decode_message(content: Any, is_note: bool) -> Message:
    def untagged(value: Any) -> Any:
        if isinstance(value, list):
            return [untagged(item) for item in value]
        if not isinstance(value, dict):
            return value
        if "template" in value:
            return _decode_message(value, "is_warning" in value)
        return decode(date, value["date"]) if "date" in value else _number(value)

    template = _checked(str, _checked(dict, content).get("template"))
    values = {name: untagged(one) for name, one in _checked(dict, content.get("values")).items()}
    text = Message(template, values)
    if is_note:
        series = decode(tuple[str, ...], content.get("series"))
        text = Note(template, values, _checked(bool, content.get("is_warning")), series)
    if _LONG_FORMAT.search(template):
        raise ValueError("a format that is too long")
    try:
        text.render()
    except (KeyError, TypeError) as error:
        raise ValueError(error) from None
    return text
