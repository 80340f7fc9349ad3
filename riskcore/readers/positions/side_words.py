"""The words that say which way a position goes: long or short, and for a swap which leg it pays."""

import re
from functools import lru_cache

from riskcore.market.guessing.words import fold

LONG, SHORT = "long", "short"
_SIDES = {
    word: side
    for side, words in {
        LONG: "long l buy b largo larga compra achat kauf koop comprado bought",
        SHORT: "short s sell corto corta venta vente verkauf verkoop venda vendido sold",
    }.items()
    for word in words.split()
}
_PAY = r"pay|pays|payer|paying|pag[ao]|pagar|pagamos|pagadora?"
_RECEIVE = r"receives?|receiver|receiving|rec|recv|rcv|recib[eo]|recibir|recibimos|receptora?|cobr[ao]"
_FIXED = r"fixed|fix|fij[ao]"
_FLOATING = r"floating|float|flt|variable|flotante|tiie|ibr|sofr|e?str"
# Each word stands for a letter, so that a phrase is a short pattern: “paga tasa fija” is PF.
_LETTERS = {
    "P": _PAY,
    "R": _RECEIVE,
    "F": _FIXED,
    "V": _FLOATING,
    "": "tasa|rate|leg|pata|swap|de|la|the|y|and|we",
}
_PHRASES = {
    **dict.fromkeys(("PF", "FP", "RV", "VR", "PFRV", "RVPF"), SHORT),
    **dict.fromkeys(("RF", "FR", "PV", "VP", "RFPV", "PVRF"), LONG),
}
_VERBS = {"P": SHORT, "R": LONG}
_LEG_IN_TEXT = re.compile(
    rf"\b(({_PAY}|{_RECEIVE})( tasa)? ({_FIXED}|{_FLOATING})|(({_FIXED}|{_FLOATING})( rate)? )?(payer|receiver)"
    r"|pagadora?|receptora?)\b"
)


def _letters(text: str) -> str:
    return "".join(
        next((letter for letter, words in _LETTERS.items() if re.fullmatch(words, word)), "?")
        for word in fold(text).split()
    )


def plain_side(cell: str) -> str | None:
    """Long or short, for a word that says which of any position."""
    return _SIDES.get(fold(cell))


@lru_cache(maxsize=1 << 10)
def swap_side(cell: str, heading: str = "") -> str | None:
    """Long for a swap that receives fixed, and short for one that pays it.

    The heading may complete the cell, as “Pay leg” does “Fixed”. A verb alone is about the fixed leg.
    """
    said, headed = _letters(cell), _letters(heading)
    if headed in ("PR", "RP") and fold(cell) in ("p", "r"):
        said = fold(cell).upper()
    return _PHRASES.get(said) or (_PHRASES.get(headed + said) if said else None) or _VERBS.get(said)


def side_of(cell: str, heading: str = "") -> str | None:
    """Long or short, in the words of any position or in those of a swap."""
    return plain_side(cell) or swap_side(cell, heading)


def swap_side_in(text: str) -> str | None:
    """The side that a longer text mentions, as the name “IRS paga fija 5Y” does."""
    found = _LEG_IN_TEXT.search(" ".join(fold(text.replace("(", " ")).split()))
    return swap_side(found[0]) if found else None


def is_bare_verb(cell: str) -> bool:
    """Whether a cell says “pay” or “receive” and not what, as it also might of a coupon or of collateral."""
    return _letters(cell) in _VERBS


def speaks_of_legs(heading: str) -> bool:
    """Whether a heading is only about paying or receiving, as “¿Paga fija?” is."""
    letters = set(_letters(heading))
    return "?" not in letters and bool(letters & _VERBS.keys())
