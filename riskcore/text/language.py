"""The locale in force and its catalogue of translations."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

CATALOGUES = Path(__file__).parent / "catalogues"

# Each is named in its own language, so that a reader can find theirs from any other.
LOCALES = {
    "en": "English",
    "es_MX": "Español (México) · 1,234.56",
    "es_CO": "Español (Colombia) · 1.234,56",
}

_locale: ContextVar[str] = ContextVar("locale", default="en")
_on_pages = ContextVar("on_pages", default=False)
_showing_sample = ContextVar("showing_sample", default=False)


def current_locale() -> str:
    """The locale in force: a key of `LOCALES`."""
    return _locale.get()


def current_language() -> str:
    """The two-letter language of the locale in force."""
    return _locale.get()[:2]


def closest_locale(tag: str | None) -> str:
    """The supported locale for a tag such as `es`, `es-AR` or `en_GB`: same language, same decimal mark."""
    language, _separator, region = (tag or "en").replace("-", "_").partition("_")
    if language.lower() != "es":
        return "en"
    if not region:
        return "es_MX"
    from babel import UnknownLocaleError
    from babel.numbers import get_decimal_symbol

    try:
        return "es_CO" if get_decimal_symbol(f"es_{region.upper()}") == "," else "es_MX"
    except (UnknownLocaleError, ValueError):
        return "es_MX"


@contextmanager
def speaking(tag: str | None) -> Iterator[None]:
    """A context in which notes, errors and labels are written in another language and number format.

    Text is translated when it is shown, so a result computed outside the block can be read inside it.

    Parameters
    ----------
    tag : str or None
        A language tag, such as "en", "es" or "es-CO". The closest supported locale is used: English,
        Spanish with 1,234.56, or Spanish with 1.234,56.

    Yields
    ------
    None

    Examples
    --------
    >>> label = riskcore.settings.SETTINGS["horizon"].label
    >>> with riskcore.speaking("es"):
    ...     print(label)
    Horizonte
    """
    token = _locale.set(tag if tag in LOCALES else closest_locale(tag))
    try:
        yield
    finally:
        _locale.reset(token)


@contextmanager
def on_pages(*, is_sample: bool = False) -> Iterator[None]:
    """A context in which messages name the dashboard's controls and not flags, and a sample's names are translated."""
    pages, sample = _on_pages.set(True), _showing_sample.set(is_sample)
    try:
        yield
    finally:
        _on_pages.reset(pages)
        _showing_sample.reset(sample)


def is_on_pages() -> bool:
    """Whether text is being written for the dashboard."""
    return _on_pages.get()


def is_showing_sample() -> bool:
    """Whether text is being written for the dashboard, about a sample."""
    return _showing_sample.get()


def translate(template: str) -> str:
    """An English template in the language in force, or unchanged if it has no translation."""
    language = current_language()
    return template if language == "en" else catalogue(language).get(template, template)


@cache
def catalogue(language: str) -> dict[str, str]:
    """English template → translation, from the language's gettext file."""
    from babel.messages.pofile import read_po

    with (CATALOGUES / f"{language}.po").open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id and entry.string}
