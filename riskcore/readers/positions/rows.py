"""Sort a table's rows into holdings, titles, totals and remarks, by their text."""

import re
from dataclasses import dataclass, field
from datetime import date

from riskcore.instruments.position import SIZES, Position
from riskcore.market.guessing.words import fold
from riskcore.market.symbols import ISIN
from riskcore.readers.cells.number_cells import is_error, is_number
from riskcore.readers.common.grid import shortened
from riskcore.readers.positions.columns import NUMBERS, TICKER, ColumnLayout
from riskcore.readers.positions.headings import spaced
from riskcore.readers.positions.phrases import class_of, is_total
from riskcore.readers.positions.reading import IGNORED, ReadingChoices, RowReading
from riskcore.readers.positions.tables import NAMING, is_empty, is_figure
from riskcore.readers.positions.titles import DATE, stated_day
from riskcore.text import Message, message

TOTAL, REMARK, TITLE = message("A total"), message("A remark"), message("A title")
LOT, EMPTY = message("A lot of the holding above"), message("Nothing is held")
UNSIZED, BY_CHOICE = message("It has no quantity, value or weight"), message("Your choice")
_OWN_TOTAL = re.compile(r"((sub|gran|grand) ?)?total(es)?( .*)?|suma?")
_ACCOUNT = re.compile(
    r"\b(account|acct|cuenta|contrato|conta|compte|depot|konto|rekening|ira|isa|sipp|plan)\b|\d{4}"
)


@dataclass(eq=False)
class Line:
    """One row of a table on its way to being a `position`, unless it is `left_out` for a reason.

    `cells` has its text by meaning, and `chosen` the type that the user gave it. `account`, `section` and `day`
    come from the titles above it.
    """

    layout: ColumnLayout
    row: int
    cells: dict[str, str]
    text: str
    position: Position = field(default_factory=Position)
    notional: float | None = None
    chosen: str | None = None
    left_out: Message | None = None
    account: str | None = None
    section: str = ""
    day: date | None = None

    @property
    def place(self) -> Message:
        """Where it is in the file."""
        return self.layout.table.grid.place(self.row)

    @property
    def number(self) -> int:
        """Its line in the file."""
        return self.layout.table.grid.line(self.row)

    @property
    def names(self) -> list[str]:
        """The cells that say what is held, the surest first."""
        return [self.cells[name] for name in ("series", "isin", "identifier", "name") if name in self.cells]

    @property
    def reading(self) -> RowReading:
        """How it was understood."""
        meaning = IGNORED if self.left_out else self.position.type
        return RowReading(self.number, self.text, meaning, self.left_out)


def held(lines: list[Line]) -> list[Line]:
    """The lines that have not been left out."""
    return [line for line in lines if line.left_out is None]


def find_lines(layout: ColumnLayout, choices: ReadingChoices, order: str | None) -> list[Line]:
    """A Line for each row, with those that are plainly not holdings left out."""
    table, lines = layout.table, []
    for row in table.rows:
        cells = table.sheet.cells[row]
        meant = {
            name: cells[column]
            for name, column in layout.columns.items()
            if cells[column] and _says(name, cells[column], layout)
        }
        if meant or not layout.is_own:
            named = (meant[name] for name in ("series", "isin", "name", *NAMING) if name in meant)
            text = next(named, None) or next(filter(None, cells[table.marks :]), "")
            lines.append(Line(layout, row, meant, shortened(" ".join(text.split()), 100)))
    for number, line in enumerate(lines):
        is_last = number >= len(lines) - 3
        line.chosen = choices.rows.get(line.text)
        if line.chosen:
            line.left_out = BY_CHOICE if line.chosen == IGNORED else None
        else:
            line.left_out = (_own_reason if layout.is_own else _statement_reason)(line, is_last)
    if not layout.is_own:
        _apply_titles(lines, layout, order)
    return lines


def _says(name: str, cell: str, layout: ColumnLayout) -> bool:
    # NA is a ticker, so only dashes mean nothing where a name is expected.
    if name in ("series", "name", "book", "issue"):
        return bool(cell.strip("-–— ")) and (layout.is_own or cell.lower() not in ("n/a", "null", "nan"))
    return not is_empty(cell)


def _own_reason(line: Line, is_last: bool) -> Message | None:
    """A total, a comment or a footnote. A bare ticker is a position that lacks its size, and stays."""
    written = line.layout.table.sheet.cells[line.row]
    if "type" in line.cells and "series" in line.cells and "#" not in "".join(written):
        return None
    columns = line.layout.columns
    cells = dict(sorted(line.cells.items(), key=lambda pair: (pair[0] != "series", columns[pair[0]])))
    words = [
        cell for name, cell in cells.items() if name not in NUMBERS or not (is_number(cell) or is_error(cell))
    ]
    if any(map(is_error, words)):
        return None
    if any(
        re.match(r"#(?![0-9]|[A-Z/0]+$)", word) for word in [*words[:1], written[0]] if not is_error(word)
    ):
        return REMARK
    if len(words) != 1:
        return None
    if _OWN_TOTAL.fullmatch(fold(words[0])):
        # Total is also a company, but nobody adds up quantities of different things in the middle of a list.
        return TOTAL if is_last or "series" not in cells or fold(words[0]) != "total" else None
    return REMARK if len(cells) == 1 and (":" in words[0] or len(words[0].split()) > 3) else None


def _statement_reason(line: Line, is_last: bool) -> Message | None:
    layout, cells = line.layout, line.cells
    written = [cell for cell in layout.table.sheet.cells[line.row] if not is_empty(cell)]
    if written and re.match(r"#(?![0-9]|[A-Z/0]+$)", written[0]) and not is_error(written[0]):
        return REMARK
    if _is_total(line, written, is_last):
        return TOTAL
    if (
        written
        and written[0] == cells.get("quantity")
        and re.fullmatch(r"[^\d#]+", written[0])
        and len(written) < len(layout.columns) - 1
    ):
        # A summary below the table puts its labels in the first column, whatever that is.
        return TITLE if len(written) == 1 else REMARK
    if any(
        is_figure(cells[name]) or is_error(cells[name])
        for name in (*SIZES, "face", "notional")
        if name in cells
    ):
        return None
    is_listed = layout.is_plain and "series" in cells and TICKER.fullmatch(cells["series"])
    if len(written) - layout.table.marks <= 1:
        if is_listed and not class_of(line.text):
            return None
        return TITLE if len(line.text) <= 60 and not line.text.endswith(".") else REMARK
    if not line.names or (written[0].endswith(":") or len(written[0]) > 80):
        return REMARK
    return None if is_listed or cells.keys() & SIZES else UNSIZED


def _is_total(line: Line, written: list[str], is_last: bool) -> bool:
    cells, marks = line.cells, line.layout.table.marks
    if marks and is_total(line.layout.table.sheet.cells[line.row][marks - 1]):
        return True
    if not line.names:
        return any(is_total(cell) for cell in written if not is_figure(cell))
    if written[0] == cells.get("quantity") and not is_figure(written[0]):
        return is_total(written[0])
    if not is_total(line.names[0]) or any(map(ISIN.fullmatch, line.names)):
        # A label may spill over the first columns, as in “Total”, “Equities”.
        return is_total(written[0]) and written[0] not in line.names and "quantity" not in cells
    if "quantity" not in cells:
        return True
    # SUM and TOTAL are also tickers, which then have a price or a name of their own.
    is_ticker = " " not in line.names[0] and len(line.names[0]) <= 5
    return not ("price" in cells or (is_ticker and (len(line.names) > 1 or not is_last)))


def _apply_titles(lines: list[Line], layout: ColumnLayout, order: str | None) -> None:
    """A title is a class of asset, a date, an account, or else just a section."""
    table = layout.table
    account, section, day = None, "", None
    for line in lines:
        above = table.titles.get(line.row)
        if above is not None:
            section, day = "", stated_day(above[::-1], order) or day
        for title in [*(above or [])[-2:], *[line.text] * (line.left_out == TITLE)]:
            is_inside = line.left_out == TITLE and title == line.text
            if DATE.search(title):
                day = (stated_day([title], order) if is_inside else None) or day
                named = re.search(r"(?i)\b(?:account|for) (?!account|all)(.+?) (?:as of|on) ", title)
                account = named[1] if named else account
            elif class_of(title) and not re.search(r"\d{4}", title):
                section = title if is_inside or title == (above or [""])[-1] else section
            elif is_inside and not _ACCOUNT.search(spaced(title)):
                section = title
            elif is_inside or (
                len(table.titles) > 1 and len(title) <= 60 and _names_account(title, table.titles)
            ):
                account, section = title.removesuffix(":"), ""
        line.account, line.section, line.day = account, section, day


def _names_account(title: str, titles: dict[int, list[str]]) -> bool:
    """Above repeated headings, the last title tells the tables apart, unless an earlier one is plainly an account."""
    return bool(_ACCOUNT.search(spaced(title))) or (
        all(titles.values()) and any(lines[-1] == title for lines in titles.values())
    )
