"""A UCITS fund's limit, overshootings and year, in sentences and tables."""

from riskcore.present.common.sentences import amount, with_unit
from riskcore.present.common.table import Table
from riskcore.review.daily import Figures
from riskcore.review.fund_year import FundYear
from riskcore.review.limits import LimitUse
from riskcore.review.ucits import CONFIDENCE, HOLDING_DAYS, MAX_OVERSHOOTINGS, YEAR
from riskcore.text import Message, _, formats, message

CAVEAT = message(
    "This is no claim of compliance. Net assets are the net value of the positions given, so they must include the "
    "fund's cash. Nothing here checks the model's approval, stress tests, leverage or the choice of a reference "
    "portfolio."
)


def fund_sentences(review: Figures) -> list[Message]:
    """The rule's VaR against its limit, and then the overshootings. None without the rule."""
    if (use := review.rule_use) is None:
        return []
    return [*limit_sentences(use, review.currency), *(_overshootings(review.fund) if review.fund else ())]


def limit_sentences(use: LimitUse, currency: str) -> list[Message]:
    """The rule's VaR against its limit and how it reached 20 days, or why it was not checked."""
    assert use.basis is not None
    if use.used is None:
        return list(use.basis.notes)
    facts = {
        "var": amount(use.used, currency),
        "net": amount(use.basis.net_assets, currency),
        "most": use.limit.amount,
    }
    if reference := use.limit.reference:
        against = message(
            "The fund's VaR at 99% over 20 days is {var}, **{times:.2f} times** that of the same net assets, {net}, "
            "in the reference portfolio {name}. The UCITS limit is {most} times.",
            times=use.share * use.limit.amount,
            name=reference.name,
            **facts,
        )
    else:
        against = message(
            "The fund's VaR at 99% over 20 days is {var}, **{share:percent} of its net assets** of {net}. The UCITS "
            "limit is {most:level}.",
            share=use.used / use.basis.net_assets,
            **facts,
        )
    scaled = message(
        "It is scaled from one-day changes by √20, as the rule allows: overlapping 20-day changes are too few to "
        "show the tail, or the settings ask for it."
    )
    return [against, *[scaled] * use.basis.is_scaled]


def _overshootings(year: FundYear) -> list[Message]:
    facts = {"count": len(year.overshootings), "days": year.tested, "most": MAX_OVERSHOOTINGS}
    if year.is_to_be_reported:
        count = message(
            "Overshootings of the one-day VaR at 99% in the last {days} days: **{count}, which is to be reported**, "
            "being more than {most}.",
            **facts,
        )
    else:
        count = message(
            "Overshootings of the one-day VaR at 99% in the last {days} days: **{count}**. More than {most} are to "
            "be reported.",
            **facts,
        )
    short = message("The rule counts {needed} days, and the history is too short for that.", needed=YEAR)
    return [
        count,
        *[short] * (year.tested < YEAR),
        _origin(year.tested_stored, year.tested - year.tested_stored),
    ]


def _origin(stored: int, reconstructed: int) -> Message:
    return message(
        "Days from stored reviews: {stored}. Days reconstructed from past prices: {reconstructed}.",
        stored=stored,
        reconstructed=reconstructed,
    )


def year_sentences(year: FundYear) -> list[Message]:
    """Which days the year's figures cover, and how many of them are a record."""
    span = message("The year has {days} days, from {start} to this review.", days=year.days, start=year.start)
    reconstructed = year.days - year.stored - 1
    doubt = message(
        "A reconstructed day has the positions last stored before it, or else the earliest known, so it is no "
        "record of what the fund held."
    )
    return [span, _origin(year.stored, reconstructed), *[doubt] * bool(reconstructed)]


def year_table(review: Figures, year: FundYear) -> Table:
    """The year's lowest, mean and highest VaR: in money, as a share of net assets, and of the limit."""
    terms = f"{formats.level(CONFIDENCE)}, {review.frequency.span(HOLDING_DAYS)}"
    var, share, used = ([one.lowest, one.mean, one.highest] for one in (year.var, year.share, year.used))
    return Table.of(
        (_("Over the year"), [_("Lowest VaR"), _("Mean VaR"), _("Highest VaR")]),
        (with_unit(f"{_('VaR')} {terms}", review.currency), var, "money"),
        (_("% of net assets"), share, "percent"),
        (_("Limit used"), used, ".1%"),
    )


def overshootings_table(review: Figures, year: FundYear) -> Table:
    """Each overshooting's date, loss and VaR."""
    rows = year.overshootings
    return Table.of(
        (_("Date"), [row.day for row in rows]),
        (with_unit(_("Loss"), review.currency), [row.loss for row in rows], "money"),
        (with_unit(_("One-day VaR at 99%"), review.currency), [row.var for row in rows], "money"),
        (_("From a stored run"), [row.is_stored for row in rows]),
    )
