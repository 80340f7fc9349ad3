"""What debt and swaps share: known payments, discounted with one yield or a curve."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from riskcore.curves.cash_flows import CashFlows
from riskcore.instruments.base import Instrument, Pricer
from riskcore.instruments.cash_flow_pricer import CashFlowPricer
from riskcore.instruments.term_parser import Terms
from riskcore.market.factors import Factor
from riskcore.text import Message, Note, message, note

DEFAULT_FACE = 100.0


@dataclass(frozen=True, eq=False)
class FixedIncome(Instrument):
    """An instrument made of `legs` of known payments, all on the same yields. Its price is the dirty one."""

    legs: tuple[CashFlows, ...]
    assumed: tuple[Note, ...] = ()

    takes_curve = True

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        return sum((leg.factors for leg in self.legs[1:]), self.legs[0].factors)

    @property
    def underlying(self) -> None:
        return None

    @property
    def cash_flows(self) -> tuple[CashFlows, ...]:
        return self.legs

    @property
    def rate_tenors(self) -> tuple[tuple[str, float], ...]:
        return tuple((factor.name, float(leg.days[-1])) for leg in self.legs for factor in leg.rate_factors)

    def after(self, days: float) -> Self:
        return replace(self, legs=tuple(leg.after(days) for leg in self.legs))

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.assumed

    @property
    def group(self) -> Hashable:
        return self.legs[0].group

    @classmethod
    def pricer(cls, instruments: Sequence[Self], names: Sequence[str]) -> Pricer:
        return CashFlowPricer([one.legs for one in instruments], names)

    def curvature(self, is_short: bool) -> Message:
        return message("A bond's price curves with its yield (convexity), and duration is a straight line.")


def read_face(terms: Terms, default: float = DEFAULT_FACE) -> float:
    """The face value of one unit; `default`, with a note, where none is given."""
    if terms.position.face is not None:
        return terms.positive("face")
    if terms.position.quantity is not None:
        terms.notes.append(
            note(
                "Where a position of type {type} gives no face value, it is {face} a unit.",
                type=terms.position.type,
                face=default,
            )
        )
    return default
