"""Dates in any usual spelling, and whether a column writes the day or the month first."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow.compute as pc

from riskcore.errors import InputError
from riskcore.market.guessing.words import unaccented
from riskcore.readers.cells.swapped_dates import is_sorted, unswapped
from riskcore.readers.common.grid import Column, Grid
from riskcore.readers.common.options import AmbiguityError, ask, flag
from riskcore.readers.common.vocabulary import MONTHS, WEEKDAYS
from riskcore.text import Note, message, note, warning

ORDERS = ("dmy", "mdy", "ymd")
NO_DATE = np.iinfo(np.int64).min
# A year written 49 is 2049, and one written 50 is 1950.
CENTURY_PIVOT = 50

_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25_569
_DAYS_TO_1904 = 1_462
_SERIAL = re.compile(r"[1-7][0-9]{4}([.,][0-9]*)?")
_TIME = (
    r"(?i)[ T,_]+(?:at )?(?P<hour>[0-9]{1,2})[:](?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:\.[0-9]+)?))?"
    r"[ \x{a0}\x{202f}]*(?P<half>[ap]\.?[ \x{a0}]?m\b\.?)? *(?:[a-z]{1,4})? *"
    r"(?:[-+][0-9]{2}(?::?[0-9]{2})?)?(?: [a-z]{3,4}| \(.*\))?$"
)
_TIME_IN_PYTHON = re.compile(_TIME.replace(r"\x{a0}", "\xa0").replace(r"\x{202f}", "\u202f"))
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "o", "r"}
_NOTHING = (NO_DATE,) * 3

# A date is a count of days from 1970, once for each of ORDERS.
Readings = tuple[int, ...]


def is_date(text: str, numeric: bool = False) -> bool:
    """Whether a cell is a valid date in some order. `numeric` admits bare numbers, such as Excel's serials."""
    return readings(text, numeric) != _NOTHING


def resembles_date(text: str) -> bool:
    """Whether a cell was meant as a date, valid or not."""
    return bool(
        re.match(r"(\d{1,5}[-/. ]\w{1,10}[-/. ]\w{1,5}|\d{8}|[^\W\d]{3,10}\.? \d\d?,? \d{4})\b", text)
    )


@lru_cache(maxsize=1 << 16)
def readings(text: str, numeric: bool = False) -> Readings:
    """What a cell means with the day, the month and the year first. `numeric` admits bare numbers."""
    if len(text) > 80 or not text:
        return _NOTHING
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return (_day(text[:4], text[5:7], text[8:]),) * 3
    if re.fullmatch(r"[-+]?[0-9]*[.,]?[0-9]*(e[-+]?[0-9]+)?", text):
        return _from_number(text.replace(",", ".")) if numeric else _NOTHING
    text = re.sub(r"(?<=/[0-9]{4}) [0-9]{1,2}\.[0-9]{2}\.[0-9]{2}$", "", text)
    text = unaccented(_TIME_IN_PYTHON.sub("", text)).lower().strip("'* ")
    if re.fullmatch("[0-9]{8}", text):
        return _from_number(text)
    if period := re.fullmatch(r"([0-9]{4})[- :/]?([mqt])([0-9]{1,2})", text):
        month = int(period[3]) if period[2] == "m" else 3 * int(period[3]) - 2
        return (_day(period[1], month, 1),) * 3
    if re.search(r"[^a-z0-9 ,./\-年月日'\xa0]|^-", text):
        return _NOTHING
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+", text) if part not in _FILLERS]
    # “mar” is both Tuesday and March.
    if len(parts) == 4 and parts[0] in WEEKDAYS:
        parts = parts[1:]
    words = [part for part in parts if part.isalpha()]
    if not words:
        return _from_digits(parts, text)
    return _with_month_name(parts, MONTHS[words[0]]) if len(words) == 1 and words[0] in MONTHS else _NOTHING


def _day(year: str, month: str | int, day: str | int) -> int:
    if len(year) not in (2, 4) or len(str(day)) > 2 or len(str(month)) > 2:
        return NO_DATE
    full = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < CENTURY_PIVOT else 1900)
    try:
        return date(full, int(month), int(day)).toordinal() - _EPOCH if 1700 <= full <= 2200 else NO_DATE
    except ValueError:
        return NO_DATE


def _from_digits(parts: list[str], text: str) -> Readings:
    if len(parts) == 2 and re.fullmatch(r"[0-9]+[-/][0-9]+", text):
        month, year = sorted(parts, key=len)
        return (_day(year, month, 1) if len(year) == 4 else NO_DATE,) * 3
    if len(parts) != 3 or "," in text:
        return _NOTHING
    first, second, third = parts
    if len(first) == 4:
        return (_day(first, second, third),) * 3
    return _day(third, second, first), _day(third, first, second), _day(first, second, third)


def _with_month_name(parts: list[str], month: int) -> Readings:
    numbers = [part for part in parts if not part.isalpha()]
    if len(numbers) == 1:
        return (_day(numbers[0], month, 1),) * 3
    if len(numbers) != 2:
        return _NOTHING
    first, last = numbers
    if len(first) == 4:
        return (_day(first, month, last),) * 3
    usual = _day(last, month, first)
    return usual, usual, _day(first, month, last) if len(last) == 2 and parts[1].isalpha() else usual


def _from_number(text: str) -> Readings:
    """yyyymmdd, yyyymm, an Excel serial, or a Unix time in seconds or their thousandths, and so on."""
    try:
        number = float(text)
    except ValueError:
        return _NOTHING
    digits = str(int(number)) if 0 < number < 1e19 else ""
    if len(digits) == 8 and (day := _day(digits[:4], digits[4:6], digits[6:])) != NO_DATE:
        return (day,) * 3
    if len(digits) in (7, 8):
        digits = digits.zfill(8)
        return _day(digits[4:], digits[2:4], digits[:2]), _day(digits[4:], digits[:2], digits[2:4]), NO_DATE
    if len(digits) == 6 and number.is_integer():
        return (_day(digits[:4], digits[4:], 1),) * 3
    if 10_000 <= number < 80_000:
        return (int(number) - _EXCEL_EPOCH,) * 3
    if len(digits) == 14:
        return (_day(digits[:4], digits[4:6], digits[6:8]),) * 3
    for scale in (1, 1e3, 1e6, 1e9):
        if 1e8 <= number / scale < 4.2e9:
            return (int(number / scale // 86_400),) * 3
    return _NOTHING


@dataclass(frozen=True, eq=False)
class DateColumn:
    """A column's cells with every reading of each: `days` has a row a cell and a column an order."""

    grid: Grid
    column: Column
    days: np.ndarray

    @classmethod
    def of(cls, grid: Grid, column: Column) -> "DateColumn":
        """Parse a column's cells in each order of day, month and year, ignoring any time of day."""
        untimed = column
        if any(":" in cell for cell in column.sample(3)[-3:]):
            untimed = Column(pc.replace_substring_regex(column.text, _TIME, ""), column.stored)
        codes, texts = untimed.distinct()
        days = np.array([readings(text, True) for text in texts], dtype=np.int64).reshape(-1, 3)
        if grid.from_1904:
            days[[bool(_SERIAL.fullmatch(text)) for text in texts]] += _DAYS_TO_1904
        return cls(grid, column, days[codes])

    @property
    def rows(self) -> np.ndarray:
        """The rows that hold a date in some order."""
        return np.flatnonzero((self.days != NO_DATE).any(axis=1))

    def cited(self, row: int) -> dict[str, object]:
        """The `place` and `text` of a cell, as the values of a message about it."""
        return {"place": self.grid.place(row), "text": self.column.cell(row)}

    def resolve(
        self, rows: np.ndarray, order: str | None, hint: str | None = None, series: bool = True
    ) -> tuple[np.ndarray, str | None]:
        """The dates in these rows, and their order if it matters. A `series` should be evenly spaced."""
        days = self.days[rows]
        self._check_serials(rows, series)
        if (days[:, 0] == days[:, 1]).all() and (days[:, 0] == days[:, 2]).all():
            return days[:, 0].astype("datetime64[D]"), None
        given, order = order, order or self._guess(rows, hint, series, self.grid.notes)
        chosen = days[:, ORDERS.index(order)]
        if (chosen == NO_DATE).any():
            row = rows[(chosen == NO_DATE).argmax()]
            raise InputError(
                "{place}: “{text}” is not a date in the order {order}. Correct it, or set {flag}.",
                flag=flag("date_order", self.grid.flag_prefix),
                **self.cited(row),
                order=order,
            )
        if given:
            self._check_option(rows, given, hint, series)
        if series:
            converted = (days == chosen[:, None]).all(axis=1)
            chosen = unswapped(self.grid, self.column.take(rows), chosen, converted)
        return chosen.astype("datetime64[D]"), order

    def seconds(self, rows: np.ndarray) -> np.ndarray:
        """For each row, a number that grows with its time of day."""
        column = self.column.take(rows)
        times = pc.extract_regex(column.text, _TIME).to_pandas()
        seconds = np.zeros(len(rows))
        for number, time in enumerate(times):
            if time:
                hour = int(time["hour"])
                if time["half"]:
                    hour = hour % 12 + 12 * time["half"].lower().startswith("p")
                seconds[number] = hour * 3600 + int(time["minute"]) * 60 + float(time["second"] or 0)
            elif re.fullmatch(r"[0-9]{5}\.[0-9]+|[0-9]{9,19}(\.0)?", cell := column.cell(number)):
                seconds[number] = float(cell)
        return seconds

    def _check_serials(self, rows: np.ndarray, series: bool) -> None:
        """Counted from the wrong year, a serial is four years out and falls on the next or previous weekday."""
        cited = next(
            (row for row in rows[:: len(rows) // 200 + 1] if _SERIAL.fullmatch(self.column.cell(row))), None
        )
        if cited is None:
            return
        shift = -_DAYS_TO_1904 if self.grid.from_1904 else _DAYS_TO_1904
        dates = self.days[rows, 0].astype("datetime64[D]")
        fits_other = series and len(set(dates)) >= 10 and np.is_busday(dates + shift).mean() > 0.98
        doubted = fits_other and np.is_busday(dates).mean() < 0.9
        if doubted or self.grid.from_1904:
            day = self.days[cited, 0].astype("datetime64[D]")
            text = message(
                "{place}: “{text}” is read as {date}. Spreadsheets count days from 1900 or from 1904, and by the "
                "other count it is {other}. If that is right, write the dates as 2030-12-31.",
                **self.cited(cited),
                date=day.item(),
                other=(day + shift).item(),
            )
            # The weekdays of a series bear out its workbook's count; nothing bears out a maturity.
            self.grid.notes.append(warning(text) if doubted or not series else note(text))

    def _check_option(self, rows: np.ndarray, given: str, hint: str | None, series: bool) -> None:
        """Warn if the file, left to itself, would have given other dates with no doubt."""
        try:
            own = self.days[rows, ORDERS.index(self._guess(rows, hint, series, []))]
        except AmbiguityError:
            return
        differs = own != self.days[rows, ORDERS.index(given)]
        if differs.any() and (own != NO_DATE).all():
            row = rows[differs.argmax()]
            overruled = warning(
                "{place}: by the file itself “{text}” is {value}, but {option} overrules that. "
                "Leave that option out unless you are sure.",
                **self.cited(row),
                value=own[differs.argmax()].astype("datetime64[D]").item(),
                option=f"{flag('date_order', self.grid.flag_prefix)} {given}",
            )
            self.grid.notes.append(overruled)

    def _guess(self, rows: np.ndarray, hint: str | None, series: bool, notes: list[Note]) -> str:
        days = dict(zip(ORDERS, self.days[rows].T, strict=True))
        possible = [order for order in ORDERS if (days[order] != NO_DATE).all()]
        if hint in possible:
            return str(hint)
        usual = [order for order in possible if order != "ymd"]
        spacing = {order: _unevenness(days[order]) for order in possible}
        if "ymd" in possible and series and _year_may_lead(days["ymd"], [days[order] for order in usual]):
            if not usual:
                return "ymd"
            problem = message("{place}: “{text}” may have its year first.", **self.cited(rows[0]))
            raise ask(problem, "date_order", possible, self.grid.flag_prefix)
        if not usual:
            # The order that fits most rows, so that the odd one out is the one reported.
            return max(ORDERS[:2], key=lambda order: (days[order] != NO_DATE).sum())
        if len(usual) == 1 or (days["dmy"] == days["mdy"]).all():
            return usual[0]
        row = rows[(days["dmy"] != days["mdy"]).argmax()]
        both = {order: self.days[row, ORDERS.index(order)].astype("datetime64[D]").item() for order in usual}
        best, other = sorted(usual, key=spacing.__getitem__)
        if series and _far_less_even(spacing[other], spacing[best]):
            assumed = note(
                "{place}: “{text}” is read as {date}, since only that order spaces the dates evenly. "
                "If it is wrong, set --date-order.",
                **self.cited(row),
                date=both[best],
            )
            notes.append(assumed)
            return best
        problem = message(
            "{place}: “{text}” can be {day_first} or {month_first}, and nothing else in the file tells "
            "which.",
            **self.cited(row),
            day_first=both["dmy"],
            month_first=both["mdy"],
        )
        raise ask(problem, "date_order", usual, self.grid.flag_prefix)


def order_in(heading: str) -> str | None:
    """The order that a heading such as “Fecha (dd/mm/aaaa)” states."""
    stated = re.search(r"(dd\W?mm)|(mm\W?dd)\W?[ya]|[ya]{2}\W?mm", heading.lower())
    return stated and ("dmy" if stated[1] else "mdy" if stated[2] else "ymd")


def _year_may_lead(days: np.ndarray, rivals: list[np.ndarray]) -> bool:
    """24/01/15 rarely starts with the year: only if that makes the dates far more compact, or orderly."""
    compact = bool(rivals) and all(2 * np.ptp(days) < np.ptp(rival) for rival in rivals)
    return compact or (is_sorted(days) and not any(map(is_sorted, rivals)))


def _unevenness(days: np.ndarray) -> tuple[float, float]:
    """How uneven the dates are: the widest gap over the usual one, and the widest gap itself."""
    gaps = np.diff(np.unique(days))
    if len(gaps) < 2:
        return 1.0, 0.0
    return float(gaps.max() / np.quantile(gaps, 0.5, method="lower")), float(gaps.max())


def _far_less_even(spacing: tuple[float, float], rival: tuple[float, float]) -> bool:
    # A long weekend makes a gap of 5 days in daily data; the wrong order leaves most of a year.
    return rival[0] <= 6 and spacing[0] > 6 and spacing[1] > 150 and spacing[1] > rival[1]
