"""Whether a series holds prices, exchange rates, yields or returns, and in which unit."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskcore.market.data import RETURN_KINDS, SeriesKind
from riskcore.readers.naming import is_tenor
from riskcore.readers.vocabulary import CURRENCIES, Role, fold, role_of, unaccented

_PERCENT = re.compile(r"%|percent|porcent|por ciento")
# FRED's, the Fed's and Yahoo's codes for yields, all of which are published in percent.
_CODES_IN_PERCENT = re.compile(
    r"(dgs|gs|dtb|tb|dfii|wgs|dswp)\d+(mo|ms|wk|yr)?|dff|effr|fedfunds|sofr\w*|dprime|t\d+y(\d+[my]|ie)"
    r"|rif[ls]\w+.*"
    r"|\^(tnx|irx|fvx|tyx)|(usgg|gdbr|gukg|gjgb)\d+\w* index|\d+(\.\d)? (mo|yr|month)|sveny\d+"
    r"|\d+[my]\w\wy\.b"
)
_RATE_WORDS = re.compile(
    r"\b(yields?|yld|ytm|tasas?|taxa|tir|rates?|interes|interest|cetes?\d*\w?|tiie\d*|libor\w*|euribor\w*"
    r"|ibr|dtf|selic"
    r"|t ?bills?|ust ?\d+[my]|tes ?\d*[ya]?|tf[iu][tv]\d+|fondeo|bank discount|coupon equivalent"
    r"|rendimiento del? bonos?|(bonos?|treasury"
    r"|gilt|bund) \d+ ?(y|a|anos|years?))\b"
)
_FUND_WORDS = re.compile(r"\b(etf|fund|fondo|equity|high yield|dividend|price|precio|futures?|futuros?)\b")
_EXCHANGE_WORDS = re.compile(
    r"\b(tipo de cambio|tasa de cambio|taxa de cambio|exchange rates?|trm|fix|fx|dolar|curncy|exr"
    r"|dex[a-z]{4}|pesos por)\b"
)
_OTHER_WORDS = re.compile(
    r"\b(plazo en dias|monto|millones|millions|saldos?|inflacion|variacion|cambio porcentual|^cambio$"
    r"|volatili\w+|implied vol)\b"
    r"|^i?vol\b"
)
_LOG_WORDS = re.compile(r"\b(log|ln\b|continu)")
_HIGHEST_YIELD = 200


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that the file says about one series. `values` has NaN for gaps."""

    name: str
    field: str
    description: str
    unit: str
    percent_sign: bool
    values: np.ndarray

    @property
    def words(self) -> str:
        text = unaccented(f"{self.name} {self.field} {self.description}").lower()
        return " ".join(re.findall(r"[a-z0-9]+", text))

    @cached_property
    def marked_percent(self) -> bool:
        return self.percent_sign or bool(_PERCENT.search(f"{self.name} {self.field} {self.unit}".lower()))

    @property
    def observed(self) -> np.ndarray:
        gaps = np.isnan(self.values)
        return self.values[~gaps] if gaps.any() else self.values


def guess_kinds(series: list[Evidence]) -> list[SeriesKind]:
    curve = _curve(series)
    currencies = sum(item.name in CURRENCIES for item in series) > len(series) / 2
    return [_kind(item, item in curve, currencies) for item in series]


def _curve(series: list[Evidence]) -> set[Evidence]:
    """The series headed by their terms. Bare numbers are days on a curve, but tickers in Tokyo."""
    tenors = [item for item in series if is_tenor(item.name)]
    numbered = [item for item in series if re.fullmatch(r"[1-9]\d{0,4}|\d\d?\.\d\d?", item.name)]
    days = [float(item.name) for item in numbered]
    terms = tenors + (numbered if days == sorted(days) and min(days, default=0) < 400 else [])
    return set(terms) if len(terms) > 1 else set()


def _kind(item: Evidence, on_curve: bool, among_currencies: bool) -> SeriesKind:
    values, words = item.observed, item.words
    lowest = values.min()
    size = max(-lowest, values.max())
    if _OTHER_WORDS.search(words):
        return SeriesKind.OTHER
    named_rate = on_curve or _CODES_IN_PERCENT.fullmatch(item.name.lower())
    # A short run of returns may have no loss in it.
    called_returns = size < 0.5 and re.search(r"\b(returns?|ret|retornos?)\b", words)
    if called_returns or (lowest < 0 and not named_rate and _swings_about_zero(values, item)):
        if np.median(np.abs(values)) > 30:
            return SeriesKind.OTHER
        return SeriesKind.LOG_RETURN if _LOG_WORDS.search(words) else SeriesKind.RETURN
    if _is_exchange_rate(item.name, words, among_currencies) and not item.marked_percent:
        return SeriesKind.EXCHANGE_RATE
    if item.marked_percent or (named_rate and size < _HIGHEST_YIELD):
        return SeriesKind.RATE
    worded = _RATE_WORDS.search(words) and not _FUND_WORDS.search(re.sub(r"\b(last )?price$", "", words))
    hinted = is_tenor(item.name) or "rendimiento" in words
    if (worded or hinted) and size < _HIGHEST_YIELD and np.median(values) < (60 if worded else 20):
        return SeriesKind.RATE
    # No price stays below zero for long.
    return (
        SeriesKind.RATE if size < 25 and (values < 0).sum() > max(3, 0.1 * len(values)) else SeriesKind.PRICE
    )


def _is_exchange_rate(name: str, words: str, among_currencies: bool) -> bool:
    pair = re.fullmatch(r"([A-Z]{3})[ _/.-]?([A-Z]{3})", name.upper())
    if pair and CURRENCIES.issuperset(pair.groups()):
        return True
    listed = among_currencies and re.fullmatch("[A-Z]{3}", name)
    return bool(listed or name.upper().endswith("=X") or _EXCHANGE_WORDS.search(words))


def _swings_about_zero(values: np.ndarray, item: Evidence) -> bool:
    """Returns change sign all the time; a yield that is below zero stays there for a while."""
    signs = np.sign(values[values != 0])
    named = Role.RETURN in (role_of(item.name), role_of(item.field)) or re.search(
        r"\bret(urn|orno)", fold(item.name)
    )
    changes = (signs[1:] != signs[:-1]).sum()
    if len(signs) < 12:
        return bool(
            named or (changes and np.abs(values).max() < 0.5) or (changes > 1 and (signs < 0).sum() > 1)
        )
    return bool(changes > (0.1 if named else 0.2) * len(signs) and abs(np.median(values)) < values.std())


def guess_percent(series: list[Evidence], kinds: list[SeriesKind]) -> list[tuple[bool | None, bool]]:
    """For each series, whether it is in percent (None for a price), and whether that is beyond doubt."""
    pairs = list(zip(series, kinds, strict=True))
    # The short end of a curve can stay under 1% for years, so the whole curve decides.
    curve = _curve([item for item, kind in pairs if kind == SeriesKind.RATE])
    curve_unit = _rate_in_percent(np.concatenate([item.observed for item in curve])) if curve else None
    returns = [
        np.abs(item.observed).mean()
        for item, kind in pairs
        if kind in RETURN_KINDS and not item.marked_percent
    ]
    typical_return = float(np.median(returns)) if returns else 0.0
    units: list[tuple[bool | None, bool]] = []
    for item, kind in pairs:
        if item.marked_percent:
            units.append((True, True))
        elif kind in RETURN_KINDS:
            impossible = item.observed.min() < -1 and kind == SeriesKind.RETURN
            units.append(
                (bool(impossible or typical_return > 0.15), impossible or not 0.05 < typical_return < 0.4)
            )
        elif kind == SeriesKind.RATE and _CODES_IN_PERCENT.fullmatch(item.name.lower()) and item not in curve:
            units.append((True, True) if _is_coarse(item.observed, 3) else _rate_in_percent(item.observed))
        elif kind == SeriesKind.RATE:
            units.append(curve_unit if curve_unit and item in curve else _rate_in_percent(item.observed))
        else:
            units.append((None, True))
    return units


def _rate_in_percent(values: np.ndarray) -> tuple[bool, bool]:
    sizes = np.abs(values)
    if (sizes > 1).mean() > 0.05:
        return True, True
    # As a fraction, a yield needs four decimals to show a basis point.
    if _is_coarse(values, 2) and len(np.unique(values)) > 3:
        return True, bool(sizes.max() > 1)
    if np.median(sizes) > 0.3 or values.min() < -0.02 or (sizes.max() > 1 and _is_coarse(values, 4)):
        return True, False
    return False, bool(np.median(sizes) < 0.15 and not _is_coarse(values, 3))


def _is_coarse(values: np.ndarray, decimals: int) -> bool:
    return np.allclose(values, values.round(decimals), rtol=0, atol=1e-12)
