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
    units = "d|w|wk|m|mo|y|yr|a|days?|weeks?|months?|years?|dias?|semanas?|mes|meses|anos?"
    return bool(re.fullmatch(rf"\d+( \d+)? ?({units})", fold(name)))
