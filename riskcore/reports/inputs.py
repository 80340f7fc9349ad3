"""The inputs that every section of a report draws on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from riskcore.methods import DEFAULT_METHODS, find_methods
from riskcore.reports.document import Text
from riskcore.review.daily import Review
from riskcore.review.runs import Standing
from riskcore.review.workspace import Workspace
from riskcore.risk.result import RiskResult, assess
from riskcore.samples import SAMPLES
from riskcore.text import Message, Note, _


@dataclass(frozen=True, eq=False)
class ReportInputs:
    """A review, the workspace that it was built from, and the methods to set beside the review's own."""

    review: Review
    workspace: Workspace
    others: tuple[str, ...] | None = None
    standing: Standing = field(default_factory=Standing)

    @cached_property
    def methods(self) -> list[str]:
        """The names of the methods to compare, the review's own first."""
        others = DEFAULT_METHODS if self.others is None else self.others
        return [method.name for method in find_methods([self.review.method, *others])]

    @cached_property
    def risk(self) -> RiskResult:
        """The VaR and ES by each of the `methods` that can be computed."""
        return assess(self.review.result.inputs, self.methods, skip_failures=True)

    @property
    def origin(self) -> Message | None:
        """Where a sample's data comes from, and whether it is simulated."""
        sample = SAMPLES.get(self.workspace.sample or "")
        return sample.origin if sample else None

    def new_notes(self, notes: Iterable[Note]) -> Iterator[Text]:
        """Paragraphs for the notes that are not already among the data notes."""
        known = set(map(str, self.review.notes))
        return note_texts(entry for entry in notes if str(entry) not in known)


def note_texts(notes: Iterable[Note]) -> Iterator[Text]:
    """A paragraph for each distinct note, the warnings first."""
    distinct = sorted({str(entry): entry for entry in notes}.values(), key=lambda entry: not entry.is_warning)
    for entry in distinct:
        if entry.is_warning:
            yield Text.of(_("Warning: {text}", text=entry), kind="warning")
        else:
            yield Text.of(str(entry), kind="item")
