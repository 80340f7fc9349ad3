"""Fixed-coupon bonds."""

from dataclasses import replace
from datetime import date, timedelta
from types import MappingProxyType

import numpy as np

from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.compounding import BONO_M_DAYS, COMPOUNDINGS, compounded
from riskcore.errors import InputError
from riskcore.instruments.debt import Debt
from riskcore.instruments.fixed_income import read_face
from riskcore.instruments.position import Position
from riskcore.instruments.schedule import calendar_dates, dates_every, days_30_360, days_no_leap
from riskcore.instruments.term_parser import Terms
from riskcore.text import message, note, warning

DEFAULT_FREQUENCY = 2
_EVERY_182_DAYS = ("bono-m", "udibono")
# Any other convention counts actual days, over those of the period.
_DAY_COUNTS = {"30-360": (days_30_360, 360), "tes": (days_no_leap, 365)}

# A quantity this large, with no face value beside it, is likelier an amount of money.
LIKELY_FACE_AMOUNT = 1_000_000


class Bond(Debt):
    """A bond that pays a fixed coupon, and its face value at maturity."""

    label = message("Bond")
    synonyms = "bono, bonos"
    columns = (
        "series",
        "face",
        "maturity",
        "days",
        "coupon",
        "frequency",
        "convention",
        "spread",
        "issue_date",
    )
    conventions = MappingProxyType(
        {
            "act-act": "actual actual, real real",
            "30-360": "",
            "bono-m": "bonos m, m bono, mbono",
            "udibono": "udibonos",
            "tes": "tes b, tes tasa fija, nl 365, 365 365",
        }
    )

    @classmethod
    def completed(cls, position: Position, day: date) -> Position:
        if _is_udibono(position) and not (position.currency or position.fx):
            position = replace(position, currency="UDI")
        return super().completed(position, day)

    @classmethod
    def read_leg(cls, terms: Terms) -> CashFlows:
        as_of, to_maturity, convention = terms.context.as_of, terms.days(), cls._convention(terms)
        frequency, face = _frequency(terms, convention), read_face(terms)
        if convention in _EVERY_182_DAYS:
            own, dates = COMPOUNDINGS["bono-m"], dates_every(BONO_M_DAYS, to_maturity)
        else:
            own, dates = compounded(frequency), calendar_dates(as_of, to_maturity, frequency)

        def share(start: float, end: float, period: int = 0) -> float:
            """The part of a coupon that is earned between two days of one period."""
            if convention not in _DAY_COUNTS:
                return float((end - start) / (dates[period + 1] - dates[period]))
            count, year = _DAY_COUNTS[convention]
            return min(count(as_of + timedelta(start), as_of + timedelta(end)) * frequency / year, 1.0)

        days, coupon = dates[1:], face * terms.fraction("coupon", 0, 0.99) / own.per_year
        amounts, run = np.full(len(days), coupon), share(dates[0], 0)
        accrued = coupon * run
        if (issued := terms.start(to_maturity)) is not None and issued > dates[0]:
            first = int(np.count_nonzero(days <= issued))
            amounts[:first] = 0
            amounts[first] *= share(issued, days[first], first) if issued > dates[first] else 1
            accrued = coupon * share(issued, 0) if issued < 0 else 0.0
        amounts[-1] += face
        yield_days = (np.arange(1, len(days) + 1) - run) * (own.year / own.per_year)
        paid = amounts > 0
        yields = terms.yields(str(terms.given("series")), own)
        terms.check_coverage(yields, days[paid])
        return CashFlows(yields, face, days[paid], amounts[paid], own, yield_days[paid], accrued)

    @classmethod
    def _convention(cls, terms: Terms) -> str:
        position = terms.position
        if position.convention is None:
            terms.notes.append(note("Where a bond gives no convention, it is act-act."))
            return "act-act"
        is_tes = cls.convention_named(position) == "tes"
        if is_tes and position.face is None and abs(position.quantity or 0) >= LIKELY_FACE_AMOUNT:
            terms.notes.append(
                warning(
                    "TES trade by face amount, but the quantity of {name} is taken as titles of 100 each. If it is "
                    "the face amount, set “face” to 1.",
                    name=position.label,
                )
            )
        is_in_udis = position.fx or (position.currency or "").upper() in ("UDI", "UDIS", "MXV")
        if _is_udibono(position) and not is_in_udis and position.face in (None, 100):
            terms.notes.append(
                warning(
                    "An Udibono's face value is 100 UDIS, but {name} is valued as if it were 100 of its currency. "
                    "Set its currency to UDI, and load the UDI's series.",
                    name=position.label,
                )
            )
        return terms.choice("convention", cls.conventions)


def _is_udibono(position: Position) -> bool:
    return str(position.convention).strip().casefold() == "udibono"


def _frequency(terms: Terms, convention: str) -> int:
    frequency = terms.position.frequency
    if convention == "tes":
        if frequency not in (None, 1):
            raise InputError("A TES pays once a year. Set its frequency to 1, or leave it blank.")
        return 1
    if convention == "udibono" and frequency not in (None, DEFAULT_FREQUENCY):
        raise InputError("An Udibono pays every 182 days. Set its frequency to 2, or leave it blank.")
    if convention == "bono-m" and frequency not in (None, DEFAULT_FREQUENCY):
        raise InputError("A Bono M pays every 182 days. Set its frequency to 2, or leave it blank.")
    if frequency is None and convention not in _EVERY_182_DAYS:
        terms.notes.append(note("Where a bond gives no frequency, it pays twice a year."))
    return DEFAULT_FREQUENCY if frequency is None else terms.frequency()
