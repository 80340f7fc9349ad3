"""The steps from a file to its portfolio, and the choice of which of its tables are the holdings."""

from dataclasses import dataclass, field, replace

from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers.common.grid import Grid, shortened
from riskcore.readers.common.options import POSITIONS_FLAGS, NoTableError, Upload
from riskcore.readers.files.formats import open_single
from riskcore.readers.positions.amounts import settle_amounts
from riskcore.readers.positions.assembly import assemble
from riskcore.readers.positions.cells import number_at, read_cells
from riskcore.readers.positions.columns import ColumnLayout, check_headings, find_layout
from riskcore.readers.positions.headings import meanings
from riskcore.readers.positions.omissions import Omissions
from riskcore.readers.positions.own_rows import identify_own
from riskcore.readers.positions.phrases import is_cash
from riskcore.readers.positions.reading import PositionsReading, ReadingChoices
from riskcore.readers.positions.repeats import check_total, leave_out_repeats
from riskcore.readers.positions.rows import (
    BY_CHOICE,
    Line,
    find_lines,
    held,
)
from riskcore.readers.positions.securities import identify
from riskcore.readers.positions.tables import check_length, find_tables
from riskcore.readers.positions.titles import Surroundings
from riskcore.readers.positions.trades import is_side_table, is_trades, refusal_of_trades
from riskcore.text import Message, message

SECTION_TAG = "Section"


@dataclass(eq=False)
class PositionsReader:
    """Reads one file, keeping the `layouts` and `lines` that it has understood even if a later step fails."""

    upload: Upload
    choices: ReadingChoices
    layouts: list[ColumnLayout] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    _passed_over: list[ColumnLayout] = field(default_factory=list)

    def read(self) -> PositionsReading:
        """The reading, which holds any error instead of raising it."""
        outcome: Portfolio | InputError
        try:
            outcome = self._portfolio()
        except InputError as error:
            outcome = error
        shown = self.layouts or sorted(self._passed_over, key=lambda one: -len(one.table.rows))[:1]
        columns = {one.heading: one for layout in reversed(shown) for one in layout.readings()}
        ordered = dict.fromkeys(one.heading for layout in shown for one in layout.readings())
        rows = tuple(line.reading for line in self.lines)
        return PositionsReading(outcome, tuple(columns[heading] for heading in ordered), rows, self.sheets)

    def _portfolio(self) -> Portfolio:
        document = open_single(self.upload)
        self.sheets, found = document.sheets, []
        for layouts in document.read(self.upload.options.sheet, self._holdings_in):
            found += layouts
            if found[0].is_own or found[0].is_plain:
                break
        currencies = set()
        for layout in sorted(found, key=_merit, reverse=True):
            sheet = layout.table.sheet
            used = frozenset(row for one in found if one.table.sheet is sheet for row in one.table.rows)
            around = Surroundings(sheet, used)
            order = self.upload.options.date_order or around.date_order
            lines = find_lines(layout, self.choices, order)
            if self.layouts and not self._adds_holdings(layout, lines):
                self._passed_over.append(layout)
                continue
            self.layouts.append(layout)
            self.lines += lines
            currencies.add(self._read_table(layout, lines, around, order) or around.currency)
            if len(self.layouts) == 1:
                main = around
        first = self.layouts[0]
        if not (first.is_own or any(line.position.type == "cash" for line in self.lines)):
            self.lines += self._cash_outside(
                first, main, next(iter(currencies)) if len(currencies) == 1 else None
            )
        grids = list(dict.fromkeys(layout.table.grid for layout in found))
        self.lines.sort(key=lambda line: (grids.index(line.layout.table.grid), line.row))
        if not held(self.lines):
            raise InputError(_no_positions(document.name))
        is_chosen = self.upload.options.sheet is not None
        notes = Omissions(
            document.name, self.sheets, is_chosen, self.layouts, self.lines, self._passed_over, self.choices
        ).notes()
        positions, snapshots = assemble(held(self.lines), document.name, notes)
        currencies.discard(None)
        currency = main.currency or (currencies.pop() if len(currencies) == 1 else None)
        return Portfolio(
            positions,
            currency="" if first.is_own else currency or "",
            notes=tuple(dict.fromkeys(notes)),
            snapshots=snapshots,
        )

    def _holdings_in(self, grid: Grid) -> list[ColumnLayout]:
        grid.flag_prefix = POSITIONS_FLAGS
        layouts = [
            find_layout(table, self.choices) for table in find_tables(grid, self.upload.options, self.choices)
        ]
        trades = [layout for layout in layouts if is_trades(layout)]
        found = [layout for layout in layouts if layout.has_holdings and layout not in trades]
        # Beside trades, a table of dividends or of balances is not the portfolio.
        if trades and all(is_side_table(one.table) or not _merit(one)[2] for one in found):
            found = [layout for layout in found if layout.is_own]
        self._passed_over += [layout for layout in layouts if layout not in found]
        if found:
            return found
        if trades:
            raise refusal_of_trades(trades[0].table)
        widest = max(layouts, key=lambda layout: len(layout.table.rows), default=None)
        if widest and not widest.table.rows and sum(map(bool, map(meanings, widest.table.headings))) > 1:
            raise NoTableError(_no_positions(grid.name))
        top = widest.table.sheet.cells[max(widest.table.header, 0)] if widest else []
        raise NoTableError(
            message(
                "{file} does not have the headings of a positions file. It needs series, and one of quantity, "
                "value and weight. Its first row has: {found}. Say what they mean with --positions-column, or on "
                "the Data page.",
                file=grid.name,
                found=[shortened(cell) for cell in top if cell] or "–",
            )
        )

    def _adds_holdings(self, layout: ColumnLayout, lines: list[Line]) -> bool:
        """Whether a further table has other holdings, and is not another view of those already read."""
        table, first = layout.table, self.layouts[0]
        if is_side_table(table) or layout.is_own != first.is_own:
            return False
        if table.grid is not first.table.grid and layout.is_plain:
            return False
        if "quantity" not in layout.columns and "quantity" in first.columns:
            is_cash_read = any(line.position.type == "cash" for line in held(self.lines))
            return not is_cash_read and all(is_cash(line.text) for line in held(lines))
        known: dict[str, set[str | None]] = {}
        for line in held(self.lines):
            for name in line.names if line.position.type != "cash" else ():
                known.setdefault(name, set()).add(_account(line))
        return not any(
            name in known and (_account(line) is None or known[name] & {None, _account(line)})
            for line in held(lines)
            for name in line.names
        )

    def _read_table(
        self, layout: ColumnLayout, lines: list[Line], around: Surroundings, order: str | None
    ) -> str | None:
        check_length(layout.table)
        check_headings(layout)
        read_cells(lines, layout, self.upload.options, order)
        if layout.is_own:
            identify_own(held(lines), layout)
            return None
        leave_out_repeats(lines, layout)
        day, has_sections = around.day(order), len({line.section for line in held(lines)}) > 1
        for line in held(lines):
            identify(line, order)
            row = line.position
            tags = {SECTION_TAG: line.section} if has_sections and line.section else {}
            line.position = replace(
                row,
                book=row.book or line.account,
                stated_on=row.stated_on or line.day or day,
                tags={**tags, **row.tags},
            )
        check_total(lines, layout)
        return settle_amounts(lines, layout, around.currency)

    def _cash_outside(self, layout: ColumnLayout, around: Surroundings, currency: str | None) -> list[Line]:
        """The balances of cash that a statement gives in a summary, and not among its holdings."""
        lines = []
        books = {line.position.book for line in held(self.lines)}
        for row, column, label, code in around.cash:
            if amount := number_at(layout, row, column):
                line = Line(layout, row, {}, label.rstrip(":"))
                line.position = Position(
                    quantity=amount,
                    name=line.text,
                    type="cash",
                    book=next(iter(books)) if len(books) == 1 else None,
                    currency=code or around.currency or currency,
                    place=line.place,
                )
                line.left_out = BY_CHOICE if self.choices.rows.get(line.text, "cash") != "cash" else None
                lines.append(line)
        return lines


def _no_positions(file: str) -> Message:
    return message("{file} has headings but no positions. Add one row a position.", file=file)


def _account(line: Line) -> str | None:
    return line.cells.get("book") or line.account


def _merit(layout: ColumnLayout) -> tuple[bool, bool, bool, int]:
    """The fullest account of the holdings comes first."""
    told = sum(name in layout.columns for name in ("value", "price", "currency"))
    return bool(layout.table.rows), not is_side_table(layout.table), "quantity" in layout.columns, told
