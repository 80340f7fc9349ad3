"""What options and forwards share: an underlying, a strike, an expiry, and two rates to discount with."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskcore.arrays import Floats, Integers, as_slice
from riskcore.curves.compounding import CONTINUOUS
from riskcore.curves.discounting import Discounter, Yields
from riskcore.errors import InputError
from riskcore.instruments.base import Instrument, Pricer
from riskcore.instruments.quote import Quote, Underlying
from riskcore.instruments.term_parser import Terms
from riskcore.market.data import RETURN_KINDS, SeriesKind
from riskcore.market.factors import Factor, Role
from riskcore.text import Note, note, warning


@dataclass(frozen=True, eq=False)
class Derivative(Instrument):
    """A contract on one unit of `spot`, which expires in `days`.

    Each of its two rates is either a continuous one that never moves, or comes from the market.
    """

    spot: Quote
    role: Role
    strike: float
    days: float
    rate: float | Yields
    foreign_rate: float | Yields
    assumed: tuple[Note, ...]

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        return (*self.spot.factors(self.role), *(Factor(name, Role.RATE) for name, _days in self.rate_tenors))

    @property
    def underlying(self) -> Underlying:
        return Underlying(self.spot, self.role, self.strike)

    @property
    def cash_flows(self) -> tuple[()]:
        return ()

    @property
    def rate_tenors(self) -> tuple[tuple[str, float], ...]:
        moving = [rate for rate in (self.rate, self.foreign_rate) if isinstance(rate, Yields)]
        return tuple((one.name, self.days) for rate in moving for one in rate.factors(np.array([self.days])))

    @property
    def days_to_settlement(self) -> float:
        return self.days

    def after(self, days: float) -> Self:
        return replace(self, days=max(self.days - days, 0.0))

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.assumed

    @property
    def group(self) -> Hashable:
        rates = (rate if isinstance(rate, Yields) else None for rate in (self.rate, self.foreign_rate))
        return tuple(power for _name, power in self.spot.powers), *rates


def read_derivative(terms: Terms) -> tuple[Quote, Role, float, float, float | Yields, float | Yields]:
    """The terms that options and forwards share: the first six fields of a Derivative, in their order."""
    position, context = terms.position, terms.context
    underlying = Quote.parse(str(terms.given("series")), context.names)
    if underlying.kinds(context.market).intersection((*RETURN_KINDS, SeriesKind.RATE)):
        raise InputError(
            "Its series must be the price of the underlying, and {name} was read as returns or as a rate.",
            name=str(underlying),
        )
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
    rate, foreign_rate = _rate(terms, "rate", days), _rate(terms, "foreign_rate", days)
    return underlying, underlying.role(context.market), terms.positive("strike"), days, rate, foreign_rate


def _rate(terms: Terms, column: str, days: float) -> float | Yields:
    given = getattr(terms.position, column)
    if not isinstance(given, str):
        return 0.0 if given is None else terms.fraction(column, -0.5, 0.99)
    yields = terms.yields(given, CONTINUOUS)
    terms.check_coverage(yields, days)
    return yields


class ExpiryDiscounts:
    """The discount factor to each contract's expiry at one of its two rates, which depends on N `columns`."""

    def __init__(self, rates: Sequence[float | Yields], days: Floats, column: Mapping[str, int]) -> None:
        first = rates[0]
        nodes = [node.series for node in first.nodes] if isinstance(first, Yields) else []
        names = [name for name in nodes if name in column]
        self.columns = np.array([column[name] for name in names], dtype=int)
        self._moving = Discounter(first, days, names) if isinstance(first, Yields) else None
        self._fixed = CONTINUOUS.discount(np.array(0.0 if self._moving else rates), days)

    def discounts(self, levels: Floats) -> Floats:
        """The discount factors D: (..., P), or what broadcasts to it."""
        return self._moving.discounts(levels[..., self.columns]) if self._moving else self._fixed

    def gradients(self, levels: Floats) -> Floats:
        """Their sensitivities, ∂D/∂level: (..., P, N), or what broadcasts to it."""
        return (
            self._moving.gradients(levels[..., self.columns]).swapaxes(-1, -2)
            if self._moving
            else np.zeros(0)
        )


class DerivativePricer(Pricer):
    """The formula that options and forwards share: price = w₁·S·D_foreign − w₂·K·D.

    Its two legs are the present values of the asset and of the strike. A subclass gives their weights.
    Each contract may have an underlying of its own.
    """

    columns: Integers

    def __init__(self, contracts: Sequence[Derivative], names: Sequence[str]) -> None:
        self.column = column = {name: place for place, name in enumerate(names)}
        self.days = np.array([one.days for one in contracts])
        self.strikes = np.array([one.strike for one in contracts])
        self.domestic = ExpiryDiscounts([one.rate for one in contracts], self.days, column)
        self.foreign = ExpiryDiscounts([one.foreign_rate for one in contracts], self.days, column)
        self._spots = np.array([[column[name] for name, _power in one.spot.powers] for one in contracts])
        self._powers = np.array([power for _name, power in contracts[0].spot.powers])
        self._terms = [(as_slice(own), power) for own, power in zip(self._spots.T, self._powers, strict=True)]
        rates = np.append(self.foreign.columns, self.domestic.columns)
        self.columns = np.hstack([self._spots, np.tile(rates, (len(contracts), 1))])

    @property
    def cells(self) -> int:
        return 8 * len(self.days)

    def spot(self, levels: Floats) -> Floats:
        """Each underlying's price S, (..., P)."""
        (columns, power), *others = self._terms
        spot = levels[..., columns] if power == 1 else 1 / levels[..., columns]
        for columns, power in others:
            spot = spot * levels[..., columns] if power == 1 else spot / levels[..., columns]
        return spot

    def legs(self, levels: Floats) -> tuple[Floats, Floats]:
        """The present values of the asset, S·D_foreign, and of the strike, K·D."""
        asset_pv = self.spot(levels) * self.foreign.discounts(levels)
        return asset_pv, self.strikes * self.domestic.discounts(levels)

    @abstractmethod
    def leg_weights(self, levels: Floats, asset_pv: Floats, strike_pv: Floats) -> tuple[Floats, Floats]:
        """The weights of the legs: w₁ = ∂price/∂asset_pv and w₂ = −∂price/∂strike_pv."""

    def prices(self, levels: Floats) -> Floats:
        asset_pv, strike_pv = self.legs(levels)
        w1, w2 = self.leg_weights(levels, asset_pv, strike_pv)
        return asset_pv * w1 - strike_pv * w2

    def gradients(self, levels: Floats) -> Floats:
        asset_pv, strike_pv = self.legs(levels)
        w1, w2 = self.leg_weights(levels, asset_pv, strike_pv)
        parts = (
            (w1 * asset_pv)[..., None] * self._powers / levels[..., self._spots],
            (w1 * self.spot(levels))[..., None] * self.foreign.gradients(levels),
            np.broadcast_to(-w2 * self.strikes, asset_pv.shape)[..., None] * self.domestic.gradients(levels),
        )
        return np.concatenate(parts, axis=-1)
