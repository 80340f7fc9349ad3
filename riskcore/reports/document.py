"""A report in no particular format. Its text is translated and plain: each format escapes it."""

from collections.abc import Iterator
from dataclasses import dataclass

import plotly.graph_objects as go

from riskcore.present.common.style import NEUTRAL
from riskcore.present.common.table import Table
from riskcore.text import Message, _

MAX_ROWS = 25


@dataclass(frozen=True)
class Text:
    """A paragraph, in which every second of the `pieces` is bold. `kind` is lead, plain, remark, item or warning."""

    pieces: tuple[str, ...]
    kind: str = "plain"

    @classmethod
    def of(cls, *sentences: Message | str | None, kind: str = "plain") -> "Text":
        """A paragraph of some sentences. Only a template's `**` marks make bold, never a user's asterisks."""

        def hide(value: str) -> str:
            return printable(value).replace("*", "\0")

        marked = " ".join(
            one.render(hide) if isinstance(one, Message) else hide(one) for one in sentences if one
        )
        return cls(tuple(piece.replace("\0", "*") for piece in marked.split("**")), kind)

    def __str__(self) -> str:
        return "".join(self.pieces)


@dataclass(frozen=True)
class Heading:
    """A heading inside a section."""

    text: str


@dataclass(frozen=True)
class Tile:
    """A box with one large figure or verdict under its label, and an edge of `colour`."""

    label: str
    figure: str
    details: tuple[Text, ...] = ()
    colour: str = NEUTRAL


@dataclass(frozen=True)
class Tiles:
    """A grid of tiles, `across` to a row."""

    tiles: tuple[Tile, ...]
    across: int


@dataclass(frozen=True, eq=False)
class Chart:
    """A Plotly figure with its title. `height` is in points, beside a page about 510 wide."""

    title: str
    figure: go.Figure
    height: float = 180


@dataclass(frozen=True, eq=False)
class Charts:
    """A row of charts, side by side."""

    charts: tuple[Chart, ...]


@dataclass(frozen=True, eq=False)
class Listing:
    """A table. On paper and on screen it stops at `max_rows` rows; a spreadsheet has them all."""

    title: str
    table: Table
    max_rows: int = MAX_ROWS

    def shown(self) -> tuple[list[list[str]], set[int], str]:
        """The cells, the rows in bold, and what to say if some are left out. A closing total always stays."""
        count, strong = len(self.table.frame), self.table.bold_rows
        if count <= self.max_rows + 1:
            kept, remark = list(range(count)), ""
        else:
            kept = [*range(self.max_rows), *([count - 1] if -1 in self.table.emphasis else [])]
            remark = _(
                "The first {shown} of {count} rows. The Excel report has them all.",
                shown=self.max_rows,
                count=count,
            )
        # Formats are chosen from the whole table, so that the digits are those on the screen.
        writers = [self.table.writer(column) for column in range(self.table.frame.shape[1])]
        part = self.table.frame.iloc[kept]
        rows = [
            [printable(write(value)) for write, value in zip(writers, row, strict=True)]
            for row in part.itertuples(index=False, name=None)
        ]
        return rows, {place for place, row in enumerate(kept) if row in strong}, remark


Block = Text | Heading | Tiles | Charts | Listing


@dataclass(frozen=True, eq=False)
class Section:
    """A titled part of a report. `key` is its name in SECTIONS."""

    key: str
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True, eq=False)
class Document:
    """A whole report: its banner, its footer and its sections in order."""

    title: str
    subtitle: str
    footer: str
    sections: tuple[Section, ...]

    def texts(self) -> Iterator[str]:
        """The title, the sentences and the cells that are shown."""
        yield self.title
        for block in (block for section in self.sections for block in section.blocks):
            if isinstance(block, Text):
                yield str(block)
            elif isinstance(block, Listing):
                yield from (cell for row in block.shown()[0] for cell in row)


def printable(text: object) -> str:
    """Text on one line, without the control codes that XML cannot hold."""
    return "".join(one if one.isprintable() or one == "\xa0" else " " for one in str(text))
