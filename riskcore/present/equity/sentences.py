"""What the market model says, in words."""

import math

from riskcore.analytics.equity.factor_model import FactorModel
from riskcore.analytics.equity.frontier import Efficient, Frontier
from riskcore.analytics.equity.market_model import MarketModel
from riskcore.analytics.equity.relative import RelativeRisk
from riskcore.analytics.equity.returns import Replay
from riskcore.present.common.sentences import amount, method_name, terms
from riskcore.text import Message, message


def currency_of(past: Replay) -> str:
    """The base currency of the portfolio whose returns were replayed."""
    return past.inputs.holdings.valuation.portfolio.currency


def beta_sentence(model: MarketModel) -> Message:
    """The portfolio's beta, what a 1% fall of the index does to it, and the R²."""
    whole = model.portfolio
    facts = {
        "index": model.index,
        "beta": whole["beta"],
        "amount": amount(abs(whole["exposure"]) / 100, currency_of(model.replay)),
        "share": whole["r_squared"],
    }
    if math.isnan(whole["r_squared"]):
        return message("The portfolio's value never moves in this window, so its **beta is 0**.")
    if whole["exposure"] < 0:
        return message(
            "The portfolio's **beta is {beta:.2f}**: when {index} falls 1%, it tends to gain {amount}. "
            "{index} explains **{share:.0%}** of its variance.",
            **facts,
        )
    return message(
        "The portfolio's **beta is {beta:.2f}**: when {index} falls 1%, it tends to lose {amount}. "
        "{index} explains **{share:.0%}** of its variance.",
        **facts,
    )


def sample_sentence(past: Replay) -> Message:
    """The returns that the regression rests on, in words."""
    return message(
        "Today's positions under {span} of returns, from {first} to {last}, all with equal weight.",
        span=past.frequency.span(len(past.pnl)),
        first=past.dates[0],
        last=past.dates[-1],
    )


def alpha_verdict(model: MarketModel) -> Message:
    """Whether the portfolio's alpha differs from zero at the 5% level."""
    if abs(model.portfolio["alpha"]) > model.t_critical * model.portfolio["alpha_error"] + 1e-9:
        return message("More than chance usually gives")
    return message("Cannot be told from zero")


def split_sentence(model: MarketModel) -> Message:
    """The normal VaR from systematic risk alone and from specific risk alone."""
    past, settings = model.replay, model.replay.inputs.settings
    return message(
        "Of a normal VaR of {total} ({confidence:level}, {horizon}), the index alone would give "
        "**{systematic}** and the specific risk alone **{specific}**. Their squares add up, not the amounts. "
        "Hedging with the index removes only the first; diversifying shrinks only the second.",
        total=amount(model.var(), currency_of(past)),
        systematic=amount(model.var("systematic"), currency_of(past)),
        specific=amount(model.var("specific"), currency_of(past)),
        confidence=settings.confidence,
        horizon=past.frequency.span(settings.horizon),
    )


def line_sentence(model: MarketModel) -> Message:
    """The portfolio's mean return against the security market line, and its alpha."""
    return message(
        "For a beta of {beta:.2f}, the security market line asks for **{required:.1%}** a year. Today's "
        "portfolio would have averaged **{mean:.1%}**. The gap, {alpha:.1%}, is its alpha.",
        **model.portfolio[["beta", "required", "mean", "alpha"]],
    )


def noise_sentence(name: str, mean: float, margin: float, past: Replay) -> Message:
    """How little a sample says about a mean return. The margin shrinks as the square root of the years."""
    return message(
        "**Mean returns are very noisy.** {name} averaged {mean:.1%} a year over {span}, but its true mean "
        "could be anywhere from {low:.1%} to {high:.1%} (95% interval). Narrowing that to ±1 point would "
        "take about {years:,.0f} years of data. Read the chart as history, not as a forecast.",
        name=name,
        mean=mean,
        low=mean - margin,
        high=mean + margin,
        span=past.frequency.span(len(past.pnl)),
        years=float(f"{max(past.years * (margin / 0.01) ** 2, 1):.2g}"),
    )


def index_noise(model: MarketModel) -> Message:
    """How uncertain the index's mean return is."""
    margin = model.t_critical * model.index_mean_error
    return noise_sentence(model.index, model.index_mean, margin, model.replay)


def frontier_noise(frontier: Frontier) -> Message:
    """How uncertain the mean return of the best-performing asset is."""
    best = frontier.assets.iloc[int(frontier.assets["mean"].argmax())]
    return noise_sentence(
        str(best.name), best["mean"], frontier.t_critical * best["mean_error"], frontier.replay
    )


def factor_sentence(model: FactorModel) -> Message:
    """The share of the variance that the factors explain, and the factor that explains most."""
    if math.isnan(model.r_squared):
        return message("The portfolio's value never moves in this window, so its **beta is 0**.")
    return message(
        "These factors explain **{share:.0%}** of the portfolio's variance ({adjusted:.0%} after allowing "
        "for their number). The largest part comes from **{name}**.",
        share=model.r_squared,
        adjusted=model.adjusted_r_squared,
        name=model.factors["variance_share"].idxmax(),
    )


def relative_sentence(risk: RelativeRisk) -> Message:
    """The active VaR and the tracking error against the benchmark."""
    result = risk.relative
    return message(
        "At {terms}, the portfolio will trail the same sum held in {name} by no more than **{var}** "
        "({share:percent} of its value; {method}). Its tracking error is **{tracking:.1%}** a year.",
        terms=terms(result),
        name=risk.name,
        var=amount(result.var, result.portfolio.currency),
        share=risk.portfolio.share(result.var),
        method=method_name(result.results[0].method),
        tracking=risk.tracking_error,
    )


def frontier_sentence(frontier: Frontier, efficient: Efficient) -> Message:
    """Today's volatility against that of the efficient portfolio with the same mean."""
    today, better = frontier.today, efficient.same_mean
    if today is None or better is None or better.volatility > today.volatility + 1e-9:
        return message(
            "The least risky mix of these assets had a volatility of **{volatility:.1%}** a year.",
            volatility=efficient.min_variance.volatility,
        )
    return message(
        "Held in today's proportions, these assets averaged {mean:.1%} a year with a volatility of "
        "**{volatility:.1%}**. With hindsight, another mix earned at least as much with **{better:.1%}**.",
        mean=today.mean,
        volatility=today.volatility,
        better=better.volatility,
    )


def market_line_sentence(frontier: Frontier, efficient: Efficient) -> Message:
    """The capital market line and its Sharpe ratio, or why there is none."""
    if efficient.tangency is None:
        return message(
            "There is no capital market line: these assets earned too little beside a risk-free rate of "
            "{rate:level} for a line from it to touch the frontier.",
            rate=frontier.risk_free,
        )
    return message(
        "The capital market line runs from the risk-free rate, {rate:level}, through the tangency portfolio. "
        "Its slope is the best Sharpe ratio, {sharpe:.2f}.",
        rate=frontier.risk_free,
        sharpe=efficient.tangency.sharpe(frontier.risk_free),
    )
