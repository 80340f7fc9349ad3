"""One row of a positions file."""

from dataclasses import dataclass, field, fields
from datetime import date

from riskcore.text import Message, message


@dataclass(frozen=True)
class Position:
    """A holding, with the columns of the positions file as fields. Rates are fractions.

    Give exactly one of `quantity`, `value` (in the base currency) and `weight`; negative is short.
    The terms are checked when the position is priced, so that all bad rows can be reported together.
    """

    series: str | None = None
    quantity: float | None = None
    value: float | None = field(default=None, kw_only=True)
    weight: float | None = field(default=None, kw_only=True)
    name: str | None = field(default=None, kw_only=True)
    book: str | None = field(default=None, kw_only=True)
    type: str = field(default="asset", kw_only=True)
    fx: str | None = field(default=None, kw_only=True)
    face: float | None = field(default=None, kw_only=True)
    maturity: date | None = field(default=None, kw_only=True)
    days: float | None = field(default=None, kw_only=True)
    coupon: float | None = field(default=None, kw_only=True)
    frequency: float | None = field(default=None, kw_only=True)
    convention: str | None = field(default=None, kw_only=True)
    right: str | None = field(default=None, kw_only=True)
    strike: float | None = field(default=None, kw_only=True)
    volatility: float | str | None = field(default=None, kw_only=True)
    rate: float | str | None = field(default=None, kw_only=True)
    # The foreign interest rate of a currency option or forward, or a share's dividend yield.
    foreign_rate: float | str | None = field(default=None, kw_only=True)
    # Where the row came from, such as "book.csv, line 4", for messages.
    place: Message | None = field(default=None, kw_only=True, compare=False, repr=False)

    @property
    def label(self) -> str:
        return self.name or self.series or self.fx or self.type

    def locate(self, problem: Message, number: int) -> Message:
        """`problem`, prefixed with where this row is; `number` counts the positions from 1."""
        place = self.place or message("Position {number}", number=number)
        return message("{place} ({label}): {problem}", place=place, label=self.label, problem=problem)


COLUMNS = tuple(column.name for column in fields(Position) if column.name != "place")
