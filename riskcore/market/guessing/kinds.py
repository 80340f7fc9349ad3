"""Whether a series holds prices, exchange rates, yields or returns."""

import re
from typing import NamedTuple

import numpy as np

from riskcore.market.guessing.evidence import (
    Evidence,
    are_returns_of,
    curve_nodes,
    move_together,
    term_families,
)
from riskcore.market.guessing.words import CURRENCIES, RETURN_HEADING, fold, is_tenor, split_term
from riskcore.market.series import RETURN_KINDS, SeriesKind

_TERM = r"\d+ ?(y|yr|a|m|anos?|years?|mes|meses|months?)"
_RATE_WORDS = re.compile(
    r"\b(yields?|yld|ytm|tasas?|taxa|tir|rates?|interes|interest|cetes?\d*\w?|tiie\d*|libor\w*|euribor\w*"
    r"|zins\w*|\w*rendite\w*|sobretasas?|credit spreads?|ibr|dtf|selic|estr|eonia|sonia|saron|tonar|corra"
    r"|t ?bills?|ust ?\d+[my]|tes ?\d*[ya]?|tf[iu][tv]\d+|fondeo|bank discount|coupon equivalent"
    rf"|rendimiento del? bonos?|(bonos?|treasury|gilt|bund|jgb|btp|oat) {_TERM}|^bonos? [a-z ]+ {_TERM})\b"
)
# These may also head the price of a bond or a share, so they count only at the size of a yield.
_RATE_HINTS = re.compile(
    r"\b(govt|spreads?|oas)\b|^(cdi|m\d\d?)$"
    rf"|^(?=.*\b(bonos?|bonds?|treasury|gilt|bund|jgb|btp|oat)\b).*\b{_TERM}\b"
)
_FUND_WORDS = re.compile(
    r"\b(etf|etn|fund|fondo|equity|high yield|dividend|price|precio|futures?|futuros?|ishares|vanguard|spdr)\b"
)
_EXCHANGE_WORDS = re.compile(
    r"\b(tipo de cambio|tasa de cambio|taxa de cambio|exchange rates?|trm|fix|fx|dolar|curncy|exr"
    r"|dex[a-z]{4}|pesos por|tasa representativa)\b"
)
_CURRENCY = f"(?:{'|'.join(sorted(CURRENCIES)).lower()})"
_PAIR = re.compile(rf"\b{_CURRENCY} ?{_CURRENCY}\b")
_ABOUT_A_PAIR = re.compile(r"\b(i?vol|iv|points|puntos|swap|basis|interest|interes|yield)\b")
_EITHER_RATE = re.compile(rf"({_CURRENCY} (spot )?|spot )rates?|(rate|tasa) ({_CURRENCY}|spot)")
# Alone, OIS is a ticker, and “swap” may be of anything. Before a term they name a curve.
_SWAP_INDEX = "sofr|e?str|ester|ois|irs|swaps?|tona|sora|fed funds|ftiie|tiief"
_SWAP_CURVE = re.compile(
    rf"(({_CURRENCY}|us|euro?|curva|curve|par|zero|cero|term) )*({_SWAP_INDEX})"
    rf"( ({_SWAP_INDEX}|{_CURRENCY}|curve|par|zero|cero|mid|bid|ask))*"
)
_PRICED_BY_TERM = re.compile(
    r"\b(fwd|forwards?|fut|ndf|outright|points|puntos|df|factor(es)?|index|indice|vix|i?vol|iv"
    r"|gas|ng|henry hub|copper|cobre|oil|power)\b"
)
_OTHER_WORDS = re.compile(
    r"\b(plazo en dias|monto|millones|millions|saldos?|inflacion|variacion|cambio porcentual|^cambio$)\b"
)
_VOLATILITY_WORDS = re.compile(r"\b(volatili\w+|implied vol)\b|^i?vol\b")
_STRATEGY_WORDS = re.compile(r"\b(min|minimum|minima|low|baja) volatili")
_PRICE_WORDS = re.compile(r"\b(prices?|precios?|close|cierre|last|ultimo|nav)\b")
_RISKLESS_WORDS = re.compile(r"^r ?f$|\b(risk ?free|libre de riesgo)\b")
_LOG_WORDS = re.compile(r"\b(log|ln\b|continu)")
_MAX_YIELD = 200


class KindGuess(NamedTuple):
    """What a series seems to hold. One that is not `sure` gets a warning."""

    kind: SeriesKind
    sure: bool = True


@np.errstate(all="ignore")
def guess_kinds(series: list[Evidence]) -> list[KindGuess]:
    """The kind of each of a table's series: as declared, or from its labels, numbers and neighbours."""
    curve = curve_nodes(series)
    currencies = sum(item.name in CURRENCIES for item in series) > len(series) / 2
    guesses = {
        item: KindGuess(item.kind) if item.kind else _kind(item, item in curve, currencies) for item in series
    }
    named = {item: guess for item, guess in guesses.items() if guess}
    unnamed = [item for item in series if item not in named]
    # No price stays below zero for long.
    found = {
        item: KindGuess(SeriesKind.RATE if _stays_negative(item) else SeriesKind.PRICE) for item in unnamed
    }
    unnamed = [item for item in unnamed if not _PRICE_WORDS.search(item.words)]
    found |= _on_curves(unnamed, series)
    if rates := [item for item, guess in named.items() if guess.kind == SeriesKind.RATE]:
        found |= _beside_rates(rates, unnamed)
    if returns := [item for item, guess in named.items() if guess.kind in RETURN_KINDS]:
        kind = named[returns[0]].kind
        found |= _beside_returns(
            returns, kind, [item for item in unnamed if found[item].kind == SeriesKind.PRICE]
        )
        if 2 * len(returns) >= len(series):
            found |= _smooth_returns(returns, kind, unnamed)
    return [named.get(item) or found[item] for item in series]


@np.errstate(all="ignore")
def scatter_about_one(item: Evidence) -> float:
    """The deviation of values that fall either side of 1 with no memory, as 1 + r does; otherwise 0."""
    values = item.observed
    if len(values) < 20 or not 0.3 < values[0] < 3 or item.marked_percent or values.min() <= 0:
        return 0.0
    spread = values - values.mean()
    sides = np.sign(values[values != 1] - 1)
    crosses = (sides[1:] != sides[:-1]).sum() > 0.25 * len(values)
    forgets = spread[1:] @ spread[:-1] < 0.35 * (spread @ spread)
    return float(values.std()) if crosses and forgets and values.std() < 0.3 else 0.0


def _stays_negative(item: Evidence) -> bool:
    values = item.observed
    return bool(np.abs(values).max() < 25 and (values < 0).sum() > max(3, 0.1 * len(values)))


def _on_curves(unnamed: list[Evidence], series: list[Evidence]) -> dict[Evidence, KindGuess]:
    """Series of one name and several terms, all the size of yields, are likelier a curve than prices."""

    def may_be_yield(item: Evidence) -> bool:
        is_priced = any(one.search(item.words) for one in (_FUND_WORDS, _PRICED_BY_TERM, _PAIR))
        return not is_priced and bool(np.median(item.observed) < 20 and item.observed.max() < _MAX_YIELD)

    nodes = {item for family in term_families(series) if all(map(may_be_yield, family)) for item in family}
    return {item: KindGuess(SeriesKind.RATE, False) for item in unnamed if item in nodes}


def _is_swap_rate(item: Evidence) -> bool:
    """Whether it is headed as SOFR 3M or USD OIS ON are. A future on such a rate is priced near 100."""
    term = split_term(item.name)
    is_named = _SWAP_CURVE.fullmatch(term[0]) if term else item.name.upper() == "€STR"
    return bool(is_named and not _PAIR.search(item.words) and np.median(item.observed) < 60)


def _beside_rates(rates: list[Evidence], unnamed: list[Evidence]) -> dict[Evidence, KindGuess]:
    """A bond's price falls as yields rise, so what rises with a yield, at its level, is another yield."""
    small = [item for item in unnamed if len(item.observed) > 20 and np.abs(item.observed).max() < 25]
    if not small:
        return {}
    alike = [row.any() for row in move_together(small, rates)]
    return {
        item: KindGuess(SeriesKind.RATE, False)
        for item, is_alike in zip(small, alike, strict=True)
        if is_alike
    }


def _smooth_returns(
    returns: list[Evidence], kind: SeriesKind, unnamed: list[Evidence]
) -> dict[Evidence, KindGuess]:
    """Appraised or smoothed returns seldom change sign, but have losses and are the size of their neighbours."""
    reach = 3 * max(np.abs(item.observed).max() for item in returns)
    return {
        item: KindGuess(kind, False)
        for item in unnamed
        if item.observed.min() < 0 < item.observed.max() and np.abs(item.observed).max() <= reach
    }


def _beside_returns(
    returns: list[Evidence], kind: SeriesKind, unnamed: list[Evidence]
) -> dict[Evidence, KindGuess]:
    """A riskless return never shows a loss, so only its neighbours tell it from a small price."""
    reach = min(max(np.abs(item.observed).max() for item in returns), 1.5)
    small = {
        item: size
        for item in unnamed
        if (size := np.abs(item.observed).max()) <= (25 if _RISKLESS_WORDS.search(item.words) else reach)
    }
    if not small:
        return {}
    priced = [column.any() for column in are_returns_of(returns, list(small)).T]
    return {
        item: KindGuess(kind if size <= reach else SeriesKind.RATE, False)
        for (item, size), is_price in zip(small.items(), priced, strict=True)
        if not is_price
    }


def _kind(item: Evidence, on_curve: bool, among_currencies: bool) -> KindGuess | None:
    """What a series shows by itself; None if nothing tells it from a price."""
    values, words = item.observed, item.words
    lowest = values.min()
    size = max(-lowest, values.max())
    fund = _FUND_WORDS.search(re.sub(r"\b(last )?price$", "", words))
    volatility = _VOLATILITY_WORDS.search(words) and not fund and not _STRATEGY_WORDS.search(words)
    if volatility or _OTHER_WORDS.search(words):
        return KindGuess(SeriesKind.OTHER)
    named_rate = on_curve or item.is_yield_code or _is_swap_rate(item)
    # A short run of returns may have no loss in it.
    called_returns = size < 0.5 and re.search(r"\b(returns?|ret|retornos?)\b", words)
    if called_returns or (lowest < 0 and not named_rate and _swings_about_zero(values, item)):
        if np.median(np.abs(values)) > 30:
            return KindGuess(SeriesKind.OTHER)
        return KindGuess(SeriesKind.LOG_RETURN if _LOG_WORDS.search(words) else SeriesKind.RETURN)
    if item.marked_percent or item.marked_basis_points:
        return KindGuess(SeriesKind.RATE)
    if _is_exchange_rate(item.name, words, among_currencies, bool(fund)):
        return KindGuess(SeriesKind.EXCHANGE_RATE)
    if named_rate and size < _MAX_YIELD:
        return KindGuess(SeriesKind.RATE)
    if _EITHER_RATE.fullmatch(fold(item.field or item.name)):
        # An exchange rate moves every day, and is seldom as small as a yield written as a fraction.
        quoted = lowest > 0.2 and np.count_nonzero(np.diff(values)) >= 0.8 * (len(values) - 1)
        return KindGuess(
            SeriesKind.EXCHANGE_RATE if quoted or size > 60 else SeriesKind.RATE, bool(size > 60)
        )
    if size < _MAX_YIELD and not fund and _RATE_WORDS.search(words) and np.median(values) < 60:
        return KindGuess(SeriesKind.RATE)
    bond = not fund and (item.names_a_bond or _RATE_HINTS.search(words))
    hinted = bond or is_tenor(item.name) or "rendimiento" in words
    if hinted and size < _MAX_YIELD and np.median(values) < 20:
        return KindGuess(SeriesKind.RATE, False)
    return None


def _is_exchange_rate(name: str, words: str, among_currencies: bool, is_fund: bool) -> bool:
    listed = among_currencies and re.fullmatch("[A-Z]{3}", name)
    paired = not is_fund and not _ABOUT_A_PAIR.search(words) and _PAIR.search(words)
    return bool(paired or listed or name.upper().endswith("=X") or _EXCHANGE_WORDS.search(words))


def _swings_about_zero(values: np.ndarray, item: Evidence) -> bool:
    """Returns change sign all the time; a yield that is below zero stays there for a while."""
    signs = np.sign(values[values != 0])
    headed = any(re.fullmatch(RETURN_HEADING, fold(label)) for label in (item.name, item.field))
    named = headed or re.search(r"\bret(urn|orno)", fold(item.name))
    changes = (signs[1:] != signs[:-1]).sum()
    if len(signs) < 12:
        return bool(
            named or (changes and np.abs(values).max() < 0.5) or (changes > 1 and (signs < 0).sum() > 1)
        )
    return bool(changes > (0.1 if named else 0.2) * len(signs) and abs(np.median(values)) < values.std())
