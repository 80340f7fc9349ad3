"""What options and forwards share: an underlying, a strike, an expiry, and two rates to discount with."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import CONTINUOUS
from riskcore.curves.discounting import Discounter, Yields
from riskcore.errors import InputError
from riskcore.instruments.base import PricedInstrument, Pricer
from riskcore.instruments.quote import Quote
from riskcore.instruments.term_parser import Terms
from riskcore.market.data import RETURN_KINDS, SeriesKind
from riskcore.market.factors import Factor, Role
from riskcore.text import Note, note, warning


@dataclass(frozen=True, eq=False)
class Derivative(PricedInstrument):
    """On one unit of the underlying. A rate is a continuous one that never moves, or comes from the market."""

    underlying: Quote
    role: Role
    strike: float
    days: float
    rate: float | Yields
    foreign_rate: float | Yields
    assumed: tuple[Note, ...]

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        moving = [rate for rate in (self.rate, self.foreign_rate) if isinstance(rate, Yields)]
        nodes = [factor for rate in moving for factor in rate.factors(np.array([self.days]))]
        return (*self.underlying.factors(self.role), *nodes)

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.assumed

    @property
    def group(self) -> Hashable:
        rates = (rate if isinstance(rate, Yields) else None for rate in (self.rate, self.foreign_rate))
        return self.underlying, *rates


def read_derivative(terms: Terms) -> dict[str, Any]:
    """The fields of a Derivative, but for `assumed`."""
    position, context = terms.position, terms.context
    underlying = Quote.parse(str(terms.given("series")), context.names)
    kinds = {context.market.describe(name).kind for name, _power in underlying.powers}
    if kinds.intersection((*RETURN_KINDS, SeriesKind.RATE)):
        raise InputError(
            "Its series must be the price of the underlying, and {name} was read as returns or as a rate.",
            name=str(underlying),
        )
    role = Role.EXCHANGE_RATE if kinds == {SeriesKind.EXCHANGE_RATE} else Role.PRICE
    if position.fx and Quote.parse(position.fx, context.names) == underlying:
        terms.notes.append(
            warning(
                "A contract on {name} also has it in “fx”, so its value is converted twice. "
                "Leave “fx” blank if the strike is in the base currency.",
                name=str(underlying),
            )
        )
    if position.rate is None:
        terms.notes.append(note("Where an option or a forward gives no rate, it is 0%."))
    if position.foreign_rate is None:
        terms.notes.append(
            note(
                "Where an option or a forward gives no foreign_rate, the foreign rate or dividend yield is 0%."
            )
        )
    days = terms.days()
    rates = {column: _rate(terms, column, days) for column in ("rate", "foreign_rate")}
    return {"underlying": underlying, "role": role, "strike": terms.positive("strike"), "days": days, **rates}


def _rate(terms: Terms, column: str, days: float) -> float | Yields:
    given = getattr(terms.position, column)
    if not isinstance(given, str):
        return 0.0 if given is None else terms.fraction(column, -0.5, 0.99)
    yields = terms.yields(given, CONTINUOUS)
    terms.check_reach(yields, days)
    return yields


class Leg:
    """The discount factor to each contract's expiry at one of its two rates."""

    def __init__(self, rates: Sequence[float | Yields], days: Floats, names: Sequence[str]) -> None:
        first = rates[0]
        self._moving = Discounter(first, days, names) if isinstance(first, Yields) else None
        self._fixed = CONTINUOUS.discount(np.array(0.0 if self._moving else rates), days)

    def discounts(self, levels: Floats) -> Floats:
        return self._moving.discounts(levels) if self._moving else self._fixed

    def gradients(self, levels: Floats) -> Floats:
        """(..., P, G), or what broadcasts to it."""
        return self._moving.gradients(levels).swapaxes(-1, -2) if self._moving else np.zeros(1)


class DerivativePricer(Pricer):
    """A price is a function of what is received, S × D_foreign, and of what is paid, K × D, both as of today."""

    def __init__(self, contracts: Sequence[Derivative], names: Sequence[str]) -> None:
        self.days = np.array([one.days for one in contracts])
        self.strikes = np.array([one.strike for one in contracts])
        self.domestic = Leg([one.rate for one in contracts], self.days, names)
        self.foreign = Leg([one.foreign_rate for one in contracts], self.days, names)
        self._powers = [(names.index(name), power) for name, power in contracts[0].underlying.powers]

    @property
    def cells(self) -> int:
        return 8 * len(self.days)

    def spot(self, levels: Floats) -> Floats:
        """(..., 1)"""
        spot = np.ones(1)
        for column, power in self._powers:
            spot = spot * levels[..., column, None] if power == 1 else spot / levels[..., column, None]
        return spot

    def legs(self, levels: Floats) -> tuple[Floats, Floats]:
        return self.spot(levels) * self.foreign.discounts(levels), self.strikes * self.domestic.discounts(
            levels
        )

    @abstractmethod
    def shares(self, levels: Floats, received: Floats, paid: Floats) -> tuple[Floats, Floats]:
        """∂price/∂received and −∂price/∂paid."""

    def prices(self, levels: Floats) -> Floats:
        received, paid = self.legs(levels)
        of_received, of_paid = self.shares(levels, received, paid)
        return received * of_received - paid * of_paid

    def gradients(self, levels: Floats) -> Floats:
        received, paid = self.legs(levels)
        of_received, of_paid = self.shares(levels, received, paid)
        gradients = np.zeros((*received.shape, levels.shape[-1]))
        gradients += (of_received * self.spot(levels))[..., None] * self.foreign.gradients(levels)
        gradients -= (of_paid * self.strikes)[..., None] * self.domestic.gradients(levels)
        for column, power in self._powers:
            gradients[..., column] += of_received * received * power / levels[..., column, None]
        return gradients
