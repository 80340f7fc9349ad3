"""The words in the name of a series that hint at what it holds."""

import re
import unicodedata
from functools import lru_cache

_CODES = (
    "USD EUR GBP JPY CHF CAD AUD NZD MXN COP BRL CLP PEN ARS UYU CRC DOP GTQ BOB PYG CNY CNH HKD SGD "
    "INR KRW TWD THB IDR MYR PHP ZAR TRY RUB PLN CZK HUF RON BGN SEK NOK DKK ISK ILS HRK"
)
CURRENCIES = frozenset(_CODES.split())
RETURN_HEADING = (
    r"((log|ln|daily|simple|monthly) ?)?(returns?|rets?)|(log )?(rendimientos?|retornos?"
    r"|rentabilidad(es)?|rend)"
    r"( (log\w*|diari\w+|continu\w+|simples?|discret\w+|mensual\w*|aritm\w+))*"
)
# ON is also a ticker and a word, so it is a term only in capitals, and beside other terms.
OVERNIGHT = re.compile(r"(?<![^\W_])(ON|(?i:o/n|overnight))(?![^\W_])")
_YEARS = "y|yrs?|a|years?|anos?"
_SHORTER = "d|w|wk|m|mo|days?|weeks?|months?|dias?|semanas?|mes|meses"
_TERM = re.compile(rf"(?<!\d)(\d\d?) ?({_YEARS})\b|(?<!\d)\d{{1,4}} ?({_SHORTER})\b")


def unaccented(text: str) -> str:
    """Text without its diacritics: “Último” is “Ultimo”."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.replace("ł", "l"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=1 << 14)
def fold(heading: str) -> str:
    """A heading as bare lower-case words: “Último (MXN)” and “<ULTIMO>” are both “ultimo”."""
    text = re.sub(r"(?<=.)[(\[].*?[)\]]|^\d+[a-z]?\. ", " ", unaccented(heading[:300]).lower())
    return " ".join(re.findall(r"[^\W_]+", text))


def is_tenor(name: str) -> bool:
    """Whether a heading is a term and nothing more: 3 Mo, 10Y, 28 días."""
    return bool(re.fullmatch(rf"\d+( \d+)? ?({_YEARS}|{_SHORTER})", fold(name)))


def split_term(name: str) -> tuple[str, int] | None:
    """The words beside a heading's term, and that term if it is in years, or else 0. None without a term."""
    text = fold(name)
    if found := _TERM.search(text):
        return " ".join(_TERM.sub(" ", text, 1).split()), int(found[1] or 0)
    return (fold(OVERNIGHT.sub(" ", name)), 0) if OVERNIGHT.search(name) else None
