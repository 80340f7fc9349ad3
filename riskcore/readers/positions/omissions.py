"""The notes on what a reading left out or assumed."""

import re
from dataclasses import dataclass

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, COMMON_COLUMNS
from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.common.grid import Grid
from riskcore.readers.positions.columns import ColumnLayout
from riskcore.readers.positions.headings import meanings, own_meaning, spaced
from riskcore.readers.positions.phrases import is_cash
from riskcore.readers.positions.reading import ReadingChoices
from riskcore.readers.positions.rows import (
    BY_CHOICE,
    EMPTY,
    LOT,
    REMARK,
    TITLE,
    TOTAL,
    UNSIZED,
    Line,
    find_lines,
    held,
)
from riskcore.readers.positions.tables import is_figure
from riskcore.readers.positions.trades import is_side_table, is_trades
from riskcore.text import Note, note, warning

_SCALED = re.compile(r"(?i)000|\b(thousands?|millions?|miles|millones|milhares|milliers|tsd|mio|mm|mdp)\b")
# What a treasury lists beside the terms: results, and the record of the trade.
_NO_TERM = re.compile(
    r"\b(id|folio|ref\w*|no|num\w*|code|codigo|cusip|dura\w+|convexi\w+|dv01|pv01|var|yield|ytm|tir|rendimiento"
    r"|cost\w*|accrued|devengados?|mtm|npv|vpn|pnl|p l|pyg|gain|loss|plusvalia|minusvalia|utilidad|trade|purchase"
    r"|compra|operacion|negociacion|concertacion)\b"
)


@dataclass(frozen=True, eq=False)
class Omissions:
    """A file's sheets, the tables that were read with their lines, and those that were `passed_over`."""

    file: str
    sheets: tuple[str, ...]
    is_sheet_chosen: bool
    layouts: list[ColumnLayout]
    lines: list[Line]
    passed_over: list[ColumnLayout]
    choices: ReadingChoices

    def notes(self) -> list[Note]:
        """The notes on sheets, columns, rows and tables, in that order."""
        grids = list(dict.fromkeys(layout.table.grid for layout in self.layouts))
        for grid in grids:
            left_out = [line for line in self.lines if line.layout.table.grid is grid]
            grid.note_remarks(line.row for line in left_out if line.left_out in (TOTAL, REMARK, TITLE))
        notes = [one for grid in grids for one in grid.notes]
        notes[:0] = [*self._sheet_notes(grids), *self._column_notes()]

        def texts(reason: object) -> list[str]:
            return list(dict.fromkeys(line.text for line in self.lines if line.left_out == reason))

        if lots := [str(line.number) for line in self.lines if line.left_out == LOT]:
            notes.append(
                note(
                    "{file}: lots that repeat their holding were left out: lines {lines}.",
                    file=self.file,
                    lines=lots,
                )
            )
        if names := texts(EMPTY):
            notes.append(note("{file}: nothing is held of {names}.", file=self.file, names=names))
        if names := texts(BY_CHOICE):
            notes.append(note("{file}: left out, as you chose: {names}.", file=self.file, names=names))
        if names := texts(UNSIZED):
            notes.append(
                warning(
                    "{file}: left out for lack of a quantity, value or weight: {names}.",
                    file=self.file,
                    names=names,
                )
            )
        cash = [
            line.text for line in held(self.lines) if line.position.type == "cash" and not line.layout.is_own
        ]
        if cash:
            notes.append(
                note("{file}: read as cash: {names}.", file=self.file, names=list(dict.fromkeys(cash)))
            )
        return notes + self._table_notes(grids)

    def _table_notes(self, grids: list[Grid]) -> list[Note]:
        """The tables that were not read. One that lists holdings, and does not just repeat them, is a warning."""
        notes, lines = [], []
        sizes = {(line.text, line.cells.get("quantity")) for line in self.lines}
        texts = {line.text for line in self.lines}
        for layout in self.passed_over:
            table = layout.table
            if table.grid not in grids or not table.rows:
                continue
            is_held = layout.has_holdings and not (is_trades(layout) or is_side_table(table))
            rows = held(find_lines(layout, self.choices, None)) if is_held else []
            if "quantity" in layout.columns and any(
                (one.text, one.cells.get("quantity")) not in sizes for one in rows
            ):
                notes.append(
                    warning(
                        "{place}: this table was not read, since it repeats holdings of another. If it is another "
                        "account, give both tables the same headings.",
                        place=table.grid.place(table.header),
                    )
                )
            elif any(one.text not in texts and not is_cash(one.text) for one in rows) and not table.marks:
                notes.append(
                    warning(
                        "{place}: this table was not read, since it has no quantities. If it lists further "
                        "holdings, give both tables the same headings.",
                        place=table.grid.place(table.header),
                    )
                )
            else:
                lines.append(table.grid.line(table.header))
        if lines:
            starts = [str(line) for line in sorted(lines)]
            notes.append(
                note(
                    "{file}: the other tables were not read. They start on lines {lines}.",
                    file=grids[0].name,
                    lines=starts,
                )
            )
        return notes

    def _sheet_notes(self, grids: list[Grid]) -> list[Note]:
        read = [str(grid.sheet) for grid in grids]
        others = [sheet for sheet in self.sheets if sheet not in read]
        notes = []
        if len(read) > 1:
            notes.append(
                note(
                    "{file}: the holdings of these sheets were read together: {sheets}.",
                    file=self.file,
                    sheets=read,
                )
            )
        if others and not self.is_sheet_chosen:
            notes.append(
                note(
                    "{file}: the sheet {sheet} was read, and not {others}.",
                    file=self.file,
                    sheet=read,
                    others=others,
                )
            )
        return notes

    def _unread_terms(self) -> list[Note]:
        """Debt and swaps are valued from their terms, so a figure or a date of theirs that is left may matter."""
        found: dict[str, None] = {}
        for layout in self.layouts:
            table = layout.table
            columns = [one for one in layout.unused if one not in layout.chosen and _may_be_term(layout, one)]
            for line in held(self.lines) if columns else ():
                kind = INSTRUMENTS.get(line.position.type)
                # A statement's price stands in for the terms that it lacks.
                is_exposed = layout.is_own or line.position.price is None
                if line.layout is layout and kind and kind.takes_curve and is_exposed:
                    cells = table.sheet.cells[line.row]
                    found |= {
                        table.labels[one]: None
                        for one in columns
                        if is_figure(cells[one]) or is_date(cells[one])
                    }
        text = warning(
            "{file}: debt or swaps were valued without the figures or dates in {columns}. If one is a term, such "
            "as a spread or a start date, give it the heading of that term; if not, mark it as not used.",
            file=self.file,
            columns=list(found),
        )
        return [text] if found else []

    def _column_notes(self) -> list[Note]:
        first, notes = self.layouts[0], []
        unused = list(
            dict.fromkeys(one.table.labels[column] for one in self.layouts for column in one.unused)
        )
        if unused and first.is_own:
            notes.append(
                note(
                    "{file}: these columns were not used: {columns}. The known ones are {known}.",
                    file=self.file,
                    columns=unused,
                    known=", ".join(COLUMNS),
                )
            )
        elif unused:
            notes.append(
                note("{file}: these columns were not used: {columns}.", file=self.file, columns=unused)
            )
        notes += self._unread_terms()
        size = first.sizes[0]
        notes += [
            warning(
                "{file}: {column} seems to be in thousands or millions, and was read as it is written.",
                file=self.file,
                column=first.heading(name),
            )
            for name in first.sizes
            if name in (size, "notional", "face") and _SCALED.search(first.heading(name))
        ]
        is_amount = first.heading(size).lower() == "amount" and first.columns[size] not in first.chosen
        if size == "amount" and is_amount and "price" in first.columns and not first.is_own:
            notes.append(
                warning(
                    "{file}: {column} is read as money. If it counts shares, say that it is the quantity.",
                    file=self.file,
                    column=first.heading(size),
                )
            )
        if first.table.header < 0 and first.columns[size] not in first.chosen:
            notes.append(
                warning(
                    "{file} has no headings, so its numbers were read as “{meaning}”. If that is wrong, add "
                    "headings, or say what column {column} means.",
                    file=self.file,
                    meaning=size,
                    column=first.heading(size),
                )
            )
        return notes


def _may_be_term(layout: ColumnLayout, column: int) -> bool:
    heading = layout.table.headings[column]
    if own := own_meaning(heading):
        return own[0] in ("spread", "margin") or (layout.is_own and own[0] not in COMMON_COLUMNS)
    is_known = meanings(heading).keys() & {"price", "value", "weight", "book", "identifier", "stated_on"}
    return layout.is_own and not is_known and not _NO_TERM.search(spaced(heading))
