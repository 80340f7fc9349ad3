"""Something doubtful in the data, with what could be done about it."""

from dataclasses import dataclass

from riskcore.market.remedies import Remedy
from riskcore.text import Note


@dataclass(frozen=True)
class QualityFinding:
    kind: str
    note: Note
    remedies: tuple[Remedy, ...] = ()
