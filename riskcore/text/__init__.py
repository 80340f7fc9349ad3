"""Everything a user reads: translation, and numbers and dates in the reader's locale."""

from riskcore.text.language import LOCALES, current_language, current_locale, speaking
from riskcore.text.messages import Message, Note, _, message, note, plural, warning

__all__ = [
    "LOCALES",
    "Message",
    "Note",
    "_",
    "current_language",
    "current_locale",
    "message",
    "note",
    "plural",
    "speaking",
    "warning",
]
