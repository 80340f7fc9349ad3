"""What the rows above a table's data say about each of its columns."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from riskcore.market.guessing.words import CURRENCIES, fold
from riskcore.readers.cells.date_cells import is_date
from riskcore.readers.cells.number_cells import is_blank, is_number
from riskcore.readers.common.grid import Grid
from riskcore.readers.common.vocabulary import (
    ColumnRole,
    could_be_ticker,
    is_date_heading,
    is_metadata_label,
    name_rank,
    role_of,
)
from riskcore.readers.tables.locate import MAX_TITLE_ROWS, TableBody, is_word

_DESCRIPTION = re.compile(r"titulo|title|(series )?description|descripcion|descriptor|nombre de la serie")
_UNIT = re.compile(r"unidad(es)?( de medida)?|units?|(\w+ )?unit eng|einheit|cifra|figure type")
_LEVEL = re.compile(r"price|attributes|fields?|campo|")
_SECURITY = re.compile(r".+ (Equity|Index|Curncy|Comdty|Govt|Corp|Mtge|Muni|Pfd)", re.IGNORECASE)
_TICKER = re.compile(r"(?=.*[A-Z])[A-Z0-9^][A-Z0-9.=^&/*_-]{0,14}")
_MIN_SHARED_LENGTH = 30
_TUPLE = re.compile(r"""\(['"](.*)['"], ['"](.*)['"]\)""")


@dataclass(frozen=True)
class ColumnHeading:
    """A column's series (`name`, empty if the file does not say) and which `field` of its quote it holds."""

    column: int
    name: str = ""
    field: str = ""
    description: str = ""
    unit: str = ""

    @property
    def role(self) -> ColumnRole | None:
        """What the column's field holds, such as the close; None if it has no known field."""
        return role_of(self.field) if self.field else None

    @property
    def label(self) -> str:
        """The column's name in a message: its series and field, or else its number."""
        return f"{self.name} {self.field}".strip() or f"#{self.column + 1}"


def read_headings(grid: Grid, body: TableBody, alone: bool = True) -> list[ColumnHeading]:
    """One heading for each of a table's columns. `alone` is false where other tables stand beside it."""
    if body.header < 0:
        title = "" if alone else _title(grid, body, int(body.rows[0]), alone)
        return [ColumnHeading(column, title) for column in body.columns]
    first = int(body.rows[0])
    nearby = range(max(body.header - MAX_TITLE_ROWS, 0), min(first, body.header + 15))
    labels = {row: grid.columns[body.date_column or 0].cell(row) for row in nearby}
    if body.date_column is None:
        labels = dict.fromkeys(nearby, "")
    rows = _heading_rows(grid, body, labels)
    names, fields = _names_and_fields(rows, labels, body)
    if not any(names) and any(fields):
        names = [_title(grid, body, min(rows, default=body.header), alone)] * len(fields)
    descriptions = _descriptions(grid, body, labels, names)
    units = _labelled(grid, body, labels, _UNIT)
    headings = [
        ColumnHeading(*parts) for parts in zip(body.columns, names, fields, descriptions, units, strict=True)
    ]
    if not any(fields):
        headings = _stacked(grid, body, headings) or _split_labels(headings) or _single_row(headings)
        headings = _without_shared_start(headings)
        if any(heading.field and not heading.name for heading in headings):
            title = _title(grid, body, body.header, alone)
            headings = [replace(item, name=item.name or title) if item.field else item for item in headings]
    return headings


def _cells(grid: Grid, body: TableBody, row: int) -> list[str]:
    cells = [" ".join(grid.row(row)[column].split()) for column in body.columns]
    # NA is a ticker, but “#N/A Requesting Data...” and a rule of dashes are not headings.
    return ["" if re.match(r"#|[-:=]+$|Unnamed: \d", cell) else cell for cell in cells]


def _heading_rows(grid: Grid, body: TableBody, labels: dict[int, str]) -> dict[int, list[str]]:
    """The header row, with the rows of words just above and below it that add to it."""
    rows = {body.header: _cells(grid, body, body.header)}
    for row in range(body.header + 1, min(max(labels) + 1, body.header + 6)):
        cells = _cells(grid, body, row)
        if is_metadata_label(labels[row]):
            continue
        if not any(map(is_number, cells)) and not all(map(is_blank, cells)):
            rows[row] = cells
    for row in range(body.header - 1, max(body.header - 5, -1), -1):
        cells = _cells(grid, body, row)
        label = labels[row]
        belongs = _LEVEL.fullmatch(fold(label)) or name_rank(label) is not None
        needed = not any(any(cells) for cells in rows.values())
        if not any(grid.row(row)) and not needed:
            break
        if (belongs or needed) and not any(map(is_date, cells[:3])):
            rows[row] = cells
    return {row: cells for row, cells in rows.items() if any(cells)}


def _names_and_fields(
    rows: dict[int, list[str]], labels: dict[int, str], body: TableBody
) -> tuple[list[str], list[str]]:
    nothing = [""] * len(body.columns)
    order = sorted(rows, key=lambda row: (row != body.header, abs(row - body.header)))
    if len(order) < 2:
        return rows[order[0]] if order else nothing, nothing
    named = [row for row in order if name_rank(labels[row]) == 0 or any(map(_SECURITY.fullmatch, rows[row]))]
    fielded = [row for row in order if row not in named and _is_field_row(rows[row])]
    if named and not fielded and named[0] < body.header and body.header in rows:
        fielded = [body.header]
    others = named or [row for row in order if row not in fielded]
    if not others:
        return rows[order[0]], nothing
    name_row = max(others, key=lambda row: len(set(rows[row]) - {""}))
    if not fielded:
        return rows[name_row], nothing
    names, fields = rows[name_row], rows[fielded[0]]
    if name_row < fielded[0]:
        return _unmerged(names, fields), fields
    # A row of units or currencies under the fields of one quote names nothing.
    tickers = all(name.isupper() and name not in CURRENCIES for name in names if name)
    if not named and fielded[0] == body.header and not tickers and len(set(fields)) == len(fields):
        return fields, nothing
    return names, _unmerged(fields, names)


def _is_field_row(cells: list[str]) -> bool:
    roles = [role_of(cell) for cell in cells if cell]
    known = [role for role in roles if role is not None]
    return len(known) > len(roles) / 2 and min(known) <= ColumnRole.RETURN


def _unmerged(cells: list[str], under: list[str]) -> list[str]:
    """A merged cell holds its text in the first of its columns only."""
    spread, last = [], ""
    for cell, other in zip(cells, under, strict=True):
        last = cell or (last if other else "")
        spread.append(last)
    return spread


def _title(grid: Grid, body: TableBody, top: int, alone: bool) -> str:
    """The security named above a table whose headings name only its fields."""
    if body.date_column is None:
        return ""
    edge = body.date_column
    for row in range(top, max(top - 8, -1), -1):
        if row >= body.rows[0]:
            continue
        label, beside = [*grid.row(row)[edge : edge + 2], ""][:2]
        if name_rank(label) is not None and beside and role_of(beside) is None:
            return beside
        if label and not is_date_heading(label) and role_of(label) is None and name_rank(label) is None:
            is_ticker = re.fullmatch(r"[A-Z^][A-Z0-9.=^&/*-]{1,14}", label) and row < top
            if _SECURITY.fullmatch(label) or is_ticker or (not alone and row >= top - 2):
                return label
    return ""


def _labelled(grid: Grid, body: TableBody, labels: dict[int, str], label: re.Pattern[str]) -> list[str]:
    """The text in rows such as “Título” and “Unit:”."""
    rows = [_cells(grid, body, row) for row, text in labels.items() if label.fullmatch(fold(text))]
    return [" ".join(cells) for cells in zip(*rows, strict=True)] or [""] * len(body.columns)


def _descriptions(grid: Grid, body: TableBody, labels: dict[int, str], names: list[str]) -> list[str]:
    """From a row labelled as such, a row of long titles under the names, or a list of the series above them."""
    if any(labelled := _labelled(grid, body, labels, _DESCRIPTION)):
        return labelled
    if labels.get(body.header + 1) == "" and body.date_column is not None:
        titles = _cells(grid, body, body.header + 1)
        if titles != names and any(titles) and all(len(title.split()) > 3 for title in titles if title):
            return titles
    listed = {grid.row(row)[0]: grid.row(row)[1:] for row in labels if row < body.header}
    return [" ".join(filter(is_word, listed.get(name, []))) if name else "" for name in names]


def _stacked(grid: Grid, body: TableBody, headings: list[ColumnHeading]) -> list[ColumnHeading] | None:
    """Headings of several lines in one cell: the field, then its qualifiers, and last any ticker."""
    stacks = [
        [part.strip() for part in re.split(r"[\r\n|]+", grid.row(body.header)[heading.column])]
        for heading in headings
    ]
    roles = [role_of(parts[0]) for parts in stacks if len(parts) > 2]
    if not any(role is not None and role <= ColumnRole.RETURN for role in roles):
        return None
    split = []
    for heading, (field, *rest) in zip(headings, stacks, strict=True):
        if rest:
            name = rest.pop() if _TICKER.fullmatch(rest[-1]) and rest[-1] not in CURRENCIES else ""
            adjusted = role_of(field) == ColumnRole.CLOSE and any(
                re.match("(?i)ad?just", part) for part in rest
            )
            description = " ".join([field, *rest])
            unit = "%" if "%" in description else heading.unit
            heading = ColumnHeading(
                heading.column, name, "Adj Close" if adjusted else field, description, unit
            )
        split.append(heading)
    return split


def _without_shared_start(headings: list[ColumnHeading]) -> list[ColumnHeading]:
    """Where every name is one long phrase and then a ticker, the phrase is a description."""
    parts = {item.name: item.name.replace("|", " ").rpartition(" ") for item in headings if item.name}
    starts = {start for start, _space, _last in parts.values()}
    if len(parts) < 2 or len(starts) > 1 or len(start := starts.pop()) < _MIN_SHARED_LENGTH:
        return headings
    if not all(
        _TICKER.fullmatch(last) and last not in CURRENCIES and not last[0].isdigit()
        for *_start, last in parts.values()
    ):
        return headings
    unit = "%" if "%" in start else ""
    return [
        replace(
            item,
            name=parts[item.name][2],
            description=f"{start} {item.description}".strip(),
            unit=item.unit or unit,
        )
        if item.name
        else item
        for item in headings
    ]


def _split_labels(headings: list[ColumnHeading]) -> list[ColumnHeading] | None:
    """Headings that hold both parts, as AAPL.Close and ('Close', 'AAPL') do."""
    split = [_split(heading) for heading in headings]
    roles = defaultdict(set)
    for heading in split:
        if (role := heading.role) is not None:
            roles[heading.name].add(role)
    tuples = any(_TUPLE.fullmatch(heading.name) for heading in headings)
    quoted = {
        name for name, found in roles.items() if tuples or (len(found) > 1 and min(found) <= ColumnRole.RATE)
    }
    if not quoted or any(
        role_of(heading.name) in (ColumnRole.ADJUSTED, ColumnRole.CLOSE) for heading in headings
    ):
        return None
    return [new if new.name in quoted else old for old, new in zip(headings, split, strict=True)]


def _split(heading: ColumnHeading) -> ColumnHeading:
    text = heading.name
    if pair := _TUPLE.fullmatch(text):
        cuts = [(pair[1], pair[2])]
    else:
        cuts = [(text[: cut.start()], text[cut.end() :]) for cut in re.finditer(r"[ ._:-]+", text[:80])]
    # The longest field first, so that “Adj Close” is not taken for a close.
    options = sorted(
        [*cuts, *(cut[::-1] for cut in cuts)], key=lambda cut: (could_be_ticker(cut[1]), -len(cut[1]))
    )
    for name, field in options:
        if (
            name
            and role_of(field) not in (None, ColumnRole.CALENDAR)
            and not re.search(r"(?i)^(volum|variac)\w+\W", field)
        ):
            return replace(heading, name=name, field=field)
    return heading


def _single_row(headings: list[ColumnHeading]) -> list[ColumnHeading]:
    """Tell the fields of one quote from the names of many series."""
    roles = [role_of(heading.name) for heading in headings if heading.name]
    quotes = [role for role in roles if role is not None and role <= ColumnRole.RATE]
    details = roles.count(ColumnRole.DETAIL)
    tickers = [heading.name for heading in headings if could_be_ticker(heading.name)]
    # Among many tickers, a few that are also words make no quote.
    full_quote = details >= 3 and len(tickers) < 20
    several_closes = ColumnRole.ADJUSTED in quotes and len(quotes) > 1
    mostly_fields = details and 2 * (len(quotes) + details) > len(roles)
    only_details = details == len(roles) > 1 and not tickers
    lone = len(roles) == len(quotes) == 1
    if any(role_of(name) is None for name in tickers):
        quotes = [role for role in quotes if role <= ColumnRole.MID]
    # In SDMX, the format of central banks, every other column describes the observation.
    observed = any(heading.name.upper() == "OBS_VALUE" for heading in headings)
    is_quote = (
        observed or lone or only_details or (quotes and (full_quote or several_closes or mostly_fields))
    )
    if is_quote and not _is_volatility(headings, details):
        return [replace(heading, name="", field=heading.name) for heading in headings]
    return headings


def _is_volatility(headings: list[ColumnHeading], details: int) -> bool:
    """“price, vol, rate” are an option's three inputs, not a quote with its volume."""
    return details == 1 and any(heading.name.lower() == "vol" for heading in headings)
