"""The overview of all portfolios, in words and as a table."""

import math
from collections.abc import Sequence

from riskcore.present.common.sentences import amount, terms
from riskcore.present.common.table import Table
from riskcore.present.review.answers import answers
from riskcore.present.review.sentences import limit_share
from riskcore.review.attention import CONCERNS
from riskcore.review.limits import worst_first
from riskcore.review.overview import PortfolioStatus
from riskcore.text import Message, _, formats, message, plural


def headline(portfolios: Sequence[PortfolioStatus]) -> Message:
    """Which portfolios need attention, or that none does."""
    if not portfolios:
        return message("No portfolio is saved yet, and no review is stored.")
    unsigned = sum(not one.signers for one in portfolios if one.run)
    if names := [one.name for one in portfolios if one.concerns]:
        return plural(
            "**{count} of {total} needs attention**: {names}. Not signed off: {unsigned}.",
            "**{count} of {total} need attention**: {names}. Not signed off: {unsigned}.",
            len(names),
            total=len(portfolios),
            names=names,
            unsigned=unsigned,
        )
    return message("**No portfolio needs attention.** Not signed off: {unsigned}.", unsigned=unsigned)


def tone(portfolio: PortfolioStatus) -> str:
    """Red for a breach or a missing review, yellow for any other concern, and else green."""
    return (
        "red"
        if {"breach", "stale"} & set(portfolio.concerns)
        else "yellow"
        if portfolio.concerns
        else "green"
    )


def attention(portfolio: PortfolioStatus) -> str:
    """The concerns in words."""
    if portfolio.run is None:
        return _("No review is stored")
    return "; ".join(str(CONCERNS[key]) for key in portfolio.concerns) or _("Nothing to attend to")


def trend(portfolio: PortfolioStatus) -> float:
    """The VaR's change as a fraction of the one before, both measured in today's way; NaN without one."""
    change = portfolio.figures.change if portfolio.figures else None
    return change.after / change.restated - 1 if change and change.restated > 0 else math.nan


def _trend_words(portfolio: PortfolioStatus) -> str:
    review = portfolio.figures
    if not (review and (change := review.change)) or math.isnan(rise := trend(portfolio)):
        return formats.MISSING
    # Rounding must not leave a sign on nothing.
    moved = formats.formatted(round(rise, 3) + 0.0, "+.1%")
    if change.since == review.as_of:
        moved = _("{change} since revision 1", change=moved)
    else:
        moved = _("{change} since {date}", change=moved, date=change.since)
    return moved if change.restated == change.before else _("{trend}, at today's settings", trend=moved)


def facts(portfolio: PortfolioStatus) -> dict[str, str]:
    """By heading: the VaR, its trend, the most used limit, the trust, the data's age and the sign-off."""
    if (review := portfolio.figures) is None or portfolio.age is None:
        return {}
    limit, said = _("No limit"), answers(review)
    if review.limits:
        worst = worst_first(review.limits)[0]
        share = "" if worst.used is None else f" {limit_share(worst.share)}"
        limit = f"{said.limits.verdict}: {worst.limit.scope}{share}"
    age = plural("{date}, {count} day old", "{date}, {count} days old", portfolio.age, date=review.as_of)
    return {
        _("VaR"): f"{amount(review.var, review.currency)} ({terms(review)})",
        _("Trend"): _trend_words(portfolio),
        _("Limits"): limit,
        _("Trust"): said.trust.verdict,
        _("Data"): str(age) if portfolio.age > 0 else formats.day(review.as_of),
        _("Signed off by"): ", ".join(portfolio.signers) or _("Nobody yet"),
    }


def overview_table(portfolios: Sequence[PortfolioStatus]) -> Table:
    """One row a portfolio, in the order given."""
    rows = [{_("Portfolio"): one.name, _("Attention"): attention(one)} | facts(one) for one in portfolios]
    headings = max(rows, key=len, default={})
    return Table.of(*((heading, [row.get(heading) for row in rows]) for heading in headings))
