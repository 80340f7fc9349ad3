"""Our prices and values beside a statement's, in words and as a table."""

import math

from riskcore.portfolio.reconciliation import CAUSES, ReconciledLine, Reconciliation
from riskcore.present.common.sentences import amount, with_unit
from riskcore.present.common.table import Column, Table
from riskcore.text import Message, _, message, plural

CAUSE_LABELS = {
    "hundredths": message("Prices in hundredths"),
    "whole units": message("Prices in whole units"),
    "multiplier": message("Multiplier"),
    "price unit": message("Unit of the price"),
    "size": message("Size"),
    "currency": message("Currency"),
    "split": message("A split"),
    "date": message("Another date"),
}


def gaps_first(found: Reconciliation) -> list[ReconciledLine]:
    """The lines with a material gap and then the rest, each from the largest difference in value."""

    def order(line: ReconciledLine) -> tuple[bool, float, float]:
        difference = abs(line.value - line.stated_value)
        return not line.cause, -round(difference, 2) if math.isfinite(difference) else 0.0, -abs(line.value)

    return sorted(found.lines, key=order)


def reconciliation_sentence(found: Reconciliation, currency: str) -> Message:
    """Whether our values agree with the statement's, with both totals."""
    stated, ours = found.totals
    facts = {"ours": amount(ours, currency, stated), "stated": amount(stated, currency, ours)}
    gaps = sum(bool(line.cause) for line in found.lines)
    if not (stated or ours):
        return (
            message("Lines whose price **differs from the statement's**: {count}.", count=gaps)
            if gaps
            else message("Our prices **agree with the statement's**.")
        )
    if gaps:
        return plural(
            "**{count} line differs from the statement.** In all, our value is {ours} against its {stated}.",
            "**{count} lines differ from the statement.** In all, our value is {ours} against its {stated}.",
            gaps,
            **facts,
        )
    if found.agrees:
        return message("Our value **agrees with the statement**: {ours} against its {stated}.", **facts)
    return message(
        "Our value **differs from the statement** by {gap:+.1%}: {ours} against its {stated}. No one line explains it.",
        gap=found.gap,
        **facts,
    )


def reconciliation_basis(found: Reconciliation) -> Message:
    """The date that the comparison is of, and its units."""
    return message(
        "Ours are at the prices of {date}. Prices are in each line's own currency, and values in the base "
        "currency. The total is of the lines that have both values.",
        date=min(found.stated_on or found.as_of, found.as_of),
    )


def gap_sentence(line: ReconciledLine) -> Message:
    """One line's gap and its likely cause."""
    return message(
        "**{name}**: ours is {ratio:,.2f} times the statement's. {cause}",
        name=line.label,
        ratio=line.ratio,
        cause=CAUSES[line.cause or "unknown"],
    )


def reconciliation_table(found: Reconciliation, currency: str) -> Table:
    """Each line's stated price and value beside ours, the gaps first with their cause, and the total."""
    lines, (stated, ours) = gaps_first(found), found.totals
    columns: list[Column] = [(_("Position"), [*(line.label for line in lines), _("Total")])]
    if any(math.isfinite(line.stated_price) for line in lines):
        columns += [
            (_("Stated price"), [*(line.stated_price for line in lines), math.nan], "number"),
            (_("Our price"), [*(line.price for line in lines), math.nan], "number"),
        ]
    # Rounding must not show as a gap of −0.0%.
    gaps = [round(gap, 9) + 0.0 for gap in (*(line.ratio - 1 for line in lines), found.gap)]
    columns += [
        (with_unit(_("Stated value"), currency), [*(line.stated_value for line in lines), stated], "money"),
        (with_unit(_("Our value"), currency), [*(line.value for line in lines), ours], "money"),
        (_("Difference"), gaps, ",.1%"),
    ]
    if any(line.cause for line in lines):
        causes = [str(CAUSE_LABELS.get(line.cause, _("Not known"))) if line.cause else "" for line in lines]
        columns.append((_("Likely cause"), [*causes, ""]))
    return Table.of(*columns, emphasis=(-1,))
