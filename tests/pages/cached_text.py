"""Catch a cached result that would show one visitor the language or the number format of another."""

from collections.abc import Mapping

import pandas as pd

from pages.common.cache import Cache
from riskcore.text import Message, formats
from riskcore.text.language import current_locale


def strings_in(value, seen):
    if isinstance(value, str):
        yield value
    elif id(value) not in seen and not callable(value):
        seen[id(value)] = value
        if isinstance(value, pd.DataFrame):
            parts = [
                *value.axes,
                *(column for _name, column in value.select_dtypes(exclude="number").items()),
            ]
        elif isinstance(value, pd.Series | pd.Index):
            parts = [*getattr(value, "axes", ()), *(value if value.dtype.kind == "O" else ())]
        elif isinstance(value, Mapping):
            parts = [*value, *value.values()]
        else:
            parts = (
                value if isinstance(value, list | tuple | set) else getattr(value, "__dict__", {}).values()
            )
        for part in parts:
            yield from strings_in(part, seen)


def watch_the_cache(monkeypatch):
    """A list that gathers whatever was translated or formatted, and then cached under a key without the locale."""
    written, leaks, get = [], [], Cache.get

    def record(owner, name):
        write = getattr(owner, name)

        def recording(*arguments):
            written.append(text := write(*arguments))
            return text

        monkeypatch.setattr(owner, name, recording)

    def checked_get(cache, key, compute):
        def checked():
            first, value = len(written), compute()
            # A short whole number is alike in every locale, and is found in names.
            if (own := {text for text in written[first:] if len(text) > 3}) and current_locale() not in repr(
                key
            ):
                leaks.extend(
                    (key[0], kept) for kept in set(strings_in(value, {})) if any(text in kept for text in own)
                )
            return value

        return get(cache, key, checked)

    for owner, name in ((Message, "render"), (formats, "formatted"), (formats, "day")):
        record(owner, name)
    monkeypatch.setattr(Cache, "get", checked_get)
    return leaks
