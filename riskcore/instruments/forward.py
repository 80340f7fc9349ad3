"""Forwards on a currency or a share: worth S × D_foreign − K × D to the buyer."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.errors import InputError
from riskcore.instruments.base import Context, Pricer
from riskcore.instruments.derivative import Derivative, DerivativePricer, read_derivative
from riskcore.instruments.position import Position
from riskcore.instruments.term_parser import Terms
from riskcore.text import message


class Forward(Derivative):
    label = message("Forward")
    columns = ("series", "strike", "maturity", "days", "rate", "foreign_rate")

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        if position.quantity is None:
            raise InputError(
                "A forward's value is near zero and does not fix its size. "
                "Give a quantity of the underlying, negative if sold."
            )
        terms = Terms(position, context)
        return cls(**read_derivative(terms), assumed=tuple(terms.notes))

    @classmethod
    def pricer(cls, instruments: Sequence[Self], names: Sequence[str]) -> Pricer:
        return ForwardPricer(instruments, names)


class ForwardPricer(DerivativePricer):
    def shares(self, levels: Floats, received: Floats, paid: Floats) -> tuple[Floats, Floats]:
        return np.ones(1), np.ones(1)
