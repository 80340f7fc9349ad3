"""The tables of a review."""

import math

from riskcore.present.common.filled import filled_columns
from riskcore.present.common.sentences import share_columns, terms, with_unit
from riskcore.present.common.table import Table
from riskcore.review.daily import Figures, Review
from riskcore.review.limits import MEASURES, STATUS_LABELS
from riskcore.review.var_explain import PART_LABELS, VarExplain
from riskcore.text import _, formats


def limits_table(review: Figures) -> Table:
    """Each limit's amount, utilisation and status, with the breaches in bold."""
    uses = review.limits
    measures = [
        f"{MEASURES[limit.measure]} {formats.level(limit.confidence)}, {review.frequency.span(limit.horizon)}"
        for limit in (use.limit for use in uses)
    ]
    return Table.of(
        (
            _("Limit on") if any(use.limit.tag or use.limit.rule for use in uses) else _("Book"),
            [str(use.limit.scope) for use in uses],
        ),
        (_("Measure"), measures),
        (
            with_unit(_("Risk"), review.currency),
            [math.nan if use.used is None else use.used for use in uses],
            "money",
        ),
        (with_unit(_("Limit"), review.currency), [use.allowed for use in uses], "money"),
        (_("Limit used"), [use.share for use in uses], ".1%"),
        (_("Status"), [str(STATUS_LABELS[use.status]) for use in uses]),
        emphasis=tuple(row for row, use in enumerate(uses) if use.status == "breach"),
    )


def change_table(review: Figures, change: VarExplain) -> Table:
    """The walk from the earlier VaR to today's, cause by cause."""
    names = [
        _("VaR on {date}", date=change.since),
        *(str(PART_LABELS[part]) for part in change.parts),
        _("VaR on {date}", date=review.as_of),
    ]
    amounts = [change.before, *change.parts.values(), change.after]
    return Table.of(
        (_("Step"), names), (with_unit(_("VaR"), review.currency), amounts, "money"), emphasis=(0, -1)
    )


def position_changes_table(review: Figures, change: VarExplain) -> Table:
    """Each position's component VaR before and after, and what each cause did to it."""
    rows = change.positions

    def column(heading: str, amounts: list[float]) -> tuple[str, list[float], str]:
        return heading, [*amounts, sum(amounts)], f",.{formats.money_decimals(change.after)}f"

    return Table.of(
        (_("Position"), [*(row.label or _("All the others") for row in rows), _("Total")]),
        column(with_unit(_("Share of VaR before"), review.currency), [row.before for row in rows]),
        *(column(str(PART_LABELS[part]), [row.parts[part] for row in rows]) for part in change.parts),
        column(with_unit(_("Share of VaR now"), review.currency), [row.after for row in rows]),
        emphasis=(-1,),
    )


def trades_table(review: Figures, change: VarExplain) -> Table:
    """The trades since the earlier review."""
    return Table.of(
        (_("Position"), [trade.label for trade in change.trades]),
        (_("Quantity before"), [trade.before for trade in change.trades], "number"),
        (_("Quantity now"), [trade.after for trade in change.trades], "number"),
        (with_unit(_("Value traded"), review.currency), [trade.value for trade in change.trades], "money"),
    )


def contributors_table(review: Figures) -> Table:
    """The largest component VaRs, with their shares of the whole."""
    rows = review.contributors
    return Table.of(
        (_("Position"), [row.label or _("All the others") for row in rows]),
        (with_unit(_("Value"), review.currency), [row.value for row in rows], "money"),
        (with_unit(_("Contribution to VaR"), review.currency), [row.var for row in rows], "money"),
        (_("% of VaR"), [row.var / review.var if review.var else math.nan for row in rows], ".1%"),
    )


def stress_table(review: Figures) -> Table:
    """The P&L in the worst stress scenarios."""
    return Table.of(
        (_("Scenario"), [str(row.label) for row in review.stress]),
        (with_unit(_("P&L"), review.currency), [row.pnl for row in review.stress], "money"),
        *share_columns(review, (row.pnl for row in review.stress)),
        *filled_columns([row.filled_share for row in review.stress]),
    )


def timeline_table(review: Review) -> Table:
    """Each date's VaR and the P&L that followed, the latest first."""
    rows = review.timeline.iloc[::-1]
    is_exception = -rows["pnl"] > rows["var"]
    exceptions = [
        day.date() if found else None for day, found in zip(rows["ends"], is_exception, strict=True)
    ]
    return Table.of(
        (_("Date"), rows.index),
        (with_unit(f"{_('VaR')} {terms(review)}", review.currency), rows["var"], "money"),
        (with_unit(_("P&L that followed"), review.currency), rows["pnl"], "money"),
        (_("Exception on"), exceptions),
        (_("From a stored run"), rows["stored"]),
    )
