"""What bills, bonds and floaters share: one leg, which may bear a credit spread."""

from abc import abstractmethod
from dataclasses import replace
from datetime import date
from typing import ClassVar, Self

import numpy as np

from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.discounting import Discounter
from riskcore.curves.spreads import spread_slopes, with_spread
from riskcore.errors import InputError
from riskcore.instruments.base import Context
from riskcore.instruments.fixed_income import FixedIncome
from riskcore.instruments.position import Position
from riskcore.instruments.term_parser import Terms, basis_points_in
from riskcore.settings import read_date
from riskcore.text import note, warning
from riskcore.typed_numbers import read_number

LOWEST_SPREAD, HIGHEST_SPREAD = -0.05, 0.5


class Debt(FixedIncome):
    """A security of one leg. Its spread is the row's own, or else the one that its stated price implies."""

    # Outside this range, a spread is more likely a slip of unit, curve or price.
    usual_spreads: ClassVar[tuple[float, float]] = (-0.015, 0.1)

    @classmethod
    @abstractmethod
    def read_leg(cls, terms: Terms) -> CashFlows:
        """Its payments, before any spread that the row gives."""

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        terms = Terms(position, context)
        leg = cls.read_leg(terms)
        if position.spread is not None:
            leg = replace(leg, spread=_given_spread(terms, leg))
        elif position.price is not None and (implied := cls._implied_spread(terms, leg)) is not None:
            leg = replace(leg, spread=implied)
        if leg.spread:
            cls._comment_on(leg.spread, terms)
        return cls((leg,), tuple(terms.notes))

    @classmethod
    def implies_terms(cls, position: Position) -> bool:
        return position.price is not None and position.spread is None

    @property
    def fixed_spread(self) -> float | None:
        return None if isinstance(spread := self.legs[0].spread, str) else spread

    def with_spread(self, spread: float) -> Self:
        return replace(self, legs=(replace(self.legs[0], spread=float(spread)),))

    @classmethod
    def _implied_spread(cls, terms: Terms, leg: CashFlows) -> float | None:
        """On the statement's date, since a price says nothing of the spread beside another day's yields."""
        position, context = terms.position, terms.context
        day = min(read_date(position.stated_on) or context.as_of, context.market.frame.index[-1].date())
        try:
            if day != context.as_of:
                leg = cls.read_leg(Terms(position, context.on(day)))
            spread = _spread_at_price(leg, position.price or 0.0, context, day)
        except InputError:
            terms.notes.append(
                warning(
                    "Prices of {date} imply no spread, since the bonds cannot be valued on that date. They are "
                    "valued on their yields alone. Load yields for that date, or give the spreads.",
                    date=day,
                )
            )
            return None
        if spread is None:
            terms.notes.append(
                warning(
                    "No spread gives the price of {name}, {price}, so it is valued on its yields alone. Check its "
                    "price, which is clean and for 100 of face value, and its terms.",
                    name=position.label,
                    price=position.price,
                )
            )
        else:
            terms.notes.append(
                note(
                    "Debt with a stated price and no spread takes the spread that gives that price, as a clean one."
                )
            )
        return spread

    @classmethod
    def _comment_on(cls, spread: float | str, terms: Terms) -> None:
        if isinstance(spread, str):
            level = terms.context.rate_on(spread, terms.context.as_of)
        else:
            level = spread
            terms.notes.append(
                note(
                    "A spread that is a number stays fixed, so the VaR leaves out its risk, though a stress test "
                    "shocks it. Name a series in “spread” to include it."
                )
            )
        if not cls.usual_spreads[0] <= level <= cls.usual_spreads[1]:
            terms.notes.append(
                warning(
                    "The spread of {name} is {points:,.0f} bp, which is unusual. Check its unit, or else its price "
                    "and its curve.",
                    name=terms.position.label,
                    points=level * 10_000,
                )
            )


def _given_spread(terms: Terms, leg: CashFlows) -> float | str:
    given = terms.position.spread
    if isinstance(given, str) and (points := basis_points_in(given)):
        given = (read_number(points) or 0.0) / 10_000
    if isinstance(given, str):
        name = terms.rate_series(given)
        if any(node.series == name for node in leg.yields.nodes):
            raise InputError(
                "Its spread, {name}, is also a yield that discounts it. Name a series of the spread alone.",
                name=name,
            )
        return name
    if given is None or not LOWEST_SPREAD <= given <= HIGHEST_SPREAD:
        raise InputError(
            "Its spread must be from {lowest:level} to {highest:level} a year, not {value}. "
            "Write 1.5% or 150 bp.",
            lowest=LOWEST_SPREAD,
            highest=HIGHEST_SPREAD,
            value=str(given),
        )
    return float(given)


def _spread_at_price(leg: CashFlows, price: float, context: Context, day: date) -> float | None:
    """By Newton's method from the lowest spread, from which it cannot overshoot: the price is convex and falls."""
    names = tuple(factor.name for factor in leg.rate_factors)
    levels = np.array([context.rate_on(name, day) for name in names])
    days, amounts, spread_days = leg.payments
    with np.errstate(all="ignore"):
        discounts = Discounter(leg.yields, days, names).discounts(levels)
        # A price is for 100 of face value or, as a CETES's is, for one unit: whichever is nearer.
        quotes = np.array([price * leg.face / 100, price]) + leg.accrued
        dirty, spread = quotes[np.abs(np.log(quotes / (amounts @ discounts))).argmin()], LOWEST_SPREAD
        for _step in range(50):
            excess = amounts @ with_spread(discounts, spread, spread_days, leg.compounding) - dirty
            step = -excess / (amounts @ spread_slopes(discounts, spread, spread_days, leg.compounding)[1])
            spread += float(step)
            if not LOWEST_SPREAD <= spread <= HIGHEST_SPREAD:
                return None
            if abs(step) < 1e-10:
                return spread
    return None
