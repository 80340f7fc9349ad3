"""What every instrument provides. An instrument knows nothing about VaR, or about how much is held."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import ClassVar, Self

from riskcore.arrays import Floats
from riskcore.curves.curve import Curve, choose_curve, find_curves
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.market.factors import Factor
from riskcore.text import Message, Note


@dataclass(frozen=True, eq=False)
class Context:
    """What a position's terms are read against."""

    market: MarketData
    as_of: date
    edited_curves: tuple[Curve, ...] = ()
    _named: dict[str, Curve] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        return find_curves(self.market, self.edited_curves)

    def curve_named(self, text: str) -> Curve:
        """Remembers its answers, since thousands of positions may ask for the same curve."""
        if text not in self._named:
            self._named[text] = choose_curve(text, self.curves, self.market)
        return self._named[text]

    @cached_property
    def last_values(self) -> dict[str, float]:
        """Of each series that has any value, as its file gave it."""
        return self.market.frame.ffill().iloc[-1].dropna().to_dict()

    @property
    def names(self) -> Sequence[str]:
        return self.market.frame.columns


class Instrument(ABC):
    """One unit of a holding, in its own currency. Its times to maturity are fixed when it is built."""

    label: ClassVar[Message]
    # The columns of the positions file that this type reads, besides name, book, fx and the amount.
    columns: ClassVar[tuple[str, ...]]
    # What the column `convention` may hold, the default first.
    conventions: ClassVar[tuple[str, ...]] = ()

    @classmethod
    @abstractmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        """Raises InputError for impossible terms; the caller adds which row it was."""

    @property
    @abstractmethod
    def factors(self) -> tuple[Factor, ...]:
        """The series that its price depends on, leaving out the position's `fx`."""

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed in reading its terms."""
        return ()


class Pricer(ABC):
    """Prices P instruments at once. `levels` is (..., G), over the names that the pricer was made for."""

    @abstractmethod
    def prices(self, levels: Floats) -> Floats:
        """(..., P)"""

    @abstractmethod
    def gradients(self, levels: Floats) -> Floats:
        """∂price/∂level, (..., P, G)"""

    def total(self, levels: Floats, quantities: Floats) -> Floats:
        """The value of `quantities` (..., P) at each of `levels` (..., S, G), as (..., S)."""
        return (self.prices(levels) @ quantities[..., None])[..., 0]

    @property
    @abstractmethod
    def cells(self) -> int:
        """About how many numbers pricing one scenario holds in memory, to size batches by."""


class PricedInstrument(Instrument):
    """An instrument whose price is a formula of its factors."""

    @property
    def group(self) -> Hashable:
        """Instruments of one type with an equal `group` share a pricer."""
        return self.factors

    @classmethod
    @abstractmethod
    def pricer(cls, instruments: Sequence[Self], names: Sequence[str]) -> Pricer:
        """`names` are the factors of all these instruments, in the order of the levels' last axis."""
