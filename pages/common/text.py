"""Sentences, notes and errors on a page. Streamlit reads all of them as Markdown, so users' text is escaped."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from pages.common import state
from riskcore.errors import InputError
from riskcore.market.filling import share_note
from riskcore.portfolio.coverage import BookCoverage
from riskcore.text import Message, Note, _, plural

MAX_PROBLEMS = 30
MAX_OPEN_WARNINGS = 2
# Under this, the state keeps the warning at the top of the page, which its notes do not repeat.
ALREADY_SAID = "already-said"
_WARNED = "warned-on"

# Only what Markdown would act on, since a widget's accessible name keeps the backslashes.
_MARKS = re.compile(r"[\\`*\[\]<>~$|]|(?<![^\W_])_|_(?![^\W_])|#(?!\w)|&(?=#?\w+;)|:(?=\S)")
# At the start of a line, these would begin a list, a rule or a block of code.
_BLOCK_START = re.compile(r"^(?=[-+=]+(\s|$)|\d+[.)](\s|$)|\s)")
# Streamlit turns addresses into links and :words: into emoji and icons even when they are escaped.
_AUTOMATIC = re.compile(
    r"(?<=:)(?=[\w/+-])(?!\d)|(?<=:)(?<!\d:)(?=\d+:)|(?<=www)(?=\.)|(?=@)|(?<=-)(?=[->])|(?<=<)(?=[-=])|(?<=[>~])(?==)"
)


def escape(text: object) -> str:
    """`text` as Markdown that shows it letter for letter, on one line."""
    line = _BLOCK_START.sub("\u2060", " ".join(str(text).splitlines()))
    return _MARKS.sub(r"\\\g<0>", _AUTOMATIC.sub("\u2060", line))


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


def show_coverage(coverage: BookCoverage) -> None:
    """A small mark above the title while lines are left out, so that no headline passes for the whole portfolio's."""
    if not (sentence := coverage.sentence):
        return
    label = plural(
        "Part of the book: {count} line left out",
        "Part of the book: {count} lines left out",
        len(coverage.left_out),
    )
    st.html(
        f'<details class="coverage"><summary>{html.escape(str(label))}</summary>{html.escape(str(sentence))}</details>'
    )
    state.keep(ALREADY_SAID, str(sentence))


def count_warnings(notes: Iterable[Note]) -> int:
    """How many warnings `show_notes` has for these notes, open or folded."""
    return len({str(entry) for entry in notes if entry.is_warning} - {state.kept(ALREADY_SAID)})


def show_notes(notes: Iterable[Note], already_shown: Sequence[Note] = ()) -> None:
    """A result's notes: the first new warnings in the open, and everything else one click away.

    A warning stays open on the page that first showed it. Other pages count it in the fold-out's label.
    """
    by_text = {str(entry): entry for entry in notes if entry not in already_shown}
    by_text.pop(state.kept(ALREADY_SAID), None)
    warnings = [text for text, entry in by_text.items() if entry.is_warning]
    first_pages, page = state.kept(_WARNED, {}), state.kept("route")
    shown = [text for text in warnings if first_pages.get(text, page) == page][:MAX_OPEN_WARNINGS]
    state.keep(_WARNED, first_pages | dict.fromkeys(shown, page))
    more = [_("Warning: {text}", text=text) for text in warnings if text not in shown]
    folded = more + [text for text in by_text if text not in warnings]
    with st.container():
        if shown:
            st.warning("  \n".join(map(escape, shown)), icon=":material/warning:")
        if not folded:
            return
        label = plural("{count} note on these figures", "{count} notes on these figures", len(folded))
        if more and shown:
            label = plural(
                "{count} more warning, among {notes}",
                "{count} more warnings, among {notes}",
                len(more),
                notes=label,
            )
        elif more:
            label = plural(
                "{count} warning, among {notes}", "{count} warnings, among {notes}", len(more), notes=label
            )
        icon = ":material/warning:" if more else ":material/info:"
        with st.expander(str(label), icon=icon, type="compact"):
            st.markdown(bullets(folded))
