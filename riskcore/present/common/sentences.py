"""The phrases that give a figure its unit, confidence and horizon, the same everywhere."""

import html
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from riskcore.backtest.result import Backtest
from riskcore.engine.method import MethodResult
from riskcore.methods import METHODS, recommended
from riskcore.present.common.filled import with_filled_share
from riskcore.present.common.table import Column
from riskcore.risk.result import RiskResult
from riskcore.text import Message, _, formats, message

if TYPE_CHECKING:
    from riskcore.review.daily import Figures

# A VaR's standard error is about a tenth of it, so a fourth digit would say nothing.
HEADLINE_DIGITS = 3


def method_name(method: str) -> str:
    """A method's label. Figures that the user supplied have no method, and are "Your VaR"."""
    return str(METHODS[method].label) if method in METHODS else _("Your VaR")


def amount(value: float, currency: str, beside: float = 0.0) -> str:
    """Money with its currency: 1,234.56 MXN. Amounts shown together share the decimals of `beside`."""
    decimals = formats.money_decimals(max(abs(value), abs(beside)))
    return f"{formats.formatted(value, f',.{decimals}f')} {currency}".rstrip()


def rounded(value: float) -> str:
    """An estimate to the digits that it can support: 2,407,939 is 2,410,000."""
    near = float(f"{round(value, 8):.{HEADLINE_DIGITS}g}")
    decimals = HEADLINE_DIGITS - 1 - math.floor(math.log10(abs(near))) if near and math.isfinite(near) else 0
    return formats.formatted(near, f",.{max(decimals, 0)}f")


def about(value: float, currency: str) -> str:
    """An estimate for a headline, which says that it is rounded: "about 2,410,000 MXN"."""
    text = f"{rounded(value)} {currency}".rstrip()
    return _("about {amount}", amount=text) if round(value, 8) else text


def interval(figures: MethodResult) -> Message | None:
    """The VaR's 95% interval in words; None for a formula, which gives none."""
    if figures.interval is None:
        return None
    # A simulation takes its covariance as known, so its interval is far narrower than the real doubt.
    if "covariance" in METHODS[figures.method].estimates_with:
        low, high = (amount(end, "", figures.var) for end in figures.interval)
        return message(
            "The VaR's 95% interval, for the random draws alone: {low} to {high}.", low=low, high=high
        )
    low, high = map(rounded, figures.interval)
    return message("The VaR's 95% interval: {low} to {high}.", low=low, high=high)


def technique(result: RiskResult, method: str) -> str:
    """How the recommended method worked this result out. The others' names say it, so theirs is empty."""
    if method != recommended.NAME:
        return ""
    is_replayed = len(result.inputs.changes) >= recommended.MIN_CHANGES
    return _("filtered historical") if is_replayed else _("Student's t simulation")


def largest_amount(result: RiskResult) -> float:
    """The largest ES of any method, which sets the decimals of a result's amounts."""
    return max(abs(figures.es) for figures in result.results)


def with_unit(label: str, currency: str) -> str:
    """A heading or an axis title for amounts: VaR (MXN), or VaR where the currency is not known."""
    return f"{label} ({currency})" if currency else label


def terms(result: "RiskResult | Figures | Backtest") -> str:
    """The confidence and horizon: "99%, 1 day"."""
    return f"{formats.level(result.settings.confidence)}, {result.horizon}"


def share_heading(result: "RiskResult | Figures") -> str:
    """The heading for percentages, which says whether they are of the net or the gross value."""
    return _("% of gross value") if result.percent_is_of_gross else _("% of value")


def share_columns(result: "RiskResult | Figures", amounts: Iterable[float], prefix: str = "") -> list[Column]:
    """A table's column of percentages; none where they have no base."""
    heading = prefix + share_heading(result)
    return [(heading, [result.share(one) for one in amounts], "percent")] if result.base else []


def headline(result: RiskResult, method: str | None = None, *, is_rounded: bool = False) -> Message:
    """The VaR and ES in words. The `**` marks are Markdown's bold; `plain` removes them."""
    figures, currency = result[method] if method else result.results[0], result.portfolio.currency
    var, es = (
        about(value, currency) if is_rounded else amount(value, currency, largest_amount(result))
        for value in (figures.var, figures.es)
    )
    facts = {
        "confidence": result.settings.confidence,
        "horizon": result.horizon,
        "var": var,
        "es": es,
        "share": result.share(figures.var),
        "rest": 1 - result.settings.confidence,
    }
    if result.portfolio.left_out:
        return message(
            "For the lines that could be priced, the VaR at {confidence:level} confidence over {horizon} is "
            "**{var}**. In the worst {rest:level} of cases, the loss averages {es}.",
            **facts,
        )
    if figures.var <= 0:
        return message(
            "With {confidence:level} confidence, the portfolio **loses nothing** over {horizon}: the VaR is "
            "{var}, and the average loss in the worst {rest:level} of cases is {es}.",
            **facts,
        )
    if not result.base:
        return message(
            "With {confidence:level} confidence, the portfolio will lose no more than **{var}** over {horizon}. "
            "In the worst {rest:level} of cases, the loss averages {es}.",
            **facts,
        )
    if result.percent_is_of_gross:
        return message(
            "With {confidence:level} confidence, the portfolio will lose no more than **{var}** "
            "({share:percent} of its longs plus shorts) over {horizon}. In the worst {rest:level} of cases, "
            "the loss averages {es}.",
            **facts,
        )
    return message(
        "With {confidence:level} confidence, the portfolio will lose no more than **{var}** "
        "({share:percent} of its value) over {horizon}. In the worst {rest:level} of cases, "
        "the loss averages {es}.",
        **facts,
    )


def plain(sentence: Message) -> str:
    """A sentence without its bold marks, for the terminal. Users' own asterisks stay."""
    placeholder = "\0"
    return (
        sentence.render(lambda value: value.replace("*", placeholder))
        .replace("**", "")
        .replace(placeholder, "*")
    )


def as_html(sentence: Message) -> str:
    """A sentence as HTML, with its bold marks set in bold and its values escaped."""
    pieces = sentence.render(lambda value: html.escape(value).replace("*", "&#42;")).split("**")
    return "".join(f"<strong>{piece}</strong>" if place % 2 else piece for place, piece in enumerate(pieces))


def basis(result: RiskResult) -> Message:
    """The value, the valuation date and the window that the figures rest on, in words."""
    window = result.inputs.window
    text = message(
        "Value {value} on {as_of}. Based on {span} of history, since {first}.",
        value=amount(result.value, result.portfolio.currency),
        as_of=result.as_of,
        span=window.frequency.span(len(window.dates) - 1),
        first=window.dates[0],
    )
    text = with_filled_share(text, result.filled_share)
    return message("{text} Time decay is included.", text=text) if result.inputs.ageing_days else text
