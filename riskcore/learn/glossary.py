"""The terms of the field, each in a sentence or two. They also serve as tooltips."""

import re
import unicodedata
from dataclasses import dataclass

from riskcore.text import Message, message


@dataclass(frozen=True)
class Term:
    """An entry of the glossary. `lesson` is the key of the lesson that shows the idea at work."""

    name: Message
    meaning: Message
    lesson: str | None = None
    synonyms: Message | None = None


GLOSSARY: dict[str, Term] = {
    "var": Term(
        message("Value at Risk (VaR)"),
        message(
            "The loss that will not be exceeded over the horizon, with the chosen confidence. A 99% one-day "
            "VaR is exceeded on about one day in a hundred, and it does not say by how much."
        ),
        "meaning",
    ),
    "es": Term(
        message("Expected shortfall (ES)"),
        message(
            "The average loss in the worst cases, those from the VaR outwards: the worst 1% at 99% "
            "confidence. It is never below the VaR."
        ),
        "meaning",
        synonyms=message("CVaR, conditional VaR, tail VaR (TVaR), expected tail loss"),
    ),
    "confidence": Term(
        message("Confidence level"),
        message(
            "The probability that the loss stays within the VaR. The higher it is, the larger the VaR and "
            "the fewer past cases there are to check it against."
        ),
        "meaning",
    ),
    "horizon": Term(
        message("Horizon"),
        message(
            "The time over which the loss is measured, with the positions left unchanged. It counts periods "
            "of the data: days for daily prices, months for monthly ones."
        ),
        "square-root",
    ),
    "window": Term(
        message("Window"),
        message(
            "How many past changes an estimate uses. A long window is steadier; a short one follows the "
            "market more closely."
        ),
        "ghost",
    ),
    "decay": Term(
        message("Decay factor λ"),
        message(
            "In an EWMA, each change weighs λ times as much as the one after it. A lower λ reacts and "
            "forgets faster. RiskMetrics uses {usual} for daily data.",
            usual=0.94,
        ),
        "ghost",
        synonyms=message("lambda, smoothing constant"),
    ),
    "weighting": Term(
        message("Weighting"),
        message(
            "How much each past change counts in volatilities and correlations: all the same, or the recent "
            "ones more."
        ),
        "ghost",
    ),
    "ewma": Term(
        message("EWMA"),
        message(
            "Exponentially weighted moving average: a variance or covariance in which the weight of a "
            "change shrinks by the factor λ with each period of age."
        ),
        "ghost",
    ),
    "volatility": Term(
        message("Volatility"),
        message(
            "The standard deviation σ of the changes: the size of a typical move. An annual volatility is "
            "the daily one times √252."
        ),
        synonyms=message("standard deviation, sigma"),
    ),
    "covariance": Term(
        message("Covariance"),
        message(
            "How two series move together: their correlation times their two volatilities. The matrix Σ "
            "holds it for every pair, with the variances on its diagonal."
        ),
        "diversification",
    ),
    "correlation": Term(
        message("Correlation"),
        message(
            "How closely two series move together, from −1 (exactly opposite) through 0 (no linear link) to "
            "1 (exactly in step). Its symbol is ρ."
        ),
        "diversification",
    ),
    "cholesky": Term(
        message("Cholesky factor"),
        message(
            "The lower triangular matrix L with L × Lᵀ = Σ, a square root of the covariance matrix. It turns "
            "independent random draws into correlated changes."
        ),
    ),
    "eigenvalue": Term(
        message("Eigenvalue"),
        message(
            "The variance along one of a matrix's principal directions. A variance cannot be negative, so a "
            "correlation matrix with a negative eigenvalue is impossible."
        ),
    ),
    "diversification": Term(
        message("Diversification benefit"),
        message(
            "The sum of the stand-alone VaRs minus the portfolio's VaR: the risk that goes away because the "
            "positions do not all lose at once."
        ),
        "diversification",
    ),
    "standalone_var": Term(
        message("Stand-alone VaR"),
        message(
            "The VaR of one position or risk factor as if nothing else were held. Their sum is the "
            "undiversified VaR."
        ),
        "diversification",
    ),
    "subadditivity": Term(
        message("Subadditivity"),
        message(
            "The property that the risk of a whole is at most the sum of the risks of its parts. The ES "
            "always has it; the VaR can lack it."
        ),
        "subadditivity",
    ),
    "exception": Term(
        message("Exception"),
        message(
            "A period whose loss was greater than the VaR forecast for it. A right 99% VaR has about "
            "{expected} of them in 250 days.",
            expected=2.5,
        ),
        "backtest",
        synonyms=message("breach, violation, exceedance"),
    ),
    "backtest": Term(
        message("Backtesting"),
        message(
            "Comparing each past VaR, forecast from earlier data only, with the P&L that followed, to see "
            "whether exceptions were as rare and as scattered as promised."
        ),
        "backtest",
        synonyms=message("back-testing, model validation"),
    ),
    "traffic_light": Term(
        message("Basel traffic light"),
        message(
            "Grades a VaR by its number of exceptions. For 250 days at 99%: green up to 4, yellow from 5 to "
            "9, red from 10."
        ),
        "backtest",
    ),
    "p_value": Term(
        message("p-value"),
        message(
            "The probability that a right model gives a result at least this extreme. Below 5%, the test "
            "rejects the model. It is not the probability that the model is right."
        ),
        "backtest",
    ),
    "component_var": Term(
        message("Component VaR"),
        message(
            "A position's share of the portfolio's VaR, counting how it moves with the rest. The components "
            "add up to the VaR, and a hedge has a negative one."
        ),
    ),
    "marginal_var": Term(
        message("Marginal VaR"),
        message(
            "How much the VaR changes for each extra unit of money put into a position. It holds for small "
            "trades."
        ),
    ),
    "incremental_var": Term(
        message("Incremental VaR"),
        message(
            "The VaR with a position or a trade minus the VaR without it, each computed in full. Unlike "
            "components, these do not add up to the VaR."
        ),
    ),
    "duration": Term(
        message("Duration"),
        message(
            "Macaulay duration is the average time to a bond's payments, weighted by their present values. "
            "Modified duration is about the percentage that the price falls when the yield rises by one "
            "point."
        ),
    ),
    "convexity": Term(
        message("Convexity"),
        message(
            "The curvature of a bond's price against its yield. It corrects duration for large moves: an "
            "ordinary bond gains more when rates fall than it loses when they rise."
        ),
    ),
    "dv01": Term(
        message("DV01"),
        message(
            "The money lost when interest rates rise by one basis point, a hundredth of a percentage point."
        ),
        synonyms=message("PV01, basis point value"),
    ),
    "mapping": Term(
        message("Cash-flow mapping"),
        message(
            "Sharing a payment that falls between two maturities of a curve between those two, so that "
            "their volatilities and correlation can measure its risk."
        ),
    ),
    "repricing_gap": Term(
        message("Repricing gap"),
        message(
            "Assets minus liabilities whose rate is reset within a band of time. With a positive gap, "
            "interest income grows when rates rise."
        ),
    ),
    "real_rate": Term(
        message("Real interest rate"),
        message("What an investment earns in purchasing power: (1 + nominal rate) ÷ (1 + inflation) − 1."),
        "real-rates",
    ),
    "beta": Term(
        message("Beta"),
        message(
            "How much an asset moves, on average, when the market index moves by 1%: its covariance with "
            "the index divided by the variance of the index."
        ),
    ),
    "stress": Term(
        message("Stress test"),
        message(
            "The P&L of today's portfolio under one severe scenario, past or imagined. Unlike the VaR, it "
            "comes with no probability."
        ),
        synonyms=message("stress testing, scenario analysis"),
    ),
    "limit": Term(
        message("Risk limit"),
        message(
            "The most risk that a portfolio or a book is allowed to carry. Its use is the risk divided by "
            "the limit; above 100% it is breached."
        ),
    ),
    "sensitivity": Term(
        message("Sensitivity"),
        message(
            "How much the value changes per unit of a small change in one risk factor. For a share with "
            "relative changes, it is the market value of the position."
        ),
        "short-option",
    ),
    "gamma": Term(
        message("Delta and gamma"),
        message(
            "Delta is the slope of an option's value against the price of its underlying; gamma is how fast "
            "that slope changes. A sold option has negative gamma: its losses speed up."
        ),
        "short-option",
    ),
    "risk_factor": Term(
        message("Risk factor"),
        message(
            "A market series that the portfolio's value depends on: a price, an exchange rate, an interest "
            "rate or an implied volatility."
        ),
    ),
    "pnl": Term(
        message("Profit and loss (P&L)"),
        message(
            "The change in the portfolio's value: positive for a gain. VaR and ES take the opposite sign, "
            "positive for a loss."
        ),
    ),
    "log_change": Term(
        message("Log change"),
        message(
            "The natural logarithm of a price divided by the one before. It is close to the percentage "
            "change for small moves, and adds up over time."
        ),
        synonyms=message("log return, continuously compounded return"),
    ),
    "normal_factor": Term(
        message("Normal factor F"),
        message(
            "How many standard deviations the VaR lies from the mean of a normal distribution: {at_95} at "
            "95% and {at_99} at 99%. Textbooks round it to {rounded_95} and {rounded_99}.",
            at_95=1.6449,
            at_99=2.3263,
            rounded_95=1.65,
            rounded_99=2.33,
        ),
    ),
    "scenario": Term(
        message("Scenario"),
        message(
            "One possible set of changes in all the risk factors at once, taken from history or drawn at "
            "random."
        ),
        "convergence",
    ),
    "revaluation": Term(
        message("Full revaluation"),
        message(
            "Pricing every position again at a scenario's levels, instead of multiplying sensitivities by "
            "changes. It matters most for options and long bonds."
        ),
        "short-option",
    ),
    "standard_error": Term(
        message("Standard error"),
        message(
            "How far an estimate typically lands from the true figure by the luck of the sample. With plain "
            "random draws, halving it takes four times as many."
        ),
        "convergence",
    ),
    "fat_tails": Term(
        message("Fat tails"),
        message(
            "Extreme moves that come more often than a normal distribution of the same volatility allows. "
            "Most market prices have them."
        ),
        "fat-tails",
        synonyms=message("heavy tails, leptokurtosis"),
    ),
    "delta_normal": Term(
        message("Delta-normal method"),
        message(
            "Takes the changes as normal and the P&L as linear in them, so that VaR = F × the portfolio's"
            " volatility, which comes from the exposures and the covariance matrix."
        ),
        "short-option",
        synonyms=message("parametric VaR, variance-covariance, analytical VaR"),
    ),
    "historical": Term(
        message("Historical simulation"),
        message(
            "Applies each past change to today's portfolio, sorts the results, and reads the VaR among "
            "the worst: the fifth worst of 500 at 99%. It assumes no distribution."
        ),
        "meaning",
        synonyms=message("historical VaR, non-parametric VaR"),
    ),
    "monte_carlo": Term(
        message("Monte Carlo simulation"),
        message(
            "Draws thousands of random changes with the estimated volatilities and correlations, prices "
            "the portfolio in each, and reads the VaR among the worst results."
        ),
        "convergence",
    ),
    "filtered": Term(
        message("Filtered historical simulation"),
        message(
            "Historical simulation with each past change rescaled from the volatility of its day to "
            "today's, by an EWMA or a GARCH model."
        ),
    ),
    "kupiec": Term(
        message("Kupiec test"),
        message(
            "Tests whether the number of exceptions fits the confidence level. Both too many and too few "
            "reject the model; when they happened does not count."
        ),
        "backtest",
        synonyms=message("proportion of failures (POF), unconditional coverage"),
    ),
    "christoffersen": Term(
        message("Christoffersen tests"),
        message(
            "The independence test asks whether an exception is likelier right after another. The "
            "conditional coverage test adds its statistic to Kupiec's, to judge number and timing "
            "together."
        ),
        "backtest",
    ),
    "jarque_bera": Term(
        message("Jarque-Bera test"),
        message("Tests whether the skewness and kurtosis of the changes are those of a normal distribution."),
        "fat-tails",
        synonyms=message("normality test"),
    ),
    "ljung_box": Term(
        message("Ljung-Box test"),
        message(
            "Tests whether the first autocorrelations are all zero. On squared changes, it detects "
            "clusters of volatility."
        ),
        "square-root",
    ),
    "kurtosis": Term(
        message("Kurtosis"),
        message(
            "How much of the variance comes from rare, large moves. A normal distribution has 3; excess "
            "kurtosis subtracts that, so above 0 it points to fat tails."
        ),
        "fat-tails",
    ),
    "skewness": Term(
        message("Skewness"),
        message(
            "How lopsided a distribution is. It is 0 for a normal one, and negative when the large moves "
            "are mostly falls."
        ),
        synonyms=message("skew, asymmetry"),
    ),
    "cetes": Term(
        message("CETES"),
        message(
            "Mexico's Treasury bills. They pay no coupon, only their face of 10 pesos at maturity, and "
            "are priced at face ÷ (1 + yield × days ÷ 360)."
        ),
        synonyms=message("T-bills, zero-coupon bonds"),
    ),
}


def define(key: str) -> str:
    """A term's meaning in the current language, as plain text for a tooltip."""
    return str(GLOSSARY[key].meaning)


def find_terms(words: str = "") -> list[Term]:
    """The terms that have these words: in their name first, then in a synonym, then in their meaning.

    Each lot is in alphabetical order. Case, accents, spaces and hyphens do not count, and English names work
    in any language.
    """
    wanted = _words(words)

    def has_words(*texts: Message | None) -> bool:
        known = _words(" ".join(f"{text} {text.template}" for text in texts if text))
        # From each word on and without spaces, so that montecarlo finds Monte Carlo.
        starts = ["".join(known[place : place + 3]) for place in range(len(known))]
        return all(any(start.startswith(word) for start in starts) for word in wanted)

    def order(term: Term) -> tuple[bool, bool, list[str]]:
        return not has_words(term.name), not has_words(term.name, term.synonyms), _words(str(term.name))

    found = (term for term in GLOSSARY.values() if has_words(term.name, term.synonyms, term.meaning))
    return sorted(found, key=order)


def _words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"\w+", "".join(letter for letter in letters if not unicodedata.combining(letter)))
