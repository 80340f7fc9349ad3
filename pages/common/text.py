"""Sentences, notes and errors on a page. Streamlit reads all of them as Markdown, so users' text is escaped."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from pages.common import state
from riskcore.errors import InputError
from riskcore.market.filling import share_note
from riskcore.text import Message, Note, _, plural

MAX_PROBLEMS = 30
MAX_OPEN_WARNINGS = 2
# Under this, the state keeps the warning at the top of the page, which its notes do not repeat.
ALREADY_SAID = "already-said"

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit turns addresses into links and :words: into emoji and icons even when they are escaped.
_AUTOMATIC = re.compile(
    r"(?<=:)(?=[\w/+-])(?!\d)|(?<=www)(?=\.)|(?=@)|(?<=-)(?=[->])|(?<=<)(?=[-=])|(?<=[>~])(?==)"
)


def escape(text: object) -> str:
    """`text` as Markdown that shows it letter for letter, on one line."""
    return _PUNCTUATION.sub(r"\\\1", _AUTOMATIC.sub("\u2060", " ".join(str(text).splitlines())))


def say(template: str | Message, /, **values: object) -> str:
    """Translated Markdown: the template may have marks of its own, and the values are escaped."""
    return (template if isinstance(template, Message) else Message(template, values)).render(escape)


def show_answer(sentence: str | Message, key: str = "answer") -> None:
    """The plain sentence that a page leads with. A string must come from `say`."""
    with st.container(key=f"answer-{key}"):
        st.markdown(sentence if isinstance(sentence, str) else say(sentence))


def show_filled_share(share: float) -> None:
    """Under an answer, how much of its risk rests on filled-in data, if any does."""
    if share:
        st.caption(escape(share_note(share)))


def bullets(items: Iterable[object]) -> str:
    """A Markdown list of the items, each escaped."""
    return "\n".join(f"- {escape(item)}" for item in items)


def show_error(error: InputError) -> None:
    """An error box that lists the first problems with the input."""
    problems: list[object] = list(error.problems[:MAX_PROBLEMS])
    if len(error.problems) > MAX_PROBLEMS:
        problems.append(_("…and {count} more.", count=len(error.problems) - MAX_PROBLEMS))
    st.error(bullets(problems) if len(problems) > 1 else escape(problems[0]), icon=":material/error:")


@contextmanager
def explaining_errors() -> Iterator[None]:
    """A block that shows an `InputError` where it arises, so that the rest of the page goes on."""
    try:
        yield
    except InputError as error:
        show_error(error)


def show_notes(notes: Iterable[Note], already_shown: Sequence[Note] = ()) -> None:
    """A result's notes: the first warnings in the open, and everything else one click away."""
    by_text = {str(entry): entry for entry in notes if entry not in already_shown}
    distinct = [entry for text, entry in by_text.items() if text != state.kept(ALREADY_SAID)]
    warnings = [entry for entry in distinct if entry.is_warning]
    folded = warnings[MAX_OPEN_WARNINGS:] + [entry for entry in distinct if not entry.is_warning]
    with st.container():
        if shown := warnings[:MAX_OPEN_WARNINGS]:
            st.warning("  \n".join(map(escape, shown)), icon=":material/warning:")
        if folded:
            label = plural("{count} note on these figures", "{count} notes on these figures", len(folded))
            if more := len(warnings[MAX_OPEN_WARNINGS:]):
                label = plural(
                    "{count} more warning, among {notes}",
                    "{count} more warnings, among {notes}",
                    more,
                    notes=label,
                )
            with st.expander(
                str(label), icon=":material/warning:" if more else ":material/info:", type="compact"
            ):
                st.markdown(
                    bullets(_("Warning: {text}", text=one) if one.is_warning else one for one in folded)
                )
