"""What a review keeps of the reconciliation with the broker's or the custodian's statement."""

from dataclasses import dataclass

from riskcore.portfolio.reconciliation import Reconciliation


@dataclass(frozen=True)
class StatementCheck:
    """Whether our values agree with the statement's, the two totals, and the labels of the lines `differing`.

    The totals are of the `compared` lines, which state a price or a value, and are in the base currency.
    """

    agrees: bool
    stated_value: float
    value: float
    compared: int
    differing: tuple[str, ...]

    @classmethod
    def of(cls, found: Reconciliation) -> "StatementCheck | None":
        """The reconciliation in brief; None where the positions state nothing to compare with."""
        if not found.lines:
            return None
        differing = tuple(line.label for line in found.lines if line.cause)
        stated, ours = found.totals
        return cls(bool(found.agrees), float(stated), float(ours), len(found.lines), differing)
