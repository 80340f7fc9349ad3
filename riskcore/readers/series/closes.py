"""The closing prices that stand beside a table's adjusted prices."""

from dataclasses import replace

import numpy as np

from riskcore.readers.cells.number_cells import NumberReader
from riskcore.readers.common.grid import Grid
from riskcore.readers.common.vocabulary import ColumnRole, role_of
from riskcore.readers.tables.headings import ColumnHeading, read_headings
from riskcore.readers.tables.layouts import ExtractedTable, RawSeries
from riskcore.readers.tables.long import names_in

_UNADJUSTED = (ColumnRole.CLOSE, ColumnRole.PRICE)


def find_closes(
    grid: Grid, table: ExtractedTable, reader: NumberReader, alone: bool
) -> dict[RawSeries, RawSeries]:
    """For each adjusted series of a table, its closes, if they are in another column or in other rows."""
    headings = {heading.column: heading for heading in read_headings(grid, table.body, alone)}
    found = {}
    for item in table.series:
        if item.heading.role is not ColumnRole.ADJUSTED:
            continue
        if beside := _close_heading(headings[item.heading.column], list(headings.values()), reader):
            found[item] = RawSeries(beside, item.places, reader.read(beside.column).values[item.places])
    return found or _in_other_rows(grid, table, reader)


def _close_heading(
    adjusted: ColumnHeading, headings: list[ColumnHeading], reader: NumberReader
) -> ColumnHeading | None:
    def quote(heading: ColumnHeading) -> str:
        return heading.name if heading.field else ""

    def role(heading: ColumnHeading) -> ColumnRole | None:
        return role_of(heading.field or heading.name)

    own = [heading for heading in headings if quote(heading) == quote(adjusted)]
    twins = [heading for heading in own if role(heading) is ColumnRole.ADJUSTED]
    for wanted in _UNADJUSTED:
        if closes := [one for one in own if role(one) is wanted and reader.has_numbers(one.column)]:
            # Quotes side by side under the same headings pair up in order.
            if len(closes) == len(twins):
                return closes[twins.index(adjusted)]
            return closes[0] if len({one.label for one in closes}) == len(closes) else None
    return None


def _in_other_rows(grid: Grid, table: ExtractedTable, reader: NumberReader) -> dict[RawSeries, RawSeries]:
    """In a long table whose rows each name a ticker and a field, the closes are rows of their own."""
    if table.layout != "long" or table.name_column is not None:
        return {}
    worded = [column for column in table.body.columns if not reader.has_numbers(column)]
    columns = [names_in(grid, table.body, [column]) for column in worded]
    found = {}
    for item in table.series:
        cells = [(codes, names, codes[item.places[0]]) for codes, names in columns]
        ticker = next(
            (codes == own for codes, names, own in cells if names[own:][:1] == [item.heading.name]), None
        )
        for codes, names, own in cells:
            if ticker is None or own < 0 or role_of(names[own]) is not ColumnRole.ADJUSTED:
                continue
            roles = [role_of(name) for name in names]
            if close := next((role for role in _UNADJUSTED if role in roles), None):
                places = np.flatnonzero(ticker & (codes == roles.index(close)))
                values = reader.read(item.heading.column).values[places]
                found[item] = replace(item, places=places, values=values, notes=[])
    return found
