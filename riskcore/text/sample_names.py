"""The samples' books and positions, as a page in Spanish shows them. What is stored or exported keeps its name."""

from riskcore.text.language import current_language, is_showing_sample

# Not in the catalogue, where words such as Trade and Rates mean something else.
SPANISH = {
    "Bank": "Banco",
    "Cement": "Cementera",
    "Consumer": "Consumo",
    "Corporate 9.75%": "Corporativo 9.75%",
    "Equities": "Renta variable",
    "FX": "Divisas",
    "Financials": "Financieras",
    "Funding": "Fondeo",
    "Hedged": "Cubierto",
    "Industrials": "Industriales",
    "Liquidity": "Liquidez",
    "Pay fixed 8.1%": "Paga fija 8.1%",
    "Rates": "Tasas",
    "Retail": "Minorista",
    "Trade": "Comercio exterior",
    "Treasury": "Tesorería",
    "USD put": "Put sobre USD",
    "Unhedged": "Sin cobertura",
}
_ENGLISH = {spanish: english for english, spanish in SPANISH.items()}


def shown_name(name: str) -> str:
    """A book or a position as the reader sees it. Outside a sample's pages, every name is the user's own."""
    return _replaced(name, SPANISH)


def stored_name(shown: str) -> str:
    """The reverse of `shown_name`, for what is typed."""
    return _replaced(shown, _ENGLISH)


def _replaced(name: str, words: dict[str, str]) -> str:
    if not is_showing_sample() or current_language() != "es":
        return name
    return "/".join(words.get(part, part) for part in name.split("/"))
