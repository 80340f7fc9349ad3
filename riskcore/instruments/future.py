"""Futures: settled every day, so worth nothing, with P&L = quantity × multiplier × the change in price."""

from dataclasses import dataclass
from typing import Self

from riskcore.errors import InputError
from riskcore.instruments.asset import Asset
from riskcore.instruments.base import Context
from riskcore.instruments.position import Position
from riskcore.instruments.term_parser import Terms
from riskcore.text import Note, message, note, warning


@dataclass(frozen=True)
class Future(Asset):
    """A contract on one unit of what its series quotes: the future's own price, or its underlying's."""

    lacks_multiplier: bool = False

    label = message("Future")
    synonyms = "futures, fut, futuro, futuros"
    columns = ("series", "maturity", "days")
    is_unfunded = True
    is_margined = True

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        terms = Terms(position, context)
        terms.given("series")
        if position.maturity is not None or position.days is not None:
            terms.days()
        asset = Asset.from_position(position, context)
        if asset.looks_like_rate:
            raise InputError(
                "Its series must be the future's price, and {name} was read as a rate.", name=str(asset.price)
            )
        return cls(asset.price, asset.role, lacks_multiplier=position.multiplier is None)

    @property
    def quoted_price(self) -> None:
        return None

    @property
    def notes(self) -> tuple[Note, ...]:
        settled = note(
            "A future is worth nothing, since it is settled daily. Its risk is that of its whole exposure."
        )
        bare = warning(
            "The future on {name} has no multiplier, so its quantity is taken as units. If it is contracts, give "
            "the units of one in “multiplier”.",
            name=str(self.price),
        )
        return (settled, bare) if self.lacks_multiplier else (settled,)
