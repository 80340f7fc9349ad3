"""Holdings whose value is proportional to a quoted price: shares, funds, commodities and cash."""

from dataclasses import dataclass
from typing import ClassVar, Self

from riskcore.errors import InputError
from riskcore.instruments.base import Context, Instrument
from riskcore.instruments.position import Position
from riskcore.instruments.quote import Quote
from riskcore.market.data import RETURN_KINDS, SeriesKind
from riskcore.market.factors import Factor, Role
from riskcore.text import Note, message, warning


@dataclass(frozen=True)
class Asset(Instrument):
    price: Quote
    role: Role = Role.PRICE
    looks_like_rate: bool = False

    label = message("Asset")
    columns: ClassVar[tuple[str, ...]] = ("series",)

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        if not position.series:
            raise InputError("Name the series that gives its price, or set its type to cash.")
        price = Quote.parse(position.series, context.names)
        kinds = {context.market.describe(name).kind for name, _power in price.powers}
        if position.quantity is not None and kinds.intersection(RETURN_KINDS):
            raise InputError(
                "Its series holds returns, so a quantity has no price. Give a value or a weight."
            )
        role = Role.EXCHANGE_RATE if kinds == {SeriesKind.EXCHANGE_RATE} else Role.PRICE
        return cls(price, role, SeriesKind.RATE in kinds)

    @property
    def factors(self) -> tuple[Factor, ...]:
        return self.price.factors(self.role)

    @property
    def notes(self) -> tuple[Note, ...]:
        if not self.looks_like_rate:
            return ()
        return (
            warning(
                "{name} was read as an interest rate but is held as if it were a price. "
                "For a bill or a bond, set the position's type.",
                name=str(self.price),
            ),
        )


@dataclass(frozen=True)
class Cash(Asset):
    """One unit of a currency. A foreign one names its exchange rate in `fx`, or else in `series`."""

    label = message("Cash")
    columns = ()

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        # Beside `fx`, the series can only be a label; as a price it would count the currency twice.
        return cls(Quote.parse(None if position.fx else position.series, context.names), Role.EXCHANGE_RATE)
