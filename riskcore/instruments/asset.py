"""Holdings whose value is proportional to a quoted price: shares, funds, commodities and cash."""

from dataclasses import dataclass
from typing import ClassVar, Self

from riskcore.errors import InputError
from riskcore.instruments.base import Context, Instrument
from riskcore.instruments.position import Position
from riskcore.instruments.quote import Quote, Underlying, role_of
from riskcore.market.data import RETURN_KINDS, SeriesKind
from riskcore.market.factors import Factor, Role
from riskcore.text import Note, message, warning


@dataclass(frozen=True)
class Asset(Instrument):
    """One unit of whatever a series quotes: a share, a fund, a commodity or a currency."""

    price: Quote
    role: Role = Role.PRICE
    looks_like_rate: bool = False

    label = message("Asset")
    synonyms = "activo, stock, share, shares, equity, accion, acciones, etf, fund, fondo, index, indice"
    columns: ClassVar[tuple[str, ...]] = ("series",)

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        if not position.series:
            raise InputError("Name the series that gives its price, or set its type to cash.")
        price = Quote.parse(position.series, context.names)
        kinds = price.kinds(context.market)
        if position.quantity is not None and kinds.intersection(RETURN_KINDS):
            raise InputError(
                "Its series holds returns, so a quantity has no price. Give a value or a weight."
            )
        return cls(price, role_of(kinds), SeriesKind.RATE in kinds)

    @property
    def factors(self) -> tuple[Factor, ...]:
        return self.price.factors(self.role)

    @property
    def quoted_price(self) -> Quote | None:
        return self.price

    @property
    def underlying(self) -> Underlying | None:
        return Underlying(self.price, self.role) if self.price.powers else None

    @property
    def cash_flows(self) -> tuple[()]:
        return ()

    @property
    def rate_tenors(self) -> tuple[()]:
        return ()

    def after(self, days: float) -> Self:
        return self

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
    synonyms = "efectivo, caja, liquidez, currency, divisa"
    columns = ()

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        # Beside `fx`, the series can only be a label; as a price it would count the currency twice.
        return cls(Quote.parse(None if position.fx else position.series, context.names), Role.EXCHANGE_RATE)
