"""The sentences, chart and tables of a proposed trade."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from riskcore.analytics.attribution import Components, WhatIf
from riskcore.present.attribution import changed_components_chart, notionals
from riskcore.present.common.sentences import about, amount, method_name, terms, with_unit
from riskcore.present.common.table import Table
from riskcore.present.review.sentences import limit_share
from riskcore.review.limits import MEASURES, STATUS_LABELS, LimitUse, worst_first
from riskcore.risk.result import RiskResult
from riskcore.text import Message, _, formats, message


def first_size(result: RiskResult, unit: str, held: str | None) -> float:
    """A round size to open with, as a value, units or a notional: about a tenth of the position or the book."""
    holdings, per_unit = result.inputs.holdings, notionals(result)
    quantities = dict(zip(result.portfolio.labels, map(abs, holdings.quantities.tolist()), strict=True))
    own = quantities.get(held or "", 0.0)
    if unit == "units":
        return max(float(f"{own / 10:.0e}"), 1.0) if own else 100.0
    rates = holdings.valuation.exchange_rates(holdings.levels).tolist()
    in_base = (
        size * per_unit.get(label, 0) * rate
        for (label, size), rate in zip(quantities.items(), rates, strict=True)
    )
    book = max(result.gross_value, *in_base)
    size = own * per_unit[held] if unit == "notional" and held and own else book
    return float(f"{size / 10 or 1:.0e}")


def headline(trial: WhatIf) -> Message:
    """What a proposed trade does to the VaR, in words and rounded. `table` has the exact figures."""
    currency, after = trial.before.portfolio.currency, trial.after.results[0]
    before = trial.before[after.method]
    facts = {
        "terms": terms(trial.before),
        "change": about(abs(after.var - before.var), currency),
        "before": about(before.var, currency),
        "after": about(after.var, currency),
    }
    if amount(before.var, currency) == amount(after.var, currency):
        return message("This trade leaves the VaR ({terms}) at **{after}**.", **facts)
    if facts["before"] == facts["after"] and after.var > before.var:
        return message(
            "This trade **raises** the VaR ({terms}) by **{change}**. It is still {after}.", **facts
        )
    if facts["before"] == facts["after"]:
        return message(
            "This trade **lowers** the VaR ({terms}) by **{change}**. It is still {after}.", **facts
        )
    if after.var > before.var:
        return message(
            "This trade **raises** the VaR ({terms}) by **{change}**, from {before} to {after}.", **facts
        )
    return message(
        "This trade **lowers** the VaR ({terms}) by **{change}**, from {before} to {after}.", **facts
    )


def table(trial: WhatIf) -> Table:
    """The value, and each method's VaR and ES, before and after a proposed trade."""
    rows = {_("Value of the positions"): (trial.before.value, trial.after.value)}
    for after in trial.after.results:
        before, name = trial.before[after.method], f"{method_name(after.method)}, {terms(trial.before)}"
        rows[f"{_('VaR')} · {name}"] = (before.var, after.var)
        rows[f"{_('ES')} · {name}"] = (before.es, after.es)
    currency = trial.before.portfolio.currency
    return Table.of(
        (_("Figure"), rows),
        (with_unit(_("Before"), currency), [before for before, _after in rows.values()], "money"),
        (with_unit(_("After"), currency), [after for _before, after in rows.values()], "money"),
        (with_unit(_("Change"), currency), [after - before for before, after in rows.values()], "money"),
    )


def chart(before: Components, after: Components, result: RiskResult) -> go.Figure:
    """Bars of component VaR before and after a proposed trade."""
    return changed_components_chart(before, after, result, (_("Before"), _("After")))


def limits_sentence(before: Sequence[LimitUse], after: Sequence[LimitUse]) -> Message:
    """The worst that a trade leaves the limits in. Of those equally bad, one that it worsens comes first."""
    if not after:
        return message("No limits are set.")
    was = {use.limit: use.status for use in before}
    alike = [use for use in worst_first(after) if use.status == worst_first(after)[0].status]
    worst = next((use for use in alike if was.get(use.limit) != use.status), alike[0])
    facts = {"name": worst.limit.scope, "share": limit_share(worst.share)}
    if worst.status == "breach" and was.get(worst.limit) == "breach":
        return message("The limit on {name} **stays breached**, at {share}.", **facts)
    if worst.status == "breach":
        return message("It would **breach the limit** on {name}, using {share} of it.", **facts)
    if worst.status == "warning":
        return message("No limit is breached, but that on {name} is **close**, at {share}.", **facts)
    if worst.status == "unchecked":
        return message("The limit on {name} **could not be checked**.", **facts)
    return message("**Every limit holds.**")


def limits_table(before: Sequence[LimitUse], after: Sequence[LimitUse], result: RiskResult) -> Table:
    """Each limit's utilisation and status before and after a trade, with the breaches after it in bold."""
    limits, currency = [use.limit for use in after], result.portfolio.currency
    span = result.inputs.window.frequency.span
    return Table.of(
        (_("Limit on"), [str(limit.scope) for limit in limits]),
        (
            _("Measure"),
            [
                f"{MEASURES[one.measure]} {formats.level(one.confidence)}, {span(one.horizon)}"
                for one in limits
            ],
        ),
        (with_unit(_("Limit"), currency), [use.allowed for use in after], "money"),
        (
            with_unit(_("Risk after"), currency),
            [math.nan if use.used is None else use.used for use in after],
            "money",
        ),
        (_("Used before"), [use.share for use in before], ".1%"),
        (_("Used after"), [use.share for use in after], ".1%"),
        (
            _("Status"),
            [
                " → ".join(dict.fromkeys(str(STATUS_LABELS[use.status]) for use in pair))
                for pair in zip(before, after, strict=True)
            ],
        ),
        emphasis=tuple(row for row, use in enumerate(after) if use.status == "breach"),
    )
