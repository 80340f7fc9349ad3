"""Sentences with values in them, translated when they are shown.

A template is an English literal with named fields. A field takes any Python format, or one of `money`,
`percent`, `level` (a confidence), `number` and `p_value`. Dates, lists and other messages need no format.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from numbers import Integral, Real
from string import Formatter
from types import ModuleType
from typing import Any, Self

from riskcore.text import formats
from riskcore.text.language import is_on_pages, translate
from riskcore.text.sample_names import shown_name

MAX_LIST_ITEMS = 6

# A plain decimal written in a template, such as 0.94, follows the locale like any value.
_POINT = re.compile(r"(?<=\d)(?<![\d.,]\d)\.(?=\d+(?![\d]|[.,]\d))")

_NAMED_FORMATS: dict[str, Callable[[float], str]] = {
    "money": formats.money,
    "percent": formats.percent,
    "level": formats.level,
    "number": formats.number,
    "p_value": formats.p_value,
}


@dataclass(frozen=True)
class Message:
    """Text that keeps its English template, so that one result can be read in any language."""

    template: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def render(self, escape: Callable[[str], str] = str) -> str:
        """The text in the current locale. `escape` is applied to the values, which users may have written."""
        parts, template, values = [], translate(self.template), self.values
        if ("“" in template or "_" in template) and is_on_pages():
            template, values = _controls().with_labels(self.template, template, values)
        if "--" in template and is_on_pages():
            template = _controls().without_flags(template)
        for literal, name, specification, _conversion in Formatter().parse(template):
            parts.append(_POINT.sub(",", literal) if formats.separators()[0] == "," else literal)
            if name is not None:
                parts.append(escape(written(values[name], specification or "")))
        return "".join(parts)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return repr(self.render())


@dataclass(frozen=True, repr=False)
class Note(Message):
    """Something dropped, filled, repaired or assumed. A warning is one that may make a figure wrong."""

    is_warning: bool = False
    series: tuple[str, ...] = ()

    def about(self, *series: str) -> Self:
        """Limit the note to the results that use one of these series."""
        return replace(self, series=series)


def written(value: Any, specification: str = "") -> str:
    """One value as a message would write it."""
    if specification in _NAMED_FORMATS:
        return _NAMED_FORMATS[specification](float(value))
    if isinstance(value, Integral):
        return formats.formatted(int(value), specification or ",d")
    if isinstance(value, Real):
        real = float(value)
        return formats.formatted(real, specification) if specification else formats.number(real)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, list | tuple):
        shown = ", ".join(written(item) for item in value[:MAX_LIST_ITEMS])
        hidden = len(value) - MAX_LIST_ITEMS
        return _("{items} and {count} more", items=shown, count=hidden) if hidden > 0 else shown
    text = str(value)
    return _controls().control_for(text) if text.startswith("--") and is_on_pages() else shown_name(text)


def _controls() -> ModuleType:
    """Imported late, since the controls' names are messages themselves."""
    from riskcore.text import controls

    return controls


def _(template: str, /, **values: object) -> str:
    """A template translated and filled in now: for pages, charts and reports."""
    return Message(template, values).render()


def message(template: str, /, **values: object) -> Message:
    """A template to translate when shown: for labels in tables of constants, and for whatever a result keeps."""
    return Message(template, values)


def plural(one: str, many: str, count: int, /, **values: object) -> Message:
    """The message that fits `count`, which the templates can use as `{count}`."""
    return Message(one if count == 1 else many, {"count": count, **values})


def note(template: str | Message, /, **values: object) -> Note:
    """A note of something dropped, filled, repaired or assumed, from a template or a message."""
    if isinstance(template, Message):
        return Note(template.template, template.values)
    return Note(template, values)


def warning(template: str | Message, /, **values: object) -> Note:
    """A note of something that may make a figure wrong."""
    return replace(note(template, **values), is_warning=True)
