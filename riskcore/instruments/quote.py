"""A price or an exchange rate written in terms of series: NAME, 1/NAME, A/B or A*B."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import pandas as pd

from riskcore.market.currencies import Powers
from riskcore.market.data import MarketData, SeriesKind, unknown_series
from riskcore.market.factors import Factor, Role
from riskcore.market.names import SeriesNames

MAX_TERMS = 5
_ONLY_EXCHANGE_RATES = {SeriesKind.EXCHANGE_RATE}


@dataclass(frozen=True)
class Quote:
    """A price or exchange rate as a product of series, each with the exponent 1 or −1. With none, it is 1."""

    powers: Powers = ()

    @classmethod
    def parse(cls, text: str | None, known: Collection[str]) -> "Quote":
        """Read a quote. A series' own name wins, so `USD/MXN` is a cross rate only where no series is called that."""
        if not text:
            return cls()
        if found := cls.find(text, known):
            return found
        if text.count("/") == 1:
            # Name the half that is wrong, where the other is right.
            halves = [half.strip() for half in text.split("/")]
            unknown = [half for half in halves if half != "1" and not find_series(half, known)]
            text = unknown[0] if len(unknown) == 1 else text
        raise unknown_series(text, known)

    @classmethod
    def find(cls, text: str, known: Collection[str]) -> "Quote | None":
        """The quote that a text is, or None."""
        powers = _read_powers(text, known, 1)
        return cls(powers) if powers else None

    @property
    def numerator(self) -> str | None:
        """The first series that it is in proportion to."""
        return next((name for name, power in self.powers if power == 1), None)

    @property
    def inverse(self) -> "Quote":
        """1 over it."""
        return Quote(
            tuple(sorted(((name, -power) for name, power in self.powers), key=lambda term: -term[1]))
        )

    def level_on(self, market: MarketData, day: date) -> float:
        """Its value at each series' last close up to a day; NaN if one has none."""
        closes = (
            market.closing_prices[name].loc[: pd.Timestamp(day)].dropna() for name, _power in self.powers
        )
        last = [float(own.iloc[-1]) if len(own) and own.iloc[-1] else math.nan for own in closes]
        return math.prod(level**power for level, (_name, power) in zip(last, self.powers, strict=True))

    def factors(self, role: Role) -> tuple[Factor, ...]:
        """Its series, as risk factors in that role."""
        return tuple([Factor(name, role) for name, _power in self.powers])

    def kinds(self, market: MarketData) -> set[SeriesKind]:
        """What its series were read as."""
        return {market.describe(name).kind for name, _power in self.powers}

    def role(self, market: MarketData) -> Role:
        """The quote's role as a risk factor: an exchange rate if all its series are, and otherwise a price."""
        return role_of(self.kinds(market))

    def __str__(self) -> str:
        above = "*".join(name for name, power in self.powers if power == 1)
        below = "".join(f"/{name}" for name, power in self.powers if power == -1)
        return f"{above or 1}{below}" if below else above


def role_of(kinds: set[SeriesKind]) -> Role:
    """`Quote.role`, from its `kinds`."""
    return Role.EXCHANGE_RATE if kinds == _ONLY_EXCHANGE_RATES else Role.PRICE


def _read_powers(text: str, known: Collection[str], power: int, depth: int = 0) -> Powers | None:
    """Names may hold the signs themselves, so each sign is tried as the one that parts two terms."""
    if name := find_series(text, known):
        return ((name, power),)
    for place, sign in enumerate(text) if depth < MAX_TERMS else ():
        if sign not in "*/":
            continue
        is_one = (depth, text[:place].strip(), sign) == (0, "1", "/")
        if is_one or (name := find_series(text[:place], known)):
            rest = _read_powers(text[place + 1 :], known, 1 if sign == "*" else -1, depth + 1)
            if rest is not None:
                return rest if is_one else ((str(name), power), *rest)
    return None


@dataclass(frozen=True)
class Underlying:
    """The `price` that an instrument follows, and the `strike` agreed on it, if any."""

    price: Quote
    role: Role
    strike: float | None = None


def find_series(text: str, known: Collection[str]) -> str | None:
    """The series of that name; failing that, the only one that differs by letter case alone."""
    text = text.strip()
    if text in known:
        return text
    return (known if isinstance(known, SeriesNames) else SeriesNames(known)).in_any_case(text)
