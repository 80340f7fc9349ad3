"""What a series holds, in which unit, and the clues that those were guessed from."""

from dataclasses import dataclass, field
from enum import StrEnum

from riskcore.text import message


class SeriesKind(StrEnum):
    """What a series holds. OTHER is anything that is not a price, a rate or a return, such as a volatility."""

    PRICE = "price"
    EXCHANGE_RATE = "fx"
    RATE = "rate"
    RETURN = "return"
    LOG_RETURN = "log-return"
    OTHER = "other"


KIND_LABELS = {
    SeriesKind.PRICE: message("Price"),
    SeriesKind.EXCHANGE_RATE: message("Exchange rate"),
    SeriesKind.RATE: message("Interest rate"),
    SeriesKind.RETURN: message("Return"),
    SeriesKind.LOG_RETURN: message("Log return"),
    SeriesKind.OTHER: message("Other"),
}
RETURN_KINDS = (SeriesKind.RETURN, SeriesKind.LOG_RETURN)


@dataclass(frozen=True, eq=False)
class Clues:
    """The labels of a series in its source, and its `kind` and unit if those were declared.

    `table` names the file, and is empty for a DataFrame. The series of one table are judged together.
    """

    name: str
    field: str = ""
    description: str = ""
    unit: str = ""
    percent_sign: bool = False
    table: str = ""
    kind: SeriesKind | None = None
    in_percent: bool | None = None


@dataclass(frozen=True)
class SeriesInfo:
    """What is known about a series besides its numbers.

    `in_percent` applies to rates, volatilities and returns. Where it is None, returns are fractions, and
    the unit of a rate is guessed when a position uses it, with a note. `currency` is that of its prices, where
    it was declared. `is_inverted` says that an exchange rate is now the other way up from its name. `clues` serve to
    guess again at a past date, and are not stored.
    """

    kind: SeriesKind = SeriesKind.PRICE
    in_percent: bool | None = None
    source: str = ""
    description: str = ""
    currency: str = ""
    is_inverted: bool = False
    clues: Clues | None = field(default=None, compare=False, repr=False)
