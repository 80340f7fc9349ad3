"""Where the delta-normal method's assumptions fail."""

import math

import numpy as np

from riskcore.engine.measures import normal_factors
from riskcore.instruments.position import Position
from riskcore.learn.lessons.base import ChartSeries, Dial, Lesson, LessonAxis, LessonOutcome, steps
from riskcore.market.given import GivenMarket
from riskcore.risk.result import value_at_risk
from riskcore.settings import Settings
from riskcore.text import message

# The standard deviation of a day's P&L on a million at 1%.
DAILY_RISK = 10_000.0
RARITIES = (10, 15, 20, 30, 40, 60, 100, 150, 200, 300, 500, 700, 1000)
HORIZONS = np.arange(1, 21)


def _fat_tails(freedom: float) -> LessonOutcome:
    from scipy.special import ndtri, stdtr, stdtrit

    scale, confidences = math.sqrt((freedom - 2) / freedom), 1 - 1 / np.array(RARITIES)
    normal, fat = DAILY_RISK * ndtri(confidences), DAILY_RISK * scale * stdtrit(freedom, confidences)
    usual = RARITIES.index(100)
    return LessonOutcome(
        message(
            "With {freedom} degrees of freedom, the true 99% VaR is **{fat:,.0f}** pesos against the "
            "normal's {normal:,.0f}. A loss of four standard deviations comes once in **{days:,.0f}** days; "
            "the normal says once in {normal_days:,.0f}.",
            freedom=freedom,
            fat=fat[usual],
            normal=normal[usual],
            days=1 / stdtr(freedom, -4 / scale),
            normal_days=2 / math.erfc(4 / math.sqrt(2)),
        ),
        LessonAxis(message("Exceeded once in so many days"), logarithmic=True),
        LessonAxis(message("VaR over 1 day (pesos)"), limits=(0, 6.2 * DAILY_RISK)),
        RARITIES,
        (
            ChartSeries(message("Fat tails"), fat),
            ChartSeries(message("Normal curve"), normal, "dashes", "delta-normal"),
        ),
        (100, message("99% confidence")),
    )


FAT_TAILS = Lesson(
    message("Fat tails"),
    message(
        "A million pesos has a daily volatility of 1%. Its changes follow a Student-t distribution: the "
        "fewer its degrees of freedom, the fatter its tails. The volatility stays the same."
    ),
    Dial(message("Degrees of freedom"), (3, 4, 5, 6, 8, 10, 15, 20, 30, 50, 100), 4),
    _fat_tails,
    message(
        "Volatility does not fix the tail. Daily market changes often look like a Student-t with 3 to 6 "
        "degrees of freedom, and the further out you look, the more the normal distribution understates "
        "their losses."
    ),
    message("At 95%, once in 20 days, which distribution gives the larger VaR?"),
    message(
        "The normal. With the same volatility, more extreme days must be offset by more quiet ones. So a "
        "normal VaR can pass a backtest at 95% and fail it at 99%."
    ),
)


def _square_root(autocorrelation: float) -> LessonOutcome:
    daily = normal_factors(Settings())[0] * DAILY_RISK
    # The variance of a sum is the sum of every covariance among its terms.
    correlations = autocorrelation ** np.abs(np.subtract.outer(HORIZONS, HORIZONS))
    true = daily * np.sqrt([correlations[:days, :days].sum() for days in HORIZONS])
    scaled = daily * np.sqrt(HORIZONS)
    return LessonOutcome(
        message(
            "With an autocorrelation of {autocorrelation}, the true 10-day VaR is **{true:,.0f}** pesos. "
            "The square-root rule gives {scaled:,.0f}, which is **{share:.0%}** of it.",
            autocorrelation=autocorrelation,
            true=true[9],
            scaled=scaled[9],
            share=scaled[9] / true[9],
        ),
        LessonAxis(message("Horizon in days")),
        LessonAxis(message("VaR at 99% (pesos)"), limits=(0, 8 * daily)),
        HORIZONS,
        (
            ChartSeries(message("True VaR"), true),
            ChartSeries(message("Square root of time"), scaled, "dashes", "delta-normal"),
        ),
        (10, message("{count} days", count=10)),
    )


SQUARE_ROOT = Lesson(
    message("When √t fails"),
    message(
        "A million pesos has normal changes with a daily volatility of 1%. Each day's change is correlated "
        "with the day before's: positively in a trend, negatively if prices bounce back."
    ),
    Dial(message("Autocorrelation"), steps(-0.5, 0.5, 0.05), 0.2),
    _square_root,
    message(
        "Multiplying a daily VaR by √t takes the days as independent, normal and equally volatile, and the "
        "P&L as linear. Trends make it too low and rebounds too high. It also fails for options, and when "
        "today is unusually calm or wild."
    ),
    message("A rarely traded asset takes several days to reflect news. Which way does √t err?"),
    message("It understates the risk: a move spread over several days is a positive autocorrelation."),
)


def _short_option(strike: float) -> LessonOutcome:
    market = GivenMarket.from_volatilities({"S": 100}, [0.3], periods_per_year=252)
    sold = Position("S", -1000, type="option", right="put", strike=strike, days=30, volatility=0.3, rate=0.05)
    result = value_at_risk(market, [sold], ["delta-normal", "monte-carlo"], horizon=5)
    prices = np.linspace(85, 115, 61)
    linear, full = result["delta-normal"].var, result["monte-carlo"].var
    changes = np.log(prices / 100)[:, None]
    tangent = result.inputs.change(revaluation="linear").pnl(changes)
    return LessonOutcome(
        message(
            "With a strike of {strike}, the delta-normal VaR is **{linear:,.0f}** pesos. Repricing the "
            "options in each Monte Carlo scenario gives **{full:,.0f}**, or {ratio:.2f} times as much.",
            strike=strike,
            linear=linear,
            full=full,
            ratio=full / linear,
        ),
        LessonAxis(message("Price of the share"), ",.1f"),
        LessonAxis(message("P&L (pesos)")),
        prices,
        (
            ChartSeries(message("Full revaluation"), result.inputs.pnl(changes), tone="monte-carlo"),
            ChartSeries(message("Sensitivities × changes"), tangent, "dashes", "delta-normal"),
        ),
        (100, message("Today's price")),
    )


SHORT_OPTION = Lesson(
    message("Why delta-normal misses a short option"),
    message(
        "You have sold a thousand 30-day puts on a share priced at 100, with a volatility of 30% a year and "
        "rates at 5%. The VaR is at 99% over 5 days, taken as one instant shock."
    ),
    Dial(message("Strike price"), steps(80, 120, 2), 90),
    _short_option,
    message(
        "Delta-normal replaces the option by its tangent at today's price. A sold option curves away below "
        "that line: its gain is capped at the premium, while its loss speeds up. The safer it looks today, "
        "the larger the share of its risk that the tangent misses."
    ),
    message("For which strikes do the two methods nearly agree, and why?"),
    message(
        "The highest. That put is almost sure to be exercised, so having sold it is like holding the share, "
        "whose P&L is a straight line."
    ),
)
