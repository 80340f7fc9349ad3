"""The interest-rate analytics in plain sentences. Their `**` marks are Markdown's bold."""

import pandas as pd

from riskcore.analytics.rates import CashFlowMapping, Gap, RateRisk
from riskcore.present.common.sentences import amount, terms
from riskcore.present.rates.tables import BASIS_POINTS
from riskcore.risk.result import RiskResult
from riskcore.text import Message, message


def rates_headline(risk: RateRisk) -> Message:
    """What the debt and swaps gain or lose if every yield rises by one percentage point."""
    currency = risk.holdings.valuation.portfolio.currency
    values = risk.price_against_yield([0.0, 0.01])["exact"]
    change = values.iloc[1] - values.iloc[0]
    facts = {"change": amount(abs(change), currency), "value": amount(risk.total["value"], currency)}
    if risk.has_floating and change > 0:
        return message(
            "If every yield rises by one percentage point, the debt and swaps **gain {change}**. "
            "They are worth {value}.",
            **facts,
        )
    if risk.has_floating:
        return message(
            "If every yield rises by one percentage point, the debt and swaps **lose {change}**. "
            "They are worth {value}.",
            **facts,
        )
    if change > 0:
        return message(
            "If every yield rises by one percentage point, the bills and bonds **gain {change}**. "
            "They are worth {value}.",
            **facts,
        )
    return message(
        "If every yield rises by one percentage point, the bills and bonds **lose {change}**. "
        "They are worth {value}.",
        **facts,
    )


def key_rates_sentence(key_rates: pd.DataFrame, currency: str) -> Message:
    """The node with the largest key rate DV01, and what one basis point there does."""
    totals = key_rates.sum()
    node = str(totals.abs().idxmax())
    facts = {"node": node, "change": amount(abs(totals[node]), currency)}
    if totals[node] < 0:
        return message(
            "The rate that matters most is **{node}**: a rise of one basis point gains {change}.", **facts
        )
    return message(
        "The rate that matters most is **{node}**: a rise of one basis point loses {change}.", **facts
    )


def price_yield_sentence(values: pd.DataFrame, subject: str, currency: str) -> Message:
    """The exact effect of the last of the moves in yield, beside those by duration and convexity."""
    today = values["exact"].loc[0.0]
    changes = values.iloc[-1] - today
    return message(
        "{subject}: {today:money}. A rise of {move:,.0f} bp changes it by **{exact}**. Duration alone says "
        "{duration}, and with convexity {convexity}.",
        subject=subject,
        today=today,
        move=values.index[-1] * BASIS_POINTS,
        **{str(name): amount(change, currency) for name, change in changes.items()},
    )


def mapping_sentence(mapping: CashFlowMapping, result: RiskResult) -> Message:
    """The delta-normal VaR after cash flow mapping, beside the one from exact sensitivities."""
    return message(
        "With every payment mapped to the nodes of its curve, the portfolio's delta-normal VaR ({terms}) is "
        "**{mapped}**. With the exact sensitivities, which the other pages use, it is {unmapped}.",
        terms=terms(result),
        mapped=amount(mapping.var, result.portfolio.currency),
        unmapped=amount(mapping.unmapped_var, result.portfolio.currency),
    )


def gap_sentence(gap: Gap, currency: str) -> Message:
    """What a move in rates does to the interest margin of the next 360 days."""
    return message(
        "If rates move by {move:+,.0f} bp, the interest margin of the next 360 days changes by **{change}**.",
        move=gap.move * BASIS_POINTS,
        change=amount(gap.total["first_year"], currency),
    )
