"""How a positions file was understood, and the user's corrections to that."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS
from riskcore.portfolio.portfolio import Portfolio
from riskcore.text import Message, message

IGNORED, TAG = "ignored", "tag"
# What a column can mean: a field of a position, or something that the reader turns into one.
COLUMN_MEANINGS: dict[str, Message] = {name: column.label for name, column in COLUMNS.items()} | {
    "series": message("Symbol"),
    "side": message("Long or short"),
    "identifier": message("Other identifier"),
    "underlying": message("Underlying"),
    "security_class": message("Mexican class of security"),
    "issue": message("Mexican series of an issuer"),
    "notional": message("Notional value"),
    "lot": message("Summary or lot"),
    TAG: message("Tag"),
    IGNORED: message("Not used"),
}
ROW_MEANINGS: dict[str, Message] = {name: kind.label for name, kind in INSTRUMENTS.items()} | {
    IGNORED: message("Not used")
}


@dataclass(frozen=True)
class ReadingChoices:
    """What the user said that columns mean, by heading, and that rows are, by their symbol or text.

    A column without a heading goes by its number, as "#3". A choice that fits nothing in a file is idle.
    """

    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    rows: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for chosen, meanings in ((self.columns, COLUMN_MEANINGS), (self.rows, ROW_MEANINGS)):
            for text, meaning in chosen.items():
                if meaning not in meanings:
                    raise InputError(
                        "“{text}” cannot be read as “{meaning}”. Use one of {choices}.",
                        text=text,
                        meaning=meaning,
                        choices=", ".join(meanings),
                    )

    def updated(self, later: "ReadingChoices") -> "ReadingChoices":
        """These choices with later ones on top. Of two columns with one meaning, the later has it."""
        kept = {text: meaning for text, meaning in self.columns.items() if text not in later.columns}
        return ReadingChoices(kept | dict(later.columns), {**self.rows, **later.rows})


@dataclass(frozen=True)
class ColumnReading:
    """A column's heading, its key in `COLUMN_MEANINGS`, and its first few different cells."""

    heading: str
    meaning: str
    examples: tuple[str, ...]


@dataclass(frozen=True)
class RowReading:
    """A row's line in the file, its symbol or text, and its type of position, or else why it is not one."""

    line: int
    text: str
    meaning: str
    reason: Message | None = None


@dataclass(frozen=True, eq=False)
class PositionsReading:
    """A positions file's portfolio, or the error that stopped it, with as much as was understood either way."""

    outcome: Portfolio | InputError
    columns: tuple[ColumnReading, ...] = ()
    rows: tuple[RowReading, ...] = ()
    sheets: tuple[str, ...] = ()

    @property
    def headings(self) -> tuple[str, ...]:
        """The heading of each column that holds something."""
        return tuple(column.heading for column in self.columns)

    @property
    def portfolio(self) -> Portfolio:
        """The portfolio. Raises the InputError of a file that could not be read."""
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome
