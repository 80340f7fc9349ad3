"""Something doubtful in the data, with what could be done about it."""

from dataclasses import dataclass

from riskcore.market.remedies import Remedy
from riskcore.text import Note


@dataclass(frozen=True)
class QualityFinding:
    """A data-quality problem: its `kind`, the warning that describes it, and the remedies on offer."""

    kind: str
    note: Note
    remedies: tuple[Remedy, ...] = ()
