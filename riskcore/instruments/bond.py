"""Fixed-coupon bonds."""

from types import MappingProxyType
from typing import Self

import numpy as np

from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.compounding import COMPOUNDINGS, compounded
from riskcore.errors import InputError
from riskcore.instruments.base import Context
from riskcore.instruments.fixed_income import FixedIncome, read_face
from riskcore.instruments.position import Position
from riskcore.instruments.schedule import bono_m_schedule, calendar_schedule
from riskcore.instruments.term_parser import Terms
from riskcore.text import message, note

FREQUENCIES = (1, 2, 3, 4, 6, 12)
DEFAULT_FREQUENCY = 2


class Bond(FixedIncome):
    """A bond that pays a fixed coupon, and its face value at maturity."""

    label = message("Bond")
    synonyms = "bono, bonos"
    columns = ("series", "face", "maturity", "days", "coupon", "frequency", "convention")
    conventions = MappingProxyType(
        {"act-act": "actual actual, real real", "30-360": "", "bono-m": "bonos m, m bono, mbono"}
    )

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        terms = Terms(position, context)
        to_maturity, convention = terms.days(), cls._convention(terms)
        frequency, face = _frequency(terms, convention), read_face(terms)
        if convention == "bono-m":
            own, (days, accrual_fraction) = COMPOUNDINGS["bono-m"], bono_m_schedule(to_maturity)
        else:
            own = compounded(frequency)
            days, accrual_fraction = calendar_schedule(context.as_of, to_maturity, frequency, convention)
        coupon = face * terms.fraction("coupon", 0, 0.99) / own.per_year
        amounts = np.full(len(days), coupon)
        amounts[-1] += face
        yield_days = (np.arange(1, len(days) + 1) - accrual_fraction) * (own.year / own.per_year)
        paid = amounts > 0
        yields = terms.yields(str(terms.given("series")), own)
        terms.check_coverage(yields, days[paid])
        leg = CashFlows(
            yields, face, days[paid], amounts[paid], own, yield_days[paid], coupon * accrual_fraction
        )
        return cls((leg,), tuple(terms.notes))

    @classmethod
    def _convention(cls, terms: Terms) -> str:
        if terms.position.convention is not None:
            return terms.choice("convention", cls.conventions)
        terms.notes.append(note("Where a bond gives no convention, it is act-act."))
        return "act-act"


def _frequency(terms: Terms, convention: str) -> int:
    frequency = terms.position.frequency
    if frequency is None:
        if convention != "bono-m":
            terms.notes.append(note("Where a bond gives no frequency, it pays twice a year."))
        return DEFAULT_FREQUENCY
    if convention == "bono-m" and frequency != DEFAULT_FREQUENCY:
        raise InputError("A Bono M pays every 182 days. Set its frequency to 2, or leave it blank.")
    if frequency not in FREQUENCIES:
        raise InputError(
            "Its frequency is the number of payments a year, one of {choices}; not {value}.",
            choices=FREQUENCIES,
            value=str(frequency),
        )
    return int(frequency)
