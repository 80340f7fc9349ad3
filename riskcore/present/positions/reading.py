"""How a positions file was understood, as a sentence and as tables."""

from riskcore.instruments.position import COLUMNS, SIZES
from riskcore.portfolio.portfolio import Portfolio
from riskcore.present.common.table import Table
from riskcore.readers import PositionsReading
from riskcore.readers.positions.reading import COLUMN_MEANINGS, IGNORED, ROW_MEANINGS
from riskcore.text import Message, _, plural

_SHOWN = ("series", "type", *SIZES, "currency", "multiplier", "book")


def reading_sentences(file: str, reading: PositionsReading) -> list[Message]:
    """What a file's rows became, and which column sizes them."""
    headings = {column.meaning: column.heading for column in reading.columns}
    count, left_out = len(reading.portfolio.positions), sum(row.meaning == IGNORED for row in reading.rows)
    read = plural(
        "{file} was read as {count} position, sized by “{heading}”.",
        "{file} was read as {count} positions, sized by “{heading}”.",
        count,
        file=file,
        heading=next((headings[size] for size in SIZES if size in headings), "–"),
    )
    others = plural("{count} other row was not used.", "{count} other rows were not used.", left_out)
    return [read, others] if left_out else [read]


def columns_table(reading: PositionsReading) -> Table:
    """Each column with its first few cells and its meaning."""
    return Table.of(
        (_("Column"), reading.headings),
        (_("It holds"), [" · ".join(column.examples) for column in reading.columns]),
        (_("Read as"), [str(COLUMN_MEANINGS[column.meaning]) for column in reading.columns]),
    )


def rows_table(reading: PositionsReading) -> Table:
    """Each row with what it was taken for and, if it was not used, why."""
    return Table.of(
        (_("Line"), [str(row.line) for row in reading.rows]),
        (_("Symbol or text"), [row.text for row in reading.rows]),
        (_("Read as"), [str(ROW_MEANINGS.get(row.meaning, row.meaning)) for row in reading.rows]),
        (_("Why not"), [str(row.reason or "") for row in reading.rows]),
    )


def positions_table(portfolio: Portfolio) -> Table:
    """The positions by label, with those of their main columns that are in use."""
    cells = {name: [getattr(row, name) for row in portfolio.positions] for name in _SHOWN}
    cells["weight"] = [weight and 100 * weight for weight in cells["weight"]]
    cells["type"] = [str(ROW_MEANINGS.get(kind, kind)) for kind in cells["type"]]
    used = {name: values for name, values in cells.items() if any(value is not None for value in values)}
    return Table.of(
        (_("Position"), portfolio.labels),
        *((str(COLUMNS[name].label), values, ",.12g") for name, values in used.items()),
    )
