"""A limit that holds only because its base grew without payment, or because the settings changed."""

from collections.abc import Iterator

from riskcore.review.limits import LimitUse
from riskcore.review.var_explain import VarExplain
from riskcore.risk.result import MIN_NET_SHARE, RiskResult
from riskcore.text import Note, warning

# Purchases below this share of the value are mentioned only where they hide a breach.
NOTABLE_GROWTH = 0.01


def unpaid_growth(
    limits: tuple[LimitUse, ...], result: RiskResult, change: VarExplain
) -> Iterator[tuple[Note, bool]]:
    """A warning about the most used limit whose base grew by purchases, and whether that hides a breach."""
    before = result.value - change.unpaid
    if not change.unpaid or before <= 0:
        return
    # A limit on longs plus shorts grows with any trade, paid for or not.
    is_of_net = before > MIN_NET_SHARE * (result.gross_value - change.unpaid)
    resting = [
        use for use in limits if use.share > 0 and (use.limit.rule or (use.limit.is_share and is_of_net))
    ]
    growth = result.value / before
    hidden = [use for use in resting if use.status != "breach" and use.share * growth > 1]
    if not (hidden or (resting and growth > 1 + NOTABLE_GROWTH)):
        return
    worst = max(hidden or resting, key=lambda use: use.share)
    text = warning(
        "{name} would use {share:.1%} of its limit on the earlier net assets, {before:money}. Purchases with no "
        "matching cash added {unpaid:money} to them. Unless that money came in, take it out of the cash.",
        name=worst.limit.scope,
        share=worst.share * growth,
        before=before,
        unpaid=change.unpaid,
    )
    yield text, bool(hidden)


def eased_settings(use: LimitUse, change: VarExplain) -> Iterator[tuple[Note, bool]]:
    """A warning if the limit on the review's own VaR would be breached but for a change of settings."""
    eased = -change.parts.get("settings", 0.0)
    if use.status != "breach" and change.after + eased > use.allowed > 0:
        text = warning(
            "{name} would use about {share:.0%} of its limit but for a change of settings or method, which took "
            "{eased:money} off the VaR.",
            name=use.limit.scope,
            share=(change.after + eased) / use.allowed,
            eased=eased,
        )
        yield text, True
