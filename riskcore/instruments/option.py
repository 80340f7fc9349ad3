"""European options: Black-Scholes, which with a foreign rate is Garman-Kohlhagen.

price = ω·[S·D_foreign·N(ω·d₁) − K·D·N(ω·d₂)], with ω = 1 for a call and −1 for a put,
d₁ = ln(S·D_foreign ÷ K·D) ÷ σ√T + σ√T ÷ 2 and d₂ = d₁ − σ√T.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import DAYS_IN_YEAR
from riskcore.instruments.base import Context
from riskcore.instruments.derivative import Derivative, DerivativePricer, read_derivative
from riskcore.instruments.position import Position
from riskcore.instruments.quote import find_series
from riskcore.instruments.term_parser import Terms
from riskcore.market.data import unknown_series
from riskcore.market.factors import Factor, Role
from riskcore.text import message

RIGHTS = {"call": message("Call"), "put": message("Put")}


@dataclass(frozen=True, eq=False)
class Option(Derivative):
    """`volatility` is annual: a number, or the name of a series."""

    right: str
    volatility: float | str

    label = message("Option")
    columns = ("series", "right", "strike", "maturity", "days", "volatility", "rate", "foreign_rate")

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        terms = Terms(position, context)
        shared, right = read_derivative(terms), terms.choice("right", list(RIGHTS))
        return cls(**shared, assumed=tuple(terms.notes), right=right, volatility=_volatility(terms))

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        moving = (Factor(self.volatility, Role.VOLATILITY),) if isinstance(self.volatility, str) else ()
        return (*super().factors, *moving)

    @property
    def group(self) -> Hashable:
        return super().group, self.volatility if isinstance(self.volatility, str) else None

    @classmethod
    def pricer(cls, instruments: Sequence[Self], names: Sequence[str]) -> "OptionPricer":
        return OptionPricer(instruments, names)


def _volatility(terms: Terms) -> float | str:
    given = terms.position.volatility
    if not isinstance(given, str):
        return terms.fraction("volatility", 0.0001, 4)
    if name := find_series(given, terms.context.names):
        return name
    raise unknown_series(given, terms.context.names)


class OptionPricer(DerivativePricer):
    def __init__(self, options: Sequence[Option], names: Sequence[str]) -> None:
        super().__init__(options, names)
        first = options[0].volatility
        self._column = names.index(first) if isinstance(first, str) else None
        self._fixed = np.array([one.volatility for one in options if not isinstance(one.volatility, str)])
        self._signs = np.array([1.0 if one.right == "call" else -1.0 for one in options])
        self._years = self.days / DAYS_IN_YEAR

    def volatilities(self, levels: Floats) -> Floats:
        return self._fixed if self._column is None else levels[..., self._column, None]

    def shares(self, levels: Floats, received: Floats, paid: Floats) -> tuple[Floats, Floats]:
        from scipy.special import ndtr

        first, spread = self._distances(levels, received, paid)
        return self._signs * ndtr(self._signs * first), self._signs * ndtr(self._signs * (first - spread))

    def gradients(self, levels: Floats) -> Floats:
        gradients = super().gradients(levels)
        if self._column is not None:
            gradients[..., self._column] += self._vega(levels)
        return gradients

    def greeks(self, levels: Floats) -> dict[str, Floats]:
        """Of one unit, per unit of the underlying, of volatility, of continuous rate and per year that passes."""
        (received, paid), spot, years = self.legs(levels), self.spot(levels), self._years
        of_received, of_paid = self.shares(levels, received, paid)
        vega, volatility = self._vega(levels), self.volatilities(levels)
        rate, foreign_rate = (-np.log(leg.discounts(levels)) / years for leg in (self.domestic, self.foreign))
        carry = foreign_rate * received * of_received - rate * paid * of_paid
        return {
            "delta": of_received * received / spot,
            "gamma": vega / (spot**2 * volatility * years),
            "vega": vega,
            "theta": carry - vega * volatility / (2 * years),
            "rho": years * paid * of_paid,
            "foreign_rho": -years * received * of_received,
        }

    def _vega(self, levels: Floats) -> Floats:
        received, paid = self.legs(levels)
        first, _spread = self._distances(levels, received, paid)
        return received * np.exp(-(first**2) / 2) * np.sqrt(self._years / (2 * math.pi))

    def _distances(self, levels: Floats, received: Floats, paid: Floats) -> tuple[Floats, Floats]:
        """d₁ and σ√T. An absolute change can take a price below zero, where only the intrinsic value is left."""
        spread = self.volatilities(levels) * np.sqrt(self._years)
        return np.log(np.maximum(received / paid, 1e-100)) / spread + spread / 2, spread
