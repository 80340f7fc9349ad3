"""What was made of one file."""

from dataclasses import dataclass

from riskcore.market.data import MarketData
from riskcore.readers.common.options import ReadOptions


@dataclass(frozen=True, eq=False)
class Reading:
    """The series in one file, and how it was understood.

    In `understood`, an option is None where it does not apply, or where the series differ in it.
    `sheets`, `columns` and `value_columns` are the values that `sheet`, `date_column` or `name_column`,
    and `value_column` can take. `first_lines` is the top of the file as text, one string a line.
    """

    name: str
    market: MarketData
    understood: ReadOptions
    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    value_columns: tuple[str, ...] = ()
    first_lines: tuple[str, ...] = ()
