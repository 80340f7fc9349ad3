"""The words by which a statement marks totals, cash, classes of asset and currencies."""

import re
from functools import lru_cache

from riskcore.market.currencies import KNOWN_CURRENCIES, currency_code
from riskcore.market.guessing.words import CURRENCIES
from riskcore.readers.positions.headings import spaced

_TOTAL = r"((sub|gran|grand) ?)?(totals?|totales|totais|totaux|totaal|totale)|sous total|suma?|soma|\w*summe|gesamt\w*"
_TOTAL_LINE = re.compile(
    rf"({_TOTAL})( .*)?|.* ({_TOTAL})|(valor|valeur) total\w* .*|net (assets?|account|liquidat\w+)( value)?|"
    r"(portfolio|account) value|depot(gesamt)?wert( .*)?|patrimonio( \w+)?|activos? netos?|redutor"
)
_NAMED_TOTAL = re.compile(
    r"total (return|world|international|intl|energies|play|s ?[ae]$|(stock|bond) (market|index|fund|etf)|market i)"
)
_CASH = (
    "cash|efectivo|efec|caja|liquidez|liquidites?|liquiditat|liquidity|especes|caixa|dinheiro|bargeld|barmittel|"
    "kasse|kontostand|guthaben|verrechnungskonto|contanten|geldrekening|liquide|saldo|sweep|pending|tesoreria|"
    "disponible|disponibilidades|chequera|reportos?|money market|mmkt|mmf|geldmarkt|fdic|deposits?|"
    "net other assets|other assets|net current assets|receivables?|payables?"
)
_BESIDE_CASH = (
    "and|y|e|et|und|en|in|de|del|or|other|others|otros|equivalents?|equivalentes?|investments?|balances?|funds?|"
    "account|cuenta|conta|corriente|corrente|compte|solde|activity|futures|ftx|core|bank|available|settled|margin|"
    "collateral|margins|position|mismo|dia|hrs|horas|mayor|mittel|middelen|liabilities|less|net|free|uninvested|"
    r"held|alternatives|program|insured|us|u|s|dollars?|dolares|euros?|pesos|mn|\d+|"
    + "|".join(CURRENCIES).lower()
)
_HAS_CASH = re.compile(rf"\b({_CASH})\b")
_ONLY_CASH = re.compile(rf"(({_CASH}|{_BESIDE_CASH})( |$))+")
_CURRENCY_NAMES = {
    "u s dollar": "USD", "united states dollar": "USD", "canadian dollar": "CAD", "australian dollar": "AUD",
    "hong kong dollar": "HKD", "japanese yen": "JPY", "swiss franc": "CHF", "british pound": "GBP",
    "brazilian real": "BRL", "euro currency": "EUR", "swedish krona": "SEK", "danish krone": "DKK",
}  # fmt: skip
# The first that fits rules: a bond fund is a fund, and an equity option an option.
_CLASSES = {
    "option": r"options?|opt|fop|opcion(es)?|opcao|opcoes|optionen|opties?|calls?|puts?",
    "future": r"futures?|fut|futuros?",
    "forward": r"forwards?|fwd|fx forwards?",
    "swap": r"swaps?",
    "cash": rf"{_CASH}|forex|fx|currency|currencies|divisas?|core account",
    "asset": r"etfs?|etps?|funds?|fondos?|fundos?|fonds|fiis?|stocks?|stk|equity|equities|shares?|accion(es)?|acao|"
    r"acoes|actions?|aktien?|aandelen|renta variable|renda variavel|capitales|reits?|fibras?|bdrs?|adrs?|assets?",
    "bill": r"bills?|letras?|cetes?|pagares?",
    "bond": r"bonds?|fixed income|bonos?|renta fija|renda fixa|deuda|obligations?|obligaties?|obligaciones|"
    r"anleihen?|renten|treasur(y|ies)|gilts?|debentures?|tesouro|cds|gubernamental(es)?",
}
_SIGN = re.compile(r"€|£|US\$|U\$S|R\$|MX\$|C\$|GBp|(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])")


def is_total(text: str) -> bool:
    """Whether a label is that of a total, and not the name of a fund or a company."""
    words = spaced(text)
    return bool(_TOTAL_LINE.fullmatch(words)) and not _NAMED_TOTAL.match(words)


def mentions_cash(text: str) -> bool:
    """Whether a name has a word for cash, as a company's also may."""
    return bool(_HAS_CASH.search(spaced(text)))


def is_cash(text: str) -> bool:
    """Whether a label says cash and nothing else: “Cash & Money Market”, “MXN CASH”, “US DOLLAR”."""
    return (mentions_cash(text) and bool(_ONLY_CASH.fullmatch(spaced(text)))) or (
        " " in text and bool(currency_named(text))
    )


def currency_named(text: str) -> str | None:
    """The currency that a whole cell names, by its code, sign or name."""
    code = currency_code(text) or _CURRENCY_NAMES.get(spaced(text).removesuffix("s"))
    return _as_written(code) if code in KNOWN_CURRENCIES else None


def currency_in(text: str) -> str | None:
    """The currency that a heading, a label or an amount mentions. A bare $ is that of many countries."""
    if re.search(r"(?i:\bpence\b|\(p\))|\dp$", text):
        return "GBp"
    return next(filter(None, map(currency_named, _SIGN.findall(text.replace("_", " ")))), None)


def _as_written(code: str | None) -> str | None:
    return {"GBX": "GBp", "ZAC": "ZAc"}.get(code or "", code)


@lru_cache(maxsize=1 << 10)
def class_of(text: str) -> str | None:
    """The type of position that a class of asset or a section's title suggests."""
    words = spaced(text)
    found = [kind for kind, pattern in _CLASSES.items() if re.search(rf"\b({pattern})\b", words)]
    if "cash" in found and "bond" in found and not re.search("money market|reporto", words):
        found.remove("cash")
    return found[0] if found and len(words.split()) <= 7 else None
