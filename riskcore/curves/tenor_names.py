"""The tenor in a series' name: `1 Mo`, `10 Yr`, `CETES 91`, `DGS10`, `Bono a 5 años`, `TIIE 13x1`, `360`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from riskcore.curves.compounding import DAYS_IN_YEAR, TIIE_DAYS
from riskcore.market.guessing.words import OVERNIGHT

MAX_TENOR_DAYS = 101 * DAYS_IN_YEAR

_UNITS = {
    "d|days?|d[ií]as?": 1.0,
    "w|wks?|weeks?|semanas?": 7.0,
    # A TIIE swap of so many 28-day periods.
    "x ?1": TIIE_DAYS,
    "m|mos?|mths?|months?|mes|meses": DAYS_IN_YEAR / 12,
    "y|yrs?|years?|a|años?|anos?": DAYS_IN_YEAR,
}
_NUMBER = r"(?<![\d.,])(\d+(?:[.,]\d+)?)"
_WITH_UNIT = [
    (re.compile(rf"{_NUMBER}[\s_-]*(?:{words})(?![^\W_])", re.IGNORECASE), days)
    for words, days in _UNITS.items()
]
_BARE = re.compile(rf"{_NUMBER}\s*(?:\(?%\)?)?$")
_MONEY_MARKET = re.compile(r"\b([dw]?tb|t?[ -]?bills?|letras?|euribor|libor)\b", re.IGNORECASE)
_FEDERAL_RESERVE = re.compile(r"RIFLGFC([MY])(\d\d)_N\.\w+$")


@dataclass(frozen=True)
class Tenor:
    """A term read from a series' name: `number` × `unit` days, where a bare number has no unit.

    `stem` is the rest of the name.
    """

    stem: str
    number: float
    unit: float | None


def read_tenor(name: str) -> Tenor | None:
    """The tenor in a series' name, or None if it has no plausible one."""
    if code := _FEDERAL_RESERVE.search(name):
        return Tenor("RIFLGFC", float(code[2]), DAYS_IN_YEAR / (12 if code[1] == "M" else 1))
    for pattern, unit in (*_WITH_UNIT, (_BARE, None)):
        if found := pattern.search(name):
            number = float(found[1].replace(",", "."))
            return Tenor(_stem(found), number, unit) if 0 < number * (unit or 1) <= MAX_TENOR_DAYS else None
    return None


def read_overnight(name: str) -> Tenor | None:
    """The one day of a name such as `SOFR ON (%)`, or None."""
    found = OVERNIGHT.search(name)
    return Tenor(_stem(found), 1.0, 1.0) if found else None


def _stem(found: re.Match[str]) -> str:
    before = re.sub(r"\s+(a|at|de)$", "", found.string[: found.start()].strip(" _-:"))
    return " ".join(f"{before} {found.string[found.end() :].strip(' _-:')}".split())


def tenor_days(tenors: Sequence[Tenor], *, months: bool = True) -> list[float]:
    """The days of one curve's tenors.

    Bare numbers are days, unless they run like years (2, 5, 10, 30) or, with `months`, like months (3, 6, 12).
    """
    bare = [tenor.number for tenor in tenors if tenor.unit is None]
    if months and _are_months(bare, tenors):
        return [tenor.number * (tenor.unit or DAYS_IN_YEAR / 12) for tenor in tenors]
    usual_years = any(number in (2, 3, 5, 10, 20) or not number.is_integer() for number in bare)
    beside_months = any(tenor.unit == DAYS_IN_YEAR / 12 for tenor in tenors)
    are_years = (usual_years or beside_months) and max(bare, default=0) <= 50 and 28 not in bare
    return [tenor.number * (tenor.unit or (DAYS_IN_YEAR if are_years else 1.0)) for tenor in tenors]


def _are_months(bare: list[float], tenors: Sequence[Tenor]) -> bool:
    """A curve that spells out its months leaves only its years bare, and one that spells out a year, its months."""
    spelled = {tenor.unit for tenor in tenors}
    if not bare or not set(bare) <= {1, 2, 3, 4, 6, 9, 12} or DAYS_IN_YEAR / 12 in spelled:
        return False
    return (
        DAYS_IN_YEAR in spelled
        or bool(_MONEY_MARKET.search(tenors[0].stem))
        or {3, 6} <= set(bare) <= {1, 3, 6, 9, 12}
    )
