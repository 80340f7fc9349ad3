"""What a statement says outside its columns: its date, its currency, its cash, and how it writes dates."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from riskcore.readers.cells.date_cells import NO_DATE, ORDERS, readings
from riskcore.readers.positions.headings import spaced
from riskcore.readers.positions.phrases import currency_in, currency_named
from riskcore.readers.positions.tables import TextGrid, is_figure

_MONTH = r"[^\W\d_]{3,10}\.?"
DATE = re.compile(
    rf"(?<![\w.$])(\d{{4}}-\d\d-\d\d|\d{{4}}/\d\d/\d\d|\d\d?([-/.])\d\d?\2(?:\d{{4}}|\d\d)|"
    rf"\d\d?\.?(?: de |[- /])?{_MONTH}(?: de |[- /])?(?:\d{{4}}|\d\d)|"
    rf"{_MONTH}[ /]?\d\d?(?:, ?| '?|/|')(?:\d{{4}}|\d\d))"
    r"(?![\w%]|[.,]\d)"
)
_AS_OF = re.compile(
    r"\b(as of|as at|as on|positions?|holdings|period|statement|valuation|created|to date|date|al|fecha|corte|"
    r"posicion|cartera|posicao|carteira|data|au|stand|stichtag|per|vom|datum)\b"
)
_NOT_AS_OF = re.compile(r"inception|inicio|constitucion|lancement|auflegung|birth|opened")
_BASE = re.compile(
    r"(base|account|reporting|reference) currency|moneda base|divisa base|basiswahrung|devise de base"
)
_CASH = re.compile(r"total cash|ending cash|cash balance|saldo (en|de) efectivo|solde especes|kontostand")
_SCANNED_ROWS = 400


def days_in(text: str, order: str | None) -> list[date]:
    """What the last date in a text may be: one day, or two if the day and the month could be swapped."""
    for written in reversed(_written_dates(text)):
        found = dict(zip(ORDERS, readings(written), strict=True))
        orders = [order] if order and found[order] != NO_DATE else ["dmy"] if "." in written else ORDERS[:2]
        if days := dict.fromkeys(found[one] for one in orders if found[one] != NO_DATE):
            return [date(1970, 1, 1) + timedelta(day) for day in days]
    return []


def _written_dates(text: str) -> list[str]:
    """Matches may overlap: in “BOND 5 MAY 2030” the first, BOND 5, is no date."""
    found, start = [], 0
    while match := DATE.search(text[:300], start):
        is_valid = readings(match[1]) != (NO_DATE,) * 3
        found += [match[1]] * is_valid
        start = match.end() if is_valid else match.start() + 1
    return found


def stated_day(lines: list[str], order: str | None) -> date | None:
    """The date that some titles give for the holdings, if they leave no doubt."""
    for line in lines:
        words = spaced(line)
        is_telling = (_AS_OF.search(words) or DATE.fullmatch(line)) and not _NOT_AS_OF.search(words)
        if is_telling and (days := days_in(line, order)):
            return days[0] if len(days) == 1 else None
    return None


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A sheet's text outside the `used` rows of holdings."""

    sheet: TextGrid
    used: frozenset[int]

    @cached_property
    def _rows(self) -> list[int]:
        rows = (row for row, cells in enumerate(self.sheet.cells) if row not in self.used and any(cells))
        return list(rows)[:_SCANNED_ROWS]

    @cached_property
    def date_order(self) -> str | None:
        """The order of day and month, if every date in the sheet that tells agrees."""
        told = set()
        for cells in self.sheet.cells[:_SCANNED_ROWS]:
            for first, second in re.findall(
                r"(?<![\d./-])(\d\d?)[-/.](\d\d?)[-/.]\d{2,4}\b", " ".join(cells)
            ):
                if (int(first) > 12) != (int(second) > 12):
                    told.add("dmy" if int(first) > 12 else "mdy")
        # No country that writes decimal commas puts the month first.
        figures = (cell for cells in self.sheet.cells[:_SCANNED_ROWS] for cell in cells)
        if not told and any(re.fullmatch(r"-?[\d. ]+,\d\d?", cell) for cell in figures):
            return "dmy"
        return told.pop() if len(told) == 1 else None

    def day(self, order: str | None) -> date | None:
        """The statement's date."""
        lines = (" ".join(filter(None, self.sheet.cells[row])) for row in self._rows[:15])
        return stated_day([line for line in lines if len(line) < 150], order)

    @cached_property
    def currency(self) -> str | None:
        """The account's currency."""
        for row, column in self._labelled(_BASE):
            cells = self.sheet.cells[row]
            near = [*cells[column + 1 : column + 2], *self._below(row, column)]
            if code := currency_in(cells[column]) or next(filter(None, map(currency_named, near)), None):
                return code
        return None

    @cached_property
    def cash(self) -> list[tuple[int, int, str, str | None]]:
        """The row, column, label and currency of each balance of cash. Those by currency replace their total."""
        found = []
        for row, column in self._labelled(_CASH, whole=True):
            cells = self.sheet.cells[row]
            beside = [one for one in range(column + 1, min(column + 3, len(cells))) if is_figure(cells[one])]
            if beside:
                found.append(
                    (row, beside[0], cells[column], currency_in(" ".join(cells[column : beside[0] + 1])))
                )
            elif any(map(is_figure, self._below(row, column))):
                found.append((row + 1, column, cells[column], None))
        return [one for one in found if one[3]] or found

    def _below(self, row: int, column: int) -> list[str]:
        return [cells[column] for cells in self.sheet.cells[row + 1 : row + 2]]

    def _labelled(self, pattern: re.Pattern[str], whole: bool = False) -> list[tuple[int, int]]:
        test = pattern.fullmatch if whole else pattern.match
        return [
            (row, column)
            for row in self._rows
            for column, cell in enumerate(self.sheet.cells[row])
            if cell[:1].isalpha() and test(spaced(cell))
        ]
