"""The phrases that give a figure its unit, confidence and horizon, the same everywhere."""

from riskcore.methods import METHODS
from riskcore.present.common.filled import with_filled_share
from riskcore.review.daily import Figures
from riskcore.risk.result import RiskResult
from riskcore.text import Message, _, formats, message


def method_name(method: str) -> str:
    """A method's label. Figures that the user supplied have no method, and are "Your VaR"."""
    return str(METHODS[method].label) if method in METHODS else _("Your VaR")


def amount(value: float, currency: str, beside: float = 0.0) -> str:
    """Money with its currency: 1,234.56 MXN. Amounts shown together share the decimals of `beside`."""
    decimals = formats.money_decimals(max(abs(value), abs(beside)))
    return f"{formats.formatted(value, f',.{decimals}f')} {currency}".rstrip()


def largest_amount(result: RiskResult) -> float:
    """The largest ES of any method, which sets the decimals of a result's amounts."""
    return max(abs(figures.es) for figures in result.results)


def with_unit(label: str, currency: str) -> str:
    """A heading or an axis title for amounts: VaR (MXN)."""
    return f"{label} ({currency or _('base currency')})"


def terms(result: RiskResult | Figures) -> str:
    """The confidence and horizon: "99%, 1 day"."""
    return f"{formats.level(result.settings.confidence)}, {result.horizon}"


def share_heading(result: RiskResult | Figures) -> str:
    """The heading for percentages, which says whether they are of the net or the gross value."""
    return _("% of gross value") if result.percent_is_of_gross else _("% of value")


def headline(result: RiskResult, method: str | None = None) -> Message:
    """The VaR and ES in words. The `**` marks are Markdown's bold; `plain` removes them."""
    figures, currency = result[method] if method else result.results[0], result.portfolio.currency
    facts = {
        "confidence": result.settings.confidence,
        "horizon": result.horizon,
        "var": amount(figures.var, currency, largest_amount(result)),
        "es": amount(figures.es, currency, largest_amount(result)),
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
