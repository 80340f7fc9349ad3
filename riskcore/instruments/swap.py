"""Swaps of a fixed rate against an overnight one."""

from typing import Self

import numpy as np

from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.compounding import COMPOUNDINGS
from riskcore.curves.curve import index_named
from riskcore.curves.floating_flows import FloatingFlows
from riskcore.errors import InputError
from riskcore.instruments.base import Context
from riskcore.instruments.fixed_income import FixedIncome
from riskcore.instruments.overnight import SWAP_CONVENTIONS, YEAR, accrued_growth, named_index, read_periods
from riskcore.instruments.position import Position
from riskcore.instruments.term_parser import Terms
from riskcore.text import Message, message, note, warning


class Swap(FixedIncome):
    """Receives a fixed rate and pays the overnight rate, compounded, on the same dates and on ACT/360.

    Each leg includes the notional at maturity, where the two cancel: it is a bought bond and a sold floater.
    """

    label = message("Swap")
    synonyms = "swaps, irs, ois, interest rate swap, swap de tasas, swap de tasa de interes, permuta"
    columns = (
        "series",
        "face",
        "maturity",
        "days",
        "coupon",
        "convention",
        "issue_date",
        "fixing",
        "frequency",
    )
    conventions = SWAP_CONVENTIONS
    sides = (message("Receive fixed"), message("Pay fixed"))
    is_unfunded = True
    has_notional = True

    @classmethod
    def convention_named(cls, position: Position) -> str | None:
        return super().convention_named(position) or index_named(position.name or "")

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        terms = Terms(position, context)
        convention = cls._convention(terms)
        dates, face, own = read_periods(terms, convention), _face(terms), COMPOUNDINGS[convention]
        days, rate = dates[1:], terms.fraction("coupon", -0.05, 0.99)
        yields = terms.yields(str(terms.given("series")), own, prefers_curve=True)
        terms.check_coverage(yields, days)
        terms.check_data(yields, np.zeros(1))
        coupons, notional = face * rate * np.diff(dates) / YEAR, face * (days == days[-1])
        accrued, growth = face * rate * max(-dates[0], 0) / YEAR, accrued_growth(terms, yields, dates[0])
        fixed = CashFlows(
            yields, face, days, coupons + notional, own, days, accrued, name=message("fixed leg")
        )
        floating = FloatingFlows(
            *(yields, face, days, notional, COMPOUNDINGS["continuous-360"], days, face * (growth - 1)),
            sign=-1,
            name=message("floating leg"),
            starts=np.maximum(dates[:-1], 0),
            growth=growth,
        )
        return cls((fixed, floating), tuple(terms.notes))

    @classmethod
    def _convention(cls, terms: Terms) -> str:
        if terms.position.convention is not None:
            return terms.choice("convention", cls.conventions)
        if (convention := named_index(terms)) is None:
            raise InputError(
                "Give its convention, one of {choices}. Other swaps than fixed against overnight cannot be priced.",
                choices=list(cls.conventions),
            )
        terms.notes.append(
            note("A swap that gives no convention was taken as {convention}.", convention=convention)
        )
        return convention

    def curvature(self, is_short: bool) -> Message:
        return message("A swap's value curves with rates (convexity), and DV01 is a straight line.")


def _face(terms: Terms) -> float:
    if terms.position.face is not None:
        return terms.positive("face")
    terms.notes.append(
        warning(
            "Where a swap gives no face value, its quantity is taken as its notional. Set “face” to 1 if so."
        )
    )
    return 1.0
