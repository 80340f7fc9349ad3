"""Decide what each column of a table means, from its heading and from what it holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS, SIZES, columns_of
from riskcore.instruments.term_parser import basis_points_in
from riskcore.market.guessing.words import fold
from riskcore.market.symbols import ISIN
from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.cells.number_cells import is_error
from riskcore.readers.positions.headings import (
    is_swap,
    meanings,
    own_meaning,
    spaced,
    suggests_side,
    type_named,
    words,
)
from riskcore.readers.positions.phrases import currency_named
from riskcore.readers.positions.reading import IGNORED, TAG, ColumnReading, ReadingChoices
from riskcore.readers.positions.side_words import plain_side, side_of, swap_side
from riskcore.readers.positions.tables import NAMING, HoldingsTable, is_empty, is_figure

NUMBERS = (*columns_of("number", "share", "rate"), "notional")
TICKER = re.compile(r"[A-Z^][A-Z0-9&]{0,9}([-./ =][A-Z0-9]{1,4}){0,2}\*?")
BRACKETED = re.compile(r"\((?:[A-Z]+:)?([A-Z][A-Z0-9.]{0,6})\)$")
_TERMS = {"face", "days", "maturity", "coupon", "strike", "volatility"}
_IDENTIFIER = re.compile(r"\b(id|conid|isin|cusip|sedol|wkn|figi|cnpj|number|time|hora|zeit)\b")
_ACCOUNT_TYPES = {"cash", "margin", "short", "financing"}
_ISSUE = re.compile(r"[A-Z*]{1,4}|ISHRS|[A-Z]{0,3}[-+ ]?\d[-\dA-Z]{0,6}")
_SAMPLE = 200
# What sets a tag apart from a column of the same heading, in a downloaded positions file.
TAG_MARK = " (tag)"


@dataclass(eq=False)
class ColumnLayout:
    """A table with the column of each meaning, and the columns that are `tags`.

    A table in our own layout, `is_own`, is taken at its word. `chosen` has the columns that the user decided.
    """

    table: HoldingsTable
    is_own: bool
    columns: dict[str, int] = field(default_factory=dict)
    tags: list[int] = field(default_factory=list)
    chosen: dict[int, str] = field(default_factory=dict)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is a bare list, with one size and no price to check a guess against."""
        return sum(name in self.columns for name in (*SIZES, "price")) == 1

    @cached_property
    def has_bracketed_tickers(self) -> bool:
        """Whether its names end in a ticker each, as “Acme Fund (ACMEX)”, and not in a remark that they share."""
        names = set(self.table.written[self.columns["name"]]) if "name" in self.columns else set()
        found = [
            match[1] for name in names if (match := BRACKETED.search(name)) and not currency_named(match[1])
        ]
        return len(set(found)) == len(found) > max(1, len(names) / 2)

    @cached_property
    def sizes(self) -> list[str]:
        """The meanings that size its rows, the ruling one first. In our own layout a face amount may."""
        usual = [name for name in SIZES if name in self.columns]
        wholes = ("notional",) if usual else ("notional", "face")
        return usual + [name for name in wholes if self.is_own and name in self.columns]

    @property
    def is_by_face(self) -> bool:
        """Whether its face values are of whole positions, there being no quantity for them to multiply."""
        return "face" in self.sizes

    @property
    def is_dated(self) -> bool:
        """Whether our own heading, or the user, says that a column of dates is the statement's."""
        is_chosen = self.columns.get("stated_on") in self.chosen
        return is_chosen or own_meaning(self.heading("stated_on")) is not None

    @property
    def has_holdings(self) -> bool:
        """Whether it says what is held, and how much."""
        return bool(self.sizes) and any(name in self.columns for name in (*NAMING, *["type"] * self.is_own))

    @property
    def unused(self) -> list[int]:
        """The columns that hold something and mean nothing."""
        used = {*self.columns.values(), *self.tags}
        return [column for column, cells in enumerate(self.table.written) if cells and column not in used]

    def heading(self, meaning: str) -> str:
        """The heading of the column with a meaning; empty if there is none."""
        return self.table.labels[self.columns[meaning]] if meaning in self.columns else ""

    def readings(self) -> list[ColumnReading]:
        """How each column that holds something was understood."""
        meant = dict.fromkeys(self.tags, TAG) | {column: name for name, column in self.columns.items()}
        return [
            ColumnReading(
                self.table.labels[column], meant.get(column, IGNORED), tuple(dict.fromkeys(cells))[:3]
            )
            for column, cells in enumerate(self.table.written)
            if cells
        ]


def find_layout(table: HoldingsTable, choices: ReadingChoices) -> ColumnLayout:
    """The meaning of each column. The user's choices come first."""
    labels = [label.casefold() for label in table.labels]
    layout = ColumnLayout(table, _is_own(table))
    for heading, meaning in choices.columns.items():
        if heading.casefold() in labels:
            layout.chosen[column := labels.index(heading.casefold())] = meaning
            if meaning not in (TAG, IGNORED):
                layout.columns[meaning] = column
    (_assign_own if layout.is_own else _assign_statement)(layout)
    _assign_side(layout)
    layout.tags = [
        column
        for column in range(len(labels))
        if layout.chosen.get(column) == TAG or (column not in layout.chosen and _is_tag(layout, column))
    ]
    return layout


def check_headings(layout: ColumnLayout) -> None:
    """Refuse two columns with one heading, where nothing says which of them is meant."""
    table = layout.table
    for name, column in layout.columns.items() if layout.is_own or layout.is_plain else ():
        heading = table.headings[column]
        twins = [other for other in layout.unused if fold(table.headings[other]) == fold(heading)]
        if (
            heading
            and (layout.is_own or name in SIZES)
            and not {column, *twins} & layout.chosen.keys()
            and twins
        ):
            raise InputError(
                "{place}: two columns are headed “{heading}”. Remove or rename one.",
                place=table.grid.place(table.header),
                heading=table.headings[twins[0]],
            )


def mostly(table: HoldingsTable, column: int, test: Callable[[str], object], share: float = 0.6) -> bool:
    """Whether a column holds something, and most of that passes a test."""
    cells = table.written[column]
    cells = [cell for cell in cells[:: len(cells) // _SAMPLE + 1] if not is_error(cell)]
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= share * len(cells)


def _own_columns(table: HoldingsTable) -> dict[str, int]:
    found = [
        (meaning, column)
        for column, text in enumerate(table.headings)
        if (meaning := own_meaning(text))
        and not text.endswith(TAG_MARK)
        and not _is_namesake(table, column, meaning[0])
    ]
    columns: dict[str, int] = {}
    for (name, _rank), column in sorted(
        found, key=lambda one: (one[0][1], table.headings[one[1]] != one[0][0])
    ):
        columns.setdefault(name, column)
    kinds = _types(table, columns)
    for name in ("spread", "issue_date") if None not in kinds else ():
        # Beside shares alone, “Spread bps” is between bid and ask, and “Effective date” that of the list.
        is_idle = not any(kind and name in INSTRUMENTS[kind].columns for kind in kinds)
        if (
            is_idle
            and name in columns
            and table.headings[columns[name]] != name
            and not columns.keys() & _TERMS
        ):
            del columns[name]
    return columns


def _types(table: HoldingsTable, columns: dict[str, int]) -> set[str | None]:
    """The types that a table names; None for a word that is no type."""
    cells = set(table.written[columns["type"]]) if "type" in columns else set()
    return {named.type if (named := type_named(cell)) else None for cell in cells}


def _column_of(table: HoldingsTable, meaning: str) -> int | None:
    return next((one for one in range(len(table.headings)) if _may_be(table, one, meaning)), None)


def _is_namesake(table: HoldingsTable, column: int, meaning: str) -> bool:
    """A column of words headed “Emisión” or “Margin” is a tag, and no date or rate."""
    if meaning not in ("issue_date", "margin") or table.headings[column] == "issue_date":
        return False
    cells = table.written[column]
    return bool(cells) and not any(
        is_figure(cell) or is_date(cell) or basis_points_in(cell) for cell in cells[:_SAMPLE]
    )


def _is_own(table: HoldingsTable) -> bool:
    """It is headed “series”, or gives terms as we do and has nothing that only a statement has."""
    columns = _own_columns(table)
    if _issuer_column(table) is not None:
        return False
    series = fold(table.headings[columns["series"]]) if "series" in columns else ""
    if not columns.keys() & SIZES:
        return series in ("series", "serie", "curve", "curva") and _is_by_face(table, columns)
    if series in ("series", "serie"):
        return True
    kinds = (
        {words("type").get(fold(cell)) for cell in table.written[columns["type"]]}
        if "type" in columns
        else set()
    )
    has_rate = "fx" in columns and not mostly(table, columns["fx"], is_figure)
    sizes = [columns[name] for name in SIZES if name in columns]
    if None in kinds or any(
        sum(is_figure(table.sheet.cells[row][one]) for one in sizes) > 1 for row in table.rows
    ):
        return False
    if kinds == {"cash"} and "series" not in columns:
        return True
    if kinds and columns.keys() & {"volatility", "convention"}:
        return True
    is_valued = any(
        meanings(heading).keys() & {"price", "value"}
        and column not in sizes
        and mostly(table, column, is_figure)
        for column, heading in enumerate(table.headings)
    )
    if has_rate:
        return not (is_valued and mostly(table, columns["fx"], currency_named))
    if is_valued and "face" not in columns:
        return False
    return "proxy" in columns or bool(kinds and "option" not in kinds and columns.keys() & _TERMS)


def _is_by_face(table: HoldingsTable, columns: dict[str, int]) -> bool:
    """Whether it lists debt or swaps by type, with a face amount or a notional and nothing else to size them."""
    kinds = _types(table, columns)
    has_terms = bool(columns.keys() & {"maturity", "days"})
    if not has_terms or not any(kind and "face" in INSTRUMENTS[kind].columns for kind in kinds):
        return False
    is_sized = any(_column_of(table, name) is not None for name in ("face", "notional"))
    return is_sized and _column_of(table, "quantity") is None and ("swap" in kinds or None not in kinds)


def _issuer_column(table: HoldingsTable) -> int | None:
    """In Mexico a security is its emisora and its serie, which is a few letters or a date."""
    folded = [fold(heading) for heading in table.headings]
    issuer = next((column for column, text in enumerate(folded) if text in ("emisora", "emisor")), None)
    if issuer is None or "serie" not in folded:
        return None
    issuers, column = {cell[:4].upper() for cell in table.written[issuer]}, folded.index("serie")
    is_issue = mostly(table, column, lambda cell: _ISSUE.fullmatch(cell) and cell[:4] not in issuers)
    return issuer if is_issue or not table.written[column] else None


def _assign_own(layout: ColumnLayout) -> None:
    table, columns = layout.table, layout.columns
    for name, column in _own_columns(table).items():
        if column not in layout.chosen:
            columns.setdefault(name, column)
    has_faces = any(kind and "face" in INSTRUMENTS[kind].columns for kind in _types(table, columns))
    wanted = ["stated_on", *["notional"] * has_faces, *["face"] * (not columns.keys() & SIZES)]
    for column in (column for column in layout.unused if column not in layout.chosen):
        if meaning := next((name for name in wanted if _may_be(table, column, name)), None):
            columns.setdefault(meaning, column)
    if "series" not in columns and "name" in columns and "type" not in columns:
        columns["series"] = columns.pop("name")


def _assign_side(layout: ColumnLayout) -> None:
    """Paying or receiving fixed is a side under any heading; long or short, only under one that suggests it."""
    table, columns = layout.table, layout.columns
    if "side" in columns and (table.written[columns["side"]] or columns["side"] in layout.chosen):
        return
    rows = [table.sheet.cells[row] for row in table.rows]
    swaps = [cells for cells in rows if "type" in columns and is_swap(cells[columns["type"]], layout.is_own)]
    for column in layout.unused:
        heading = table.headings[column]
        if column in layout.chosen or heading.endswith(TAG_MARK):
            continue
        has_legs = any(swap_side(cells[column], heading) for cells in swaps)
        if not (has_legs or (layout.is_own and suggests_side(heading))):
            continue
        # A swap's misspelt side is refused later. Other words on other rows make it a column of remarks.
        misspelt = {cells[column] for cells in swaps if not is_empty(cells[column])} if has_legs else set()
        if all(
            plain_side(cell) or cell in misspelt or swap_side(cell) for cell in set(table.written[column])
        ):
            columns["side"] = column
            return


def _assign_statement(layout: ColumnLayout) -> None:
    table, columns = layout.table, layout.columns
    free = [column for column in range(table.marks, len(table.headings)) if column not in layout.chosen]
    headings = list(table.headings)
    for column, heading in enumerate(table.headings[:-1]):
        # One heading may span a currency and its amount.
        spans = not headings[column + 1] and meanings(heading).keys() & {"amount", "value", "price"}
        if spans and _fits(table, column, "currency") and _fits(table, column + 1, "amount"):
            headings[column : column + 2] = "currency", heading
    options = [
        (_is_constant(table, column) and meaning in NAMING, rank, column, meaning)
        for column in free
        for meaning, rank in meanings(headings[column]).items()
    ]
    if (issuer := _issuer_column(table)) in free:
        columns.setdefault("series", issuer)
    for _constant, _rank, column, meaning in sorted(options):
        if column not in columns.values() and _fits(table, column, meaning):
            columns.setdefault(meaning, column)
    for _constant, _rank, column, meaning in sorted(options):
        # Sizes that are no numbers are faults to report, and no reason to look elsewhere.
        if meaning in SIZES and not columns.keys() & {*SIZES, "face"} and column not in columns.values():
            columns[meaning] = column
    if issuer is None and columns.get("issue") in free:
        column = columns.pop("issue")
        if columns.keys() & {"maturity", "days"} and not columns.keys() & {*SIZES, "isin", "identifier"}:
            # In a list of debt by its face amount, “serie” is our own heading.
            columns.setdefault("series", column)
    _assign_by_content(layout, free)
    _settle_currencies(layout, free)
    _settle_sizes(layout, free)
    if columns.get("book") in free:
        # Two accounts may share a name, but not a number.
        books = [column for *_order, column, meaning in sorted(options) if meaning == "book"]
        books = [column for column in books if column == columns["book"] or column in layout.unused]
        columns["book"] = max(books, key=lambda column: len(set(table.written[column])))


def _is_constant(table: HoldingsTable, column: int) -> bool:
    return len(table.written[column]) > 1 and len(set(table.written[column])) == 1


def _may_be(table: HoldingsTable, column: int, meaning: str) -> bool:
    return meaning in meanings(table.headings[column]) and _fits(table, column, meaning)


def _fits(table: HoldingsTable, column: int, meaning: str) -> bool:
    cells = table.written[column]
    if meaning in NUMBERS:
        return mostly(table, column, is_figure, 0.5) or (meaning == "frequency" and bool(cells))
    if meaning in ("currency", "value_currency"):
        return mostly(table, column, lambda cell: currency_named(cell) or re.fullmatch("[A-Z]{3}", cell))
    if meaning in columns_of("date"):
        return mostly(table, column, lambda cell: is_date(cell, numeric=True))
    if meaning == "issue":
        return True
    if meaning == "fx":
        return bool(cells) and not mostly(table, column, lambda cell: is_figure(cell) or currency_named(cell))
    if meaning == "side":
        return mostly(table, column, lambda cell: side_of(cell, table.headings[column]))
    if meaning == "type" and {cell.lower() for cell in cells} <= _ACCOUNT_TYPES:
        return False
    if meaning == "series" and spaced(table.headings[column]) == "code":
        # A broker's footnote codes are few and far between.
        return len(set(cells)) > 0.3 * max(map(len, table.written))
    return bool(cells) and not (meaning in ("name", "type") and mostly(table, column, is_figure))


def _assign_by_content(layout: ColumnLayout, free: list[int]) -> None:
    table, columns = layout.table, layout.columns
    for column in (column for column in layout.unused if column in free):
        if mostly(table, column, ISIN.fullmatch):
            columns.setdefault("isin", column)
        elif not table.headings[column] and table.header >= 0 and mostly(table, column, currency_named, 0.9):
            columns.setdefault("currency", column)
        elif suggests_side(table.headings[column]) and _fits(table, column, "side"):
            columns.setdefault("side", column)
    if "type" in columns and {fold(cell) for cell in table.written[columns["type"]]} <= {"long", "short"}:
        columns.setdefault("side", columns.pop("type"))
    spare = [column for column in layout.unused if column in free]
    if "series" not in columns:
        is_named = bool(columns.keys() & {"isin", "identifier", "name"})
        for column in spare:
            cells, heading = table.written[column], table.headings[column]
            is_candidate = "series" in meanings(heading) or not is_named
            if is_candidate and len(set(cells)) > len(cells) / 2 and mostly(table, column, TICKER.fullmatch):
                columns["series"] = column
                break
    if table.header < 0 and "series" in columns and not columns.keys() & SIZES:
        figures = [column for column in spare if mostly(table, column, is_figure, 1)]
        if len(figures) == 1:
            columns[_bare_size(table.written[figures[0]])] = figures[0]


def _bare_size(cells: list[str]) -> str:
    """Without a heading, numbers that add up to the whole are weights."""
    shares = [cell.replace(",", ".") for cell in cells if re.fullmatch(r"-?\d*[.,]?\d+(e-\d+)?", cell)]
    total = sum(map(float, shares))
    return "weight" if "%" in cells[0] or abs(total - 1) < 0.02 or abs(total - 100) < 0.5 else "quantity"


def _settle_currencies(layout: ColumnLayout, free: list[int]) -> None:
    """Of two columns of currencies, the one that varies is the holdings' and the other the account's."""
    table, columns = layout.table, layout.columns
    if columns.get("currency") not in free:
        return
    others = [
        column
        for column in layout.unused
        if column in free
        and (
            "currency" in meanings(table.headings[column])
            or table.headings[column] in ("", table.headings[columns["currency"]])
        )
        and _fits(table, column, "currency")
    ]
    if others:
        own, other, *_rest = sorted(
            [columns["currency"], *others], key=lambda column: -len(set(table.written[column]))
        )
        columns["currency"] = own
        if len(set(table.written[other])) == 1:
            columns.setdefault("value_currency", other)


def _settle_sizes(layout: ColumnLayout, free: list[int]) -> None:
    """Beside a price and a value, “Amount” is the quantity. So is a face value, where nothing else is."""
    table, columns = layout.table, layout.columns
    if "quantity" in columns:
        return
    amounts = [
        one for one in free if spaced(table.headings[one]) == "amount" and _fits(table, one, "quantity")
    ]
    valued = {columns[name] for name in ("value", "amount") if name in columns}.difference(amounts)
    if amounts and valued and "price" in columns:
        columns["quantity"] = amounts[0]
        if columns.get("amount") == amounts[0]:
            del columns["amount"]
    elif columns.get("face") in free:
        columns["quantity"] = columns.pop("face")


def _is_tag(layout: ColumnLayout, column: int) -> bool:
    table, heading = layout.table, layout.table.headings[column]
    if not heading or not table.written[column] or table.labels[column].startswith("#"):
        return False
    if heading.endswith(TAG_MARK) and column not in layout.columns.values():
        return True
    if column in layout.columns.values():
        # A class of asset says more than the type that is drawn from it.
        return not layout.is_own and layout.columns.get("type") == column and heading not in COLUMNS
    if not layout.is_own and re.search(r"\b(currency|ccy)\b", spaced(heading)):
        return False
    if _IDENTIFIER.search(spaced(heading)) or heading.endswith("#"):
        return False
    if not layout.is_own and meanings(heading).keys() & {
        "series",
        "identifier",
        "currency",
        "stated_on",
        *SIZES,
    }:
        return False
    return not mostly(
        table,
        column,
        lambda cell: (
            is_figure(cell) or is_date(cell) or re.match(r"\d\d?:\d\d", cell) or ISIN.fullmatch(cell)
        ),
        0.5,
    ) and not all(map(is_error, table.written[column]))
