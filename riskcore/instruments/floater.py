"""Floating-rate notes on an overnight rate, such as Bondes."""

from dataclasses import replace
from types import MappingProxyType
from typing import Self

import numpy as np

from riskcore.curves.compounding import COMPOUNDINGS, OVERNIGHT
from riskcore.curves.curve import index_named
from riskcore.curves.discounting import Yields
from riskcore.curves.floating_flows import FloatingFlows
from riskcore.errors import InputError
from riskcore.instruments.base import Context
from riskcore.instruments.debt import Debt
from riskcore.instruments.fixed_income import read_face
from riskcore.instruments.overnight import (
    SWAP_CONVENTIONS,
    YEAR,
    accrued_growth,
    is_far_from_index,
    named_index,
    read_periods,
)
from riskcore.instruments.position import Position
from riskcore.instruments.term_parser import Terms
from riskcore.text import Message, message, note, warning

_BY_CURRENCY = {"USD": "sofr", "EUR": "estr", "COP": "ibr"}


class Floater(Debt):
    """A note that pays the overnight rate compounded over each period, plus a margin, and then its face value.

    One curve projects its coupons and, with its spread, discounts them. So it has almost no rate risk.
    """

    label = message("Floating-rate note")
    synonyms = (
        "frn, floating, floating rate note, flotante, bono flotante, tasa flotante, tasa variable, revisable, "
        "nota flotante, nota a tasa flotante, nota de tasa flotante, nota a tasa variable, bono a tasa flotante, "
        "bono a tasa variable, bono tasa variable, floating rate bond, floating note"
    )
    columns = (
        *("series", "face", "maturity", "days", "convention", "spread", "margin", "coupon", "fixing"),
        *("frequency", "issue_date"),
    )
    conventions = MappingProxyType(
        {"bonde": "bondes, bonde d, bonde f, bonde g, bondes d, bondes f, bondes g", **SWAP_CONVENTIONS}
    )
    marks = ("coupon",)
    usual_spreads = (-0.015, 0.06)

    @classmethod
    def convention_named(cls, position: Position) -> str | None:
        by_name = "bonde" if "bonde" in position.label.casefold() else index_named(position.name or "")
        return super().convention_named(position) or by_name

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        floater = super().from_position(position, context)
        if floater.fixed_spread is None:
            return floater
        fixed = warning(
            "A floater's main risk is its spread, which the VaR leaves out unless “spread” names a series. "
            "The stress test shocks it."
        )
        return replace(floater, assumed=(*floater.assumed, fixed))

    @classmethod
    def read_leg(cls, terms: Terms) -> FloatingFlows:
        position, convention = terms.position, cls._convention(terms)
        dates, face = read_periods(terms, convention), read_face(terms)
        margin = 0.0 if position.margin is None else terms.fraction("margin", -0.05, 0.25)
        yields = terms.yields(str(terms.given("series")), OVERNIGHT, prefers_curve=True)
        # Rates far along the curve hardly move its price, so it may outlive the curve.
        terms.check_coverage(yields, dates[1:], may_outlive=True)
        terms.check_data(yields, np.zeros(1))
        growth = _growth(terms, yields, dates[0], margin, convention)
        amounts = face * margin * np.diff(dates) / YEAR
        amounts[-1] += face
        accrued = face * (growth - 1 + margin * max(-dates[0], 0) / YEAR)
        days, own, starts = dates[1:], COMPOUNDINGS["continuous-360"], np.maximum(dates[:-1], 0)
        return FloatingFlows(
            yields, face, days, amounts, own, days, accrued, spread=0.0, starts=starts, growth=growth
        )

    @classmethod
    def _convention(cls, terms: Terms) -> str:
        position = terms.position
        if position.convention is not None:
            return terms.choice("convention", cls.conventions)
        named = cls.convention_named(position) or named_index(terms)
        convention = named or _BY_CURRENCY.get((position.currency or "").upper(), "bonde")
        terms.notes.append(
            note("A floater that gives no convention was taken as {convention}.", convention=convention)
        )
        return convention

    def curvature(self, is_short: bool) -> Message:
        return message("A floater's price curves with its spread, and spread duration is a straight line.")


def _growth(terms: Terms, yields: Yields, start: float, margin: float, convention: str) -> float:
    """From the running coupon's stated rate, which includes the margin, or else from the fixings."""
    position = terms.position
    if position.coupon is None:
        return accrued_growth(terms, yields, start, every_day=convention == "bonde")
    if position.fixing is not None:
        raise InputError("Give the running coupon either in “coupon” or in “fixing”, not in both.")
    rate = terms.fraction("coupon", -0.05, 0.99) - margin
    if is_far_from_index(rate, terms, yields, start):
        terms.notes.append(
            warning(
                "The coupon of {name}, {coupon:level}, is far from its curve's shortest rate. A floater's “coupon” "
                "is the whole rate of the running period; what it pays over the overnight rate goes in “margin”.",
                name=position.label,
                coupon=position.coupon,
            )
        )
    return 1 + rate * max(-start, 0) / YEAR
