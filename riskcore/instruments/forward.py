"""Forwards on a currency or a share: worth S × D_foreign − K × D to the buyer."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.instruments.base import Context, Pricer
from riskcore.instruments.derivative import Derivative, DerivativePricer, read_derivative
from riskcore.instruments.position import Position
from riskcore.instruments.term_parser import Terms
from riskcore.text import message


class Forward(Derivative):
    """An agreement to buy one unit of the underlying at the strike."""

    label = message("Forward")
    synonyms = "fwd, contrato a plazo, a plazo, adelantado"
    is_unfunded = True
    columns = ("series", "strike", "maturity", "days", "rate", "foreign_rate")

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        terms = Terms(position, context)
        return cls(*read_derivative(terms), tuple(terms.notes))

    @classmethod
    def pricer(cls, instruments: Sequence[Self], names: Sequence[str]) -> Pricer:
        return ForwardPricer(instruments, names)


class ForwardPricer(DerivativePricer):
    """The value of a forward by cost of carry, S·D_foreign − K·D: both weights are 1."""

    def leg_weights(self, levels: Floats, asset_pv: Floats, strike_pv: Floats) -> tuple[Floats, Floats]:
        return np.ones(1), np.ones(1)
