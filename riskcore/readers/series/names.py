"""Names for series that are short enough to type in a positions file."""

import re
import unicodedata
from pathlib import PurePosixPath

from riskcore.market.guessing.words import CURRENCIES, unaccented

_EXTENSIONS = re.compile(r"(\.(csv|tsv|txt|dat|prn|xls[xmb]?|ods|parquet|pq|html?|gz|zip))+$", re.IGNORECASE)
_BOILERPLATE = re.compile(
    r"(?<![^\W_])((stock[ _]price[ _]|price[ _])?history|historical[ _]?(data|prices|quotes|rates)?"
    r"|d[a]?[dt]os[ _]hist[oó]ricos([ _]d(el|e|o|a)\b)?|hist[oó]ricos?([ _]de[ _]precios)?"
    r"|dane[ _]historyczne"
    r"|download[ _]data|coinmarketcap|stock[ _]price|copia[ _]de|copy[ _]of)(?![^\W_])"
    r"|\(\d+\)|- (copy|copia)$|(?-i:_[dwmq])$|-max$|-1[dwM]-\d{4}-\d\d(-\d\d)?$"
    r"|(?<!\d)(\d{1,2}_\d{1,2}_\d{4}|\d{4}-\d\d-\d\d|\d{13})(?!\d)",
    re.IGNORECASE,
)
_TENOR = re.compile(
    r"(\d+(?:[.,]\d+)?)[- ]?(?:a )?(day|dia|week|semana|month|mes|year|ano|jahr)", re.IGNORECASE
)
_TENOR_LETTERS = {
    "day": "D",
    "dia": "D",
    "week": "W",
    "semana": "W",
    "month": "M",
    "mes": "M",
    "year": "Y",
    "ano": "Y",
    "jahr": "Y",
}
_ISSUERS = {
    "inflation.indexed": "TIPS",
    "treasury bill": "T-bill",
    "treasury": "UST",
    "federal securities|bundeswertpapiere": "BUND",
    "cetes": "CETES",
    "udibono": "UDIBONO",
    "bondes": "BONDES",
    "tiie": "TIIE",
    r"\bibr\b": "IBR",
    r"\btes\b.*uvr": "TES UVR",
    r"\btes\b": "TES",
    r"\bbonos?\b": "BONO",
    "swap": "Swap",
}
_LONG_NAME = 30


def name_from_file(path: str) -> str:
    """The name of a series from that of its file: “USD_MXN Historical Data (1).csv” holds USD_MXN."""
    stem = unicodedata.normalize("NFC", _EXTENSIONS.sub("", PurePosixPath(path.replace("\\", "/")).name))
    tidied = " ".join(_BOILERPLATE.sub(" ", stem).split()).strip(" _-.")
    if len(tidied) > _LONG_NAME and (acronym := re.search(r"(?:-[_ ]|\()([A-Z]{2,8})\)?$", tidied)):
        return acronym[1]
    return tidied or stem or "series"


def short_name(heading: str, description: str, is_rate: bool) -> str:
    """A yield's issuer and tenor, or the acronym that ends a long title; failing those, the heading."""
    # The ECB names each series by its key, alone or at the end of its title.
    for label in (heading, description):
        if pair := re.search(r"(?:^|\()EXR\.\w\.([A-Z]{3})\.([A-Z]{3})\.[\w.]+\)?$", label):
            return pair[2] + pair[1]
    if pair := re.search(r"\b(?:([A-Z]{3}) 1|1 ([A-Z]{3})) = (?:\.\.\. )?([A-Z]{3})\b", description):
        return (pair[1] or pair[2]) + pair[3]
    text = description or (heading if len(heading) > _LONG_NAME else "")
    if not text:
        return heading
    plain = unaccented(text).lower()
    tenors = _TENOR.findall(plain)
    issuer = next((name for words, name in _ISSUERS.items() if re.search(words, plain)), None)
    if is_rate and len(tenors) == 1 and issuer:
        return f"{issuer} {float(tenors[0][0].replace(',', '.')):g}{_TENOR_LETTERS[tenors[0][1]]}"
    acronym = re.search(r"\(([A-Z]{2,8})\)$", text)
    return acronym[1] if acronym and acronym[1] not in CURRENCIES else heading
