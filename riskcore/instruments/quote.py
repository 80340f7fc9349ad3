"""A price or an exchange rate written in terms of series: NAME, 1/NAME or A/B."""

from collections.abc import Collection
from dataclasses import dataclass

from riskcore.market.data import MarketData, SeriesKind, unknown_series
from riskcore.market.factors import Factor, Role


@dataclass(frozen=True)
class Quote:
    """A price or exchange rate as the ratio of two series, where a missing one stands for 1."""

    numerator: str | None = None
    denominator: str | None = None

    @classmethod
    def parse(cls, text: str | None, known: Collection[str]) -> "Quote":
        """Read a quote. A series' own name wins, so `USD/MXN` is a cross rate only where no series is called that."""
        if not text:
            return cls()
        if name := find_series(text, known):
            return cls(name)
        for slash in (place for place, character in enumerate(text) if character == "/"):
            above, below = text[:slash].strip(), find_series(text[slash + 1 :], known)
            if below and above == "1":
                return cls(None, below)
            if below and (name := find_series(above, known)):
                return cls(name, below)
        if text.count("/") == 1:
            # Name the half that is wrong, where the other is right.
            halves = [half.strip() for half in text.split("/")]
            unknown = [half for half in halves if half != "1" and not find_series(half, known)]
            text = unknown[0] if len(unknown) == 1 else text
        raise unknown_series(text, known)

    @property
    def powers(self) -> tuple[tuple[str, int], ...]:
        """Each series with its exponent."""
        return tuple((name, power) for name, power in ((self.numerator, 1), (self.denominator, -1)) if name)

    def factors(self, role: Role) -> tuple[Factor, ...]:
        """Its series, as risk factors in that role."""
        return tuple(Factor(name, role) for name, _power in self.powers)

    def kinds(self, market: MarketData) -> set[SeriesKind]:
        """What its series were read as."""
        return {market.describe(name).kind for name, _power in self.powers}

    def role(self, market: MarketData) -> Role:
        """The quote's role as a risk factor: an exchange rate if all its series are, and otherwise a price."""
        return Role.EXCHANGE_RATE if self.kinds(market) == {SeriesKind.EXCHANGE_RATE} else Role.PRICE

    def __str__(self) -> str:
        return f"{self.numerator or 1}/{self.denominator}" if self.denominator else self.numerator or ""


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
    alike = [name for name in known if name.casefold() == text.casefold()]
    return alike[0] if len(alike) == 1 else None
