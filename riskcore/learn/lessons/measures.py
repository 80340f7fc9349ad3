"""What the figures mean, and how they combine."""

from functools import cache

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.measures import sample_measures
from riskcore.learn.lessons.base import ChartSeries, Dial, Lesson, LessonAxis, LessonOutcome, steps
from riskcore.learn.sample_prices import SHARES, three_shares
from riskcore.market.given import GivenMarket
from riskcore.risk.result import RiskResult, value_at_risk
from riskcore.risk.scenario_views import simulation_of
from riskcore.settings import Settings
from riskcore.text import message

CORRELATIONS = steps(-1, 1, 0.05)
# Each bond defaults in so many of these equally likely states.
STATES = 200


def _meaning(confidence: float) -> LessonOutcome:
    result = value_at_risk(three_shares(), dict.fromkeys(SHARES, 1000), "historical", confidence=confidence)
    simulation = simulation_of(result, "historical")
    pnl, rank = np.sort(simulation.pnl), simulation.tail.rank
    places = np.arange(1, len(pnl) + 1)
    return LessonOutcome(
        message(
            "At {confidence:level}, the tail is the worst {rank} of the 100 days. The VaR, **{var:money}** "
            "pesos, is the smallest loss in the tail; the ES, **{es:money}**, is the tail's average.",
            confidence=confidence,
            rank=rank,
            var=result.var,
            es=result.es,
        ),
        LessonAxis(message("Days, from the worst to the best")),
        LessonAxis(message("P&L over 1 day (pesos)")),
        places,
        (
            ChartSeries(message("The tail"), np.where(places <= rank, pnl, np.nan), "bars", "loss"),
            ChartSeries(message("Other days"), np.where(places > rank, pnl, np.nan), "bars", "other"),
            ChartSeries(message("VaR"), np.full(len(pnl), -result.var)),
            ChartSeries(message("ES"), np.full(len(pnl), -result.es), "dashes", "loss"),
        ),
        (rank + 0.5, message("End of the tail")),
    )


MEANING = Lesson(
    message("What VaR and ES mean"),
    message(
        "You hold a thousand each of three Mexican shares. Each bar is what they would gain or lose if one "
        "of 100 real days of 2003 came again."
    ),
    Dial(message("Confidence"), steps(0.8, 0.99, 0.01), 0.95, "level"),
    _meaning,
    message(
        "The VaR is where the bad days begin, not the worst that can happen. It would stay the same if "
        "every loss beyond it doubled. The ES would not, because it averages those losses."
    ),
    message("Move the confidence to 99%. Why are the VaR and the ES now equal?"),
    message(
        "The tail is a single day, so both are that day's loss. A hundred days are too few for a 99% figure."
    ),
)


@cache
def _pair(correlation: float) -> RiskResult:
    market = GivenMarket.from_volatilities({"A": 1, "B": 1}, [0.02, 0.01], correlation)
    return value_at_risk(market, {"A": 1e6, "B": 1e6}, "delta-normal")


def _diversification(correlation: float) -> LessonOutcome:
    parts = _pair(correlation).diversification()
    diversified = [_pair(one).var for one in CORRELATIONS]
    undiversified = np.full(len(CORRELATIONS), parts.undiversified)
    return LessonOutcome(
        message(
            "With ρ = {correlation}, the portfolio's VaR is **{var:,.0f}**. The two VaRs alone add up to "
            "{total:,.0f}, so diversification saves **{benefit:,.0f}**.",
            correlation=correlation,
            var=parts.diversified,
            total=parts.undiversified,
            # Rounded first, so that the three figures add up as they are shown.
            benefit=round(parts.undiversified) - round(parts.diversified),
        ),
        LessonAxis(message("Correlation ρ"), ".2f"),
        LessonAxis(message("VaR at 99% over 1 day (pesos)"), limits=(0, 1.1 * parts.undiversified)),
        CORRELATIONS,
        (
            ChartSeries(message("Diversified VaR"), diversified, tone="delta-normal"),
            ChartSeries(message("Undiversified VaR (the sum)"), undiversified, "dashes", "other"),
        ),
        (correlation, message("ρ = {correlation}", correlation=correlation)),
    )


DIVERSIFICATION = Lesson(
    message("Diversification"),
    message(
        "You hold a million pesos in each of two assets, with daily volatilities of 2% and 1%. The VaR is "
        "delta-normal, at 99% over 1 day."
    ),
    Dial(message("Correlation ρ"), CORRELATIONS, 0.3),
    _diversification,
    message(
        "VaR² = VaR₁² + VaR₂² + 2ρ × VaR₁ × VaR₂. Risks add up only when ρ is 1; any lower correlation "
        "saves something, even a positive one. Correlations tend to rise in a crisis, just when the saving "
        "is needed."
    ),
    message("At ρ = −1 the assets move exactly against each other. Why is the VaR not zero?"),
    message(
        "The first moves twice as far as the second, so half of its risk is left. Two million in the second "
        "asset would cancel it."
    ),
)


def _subadditivity(probability: float) -> LessonOutcome:
    def measures(pnl: Floats) -> Floats:
        return np.array(sample_measures(pnl, Settings(confidence=0.95)))

    bond = np.where(np.arange(STATES) < round(probability * STATES), -100.0, 0.0)
    apart, together = 2 * measures(bond), measures(np.add.outer(bond, bond).ravel())
    facts = {"apart": apart[0], "together": together[0], "es_apart": apart[1], "es": together[1]}
    return LessonOutcome(
        message(
            "The two VaRs add up to {apart}, yet the VaR of both bonds together is **{together}**: "
            "diversifying seems to add risk. The ES gets it right: {es:.1f} together, against "
            "{es_apart:.1f} apart.",
            **facts,
        )
        if together[0] > apart[0]
        else message(
            "The two VaRs add up to {apart}, and the VaR of both bonds together is **{together}**: no "
            "paradox here. The ES is {es:.1f} together, against {es_apart:.1f} apart.",
            **facts,
        ),
        LessonAxis(message("Measure")),
        LessonAxis(message("Loss at 95% over 1 year (pesos)"), ",.1f", (0, 220)),
        (message("VaR"), message("ES")),
        (
            ChartSeries(message("Each bond alone, added up"), apart, "bars", "other"),
            ChartSeries(message("Both bonds together"), together, "bars"),
        ),
    )


SUBADDITIVITY = Lesson(
    message("Why VaR is not subadditive"),
    message(
        "Two bonds default independently of each other. Each loses 100 pesos if it defaults within the "
        "year, and nothing otherwise. The confidence is 95%."
    ),
    Dial(message("Probability that a bond defaults"), steps(0.005, 0.08, 0.005), 0.04, "level"),
    _subadditivity,
    message(
        "A loss rarer than 5% is invisible to a 95% VaR. Two such risks together can be frequent enough to "
        "show, so limits set desk by desk need not bound the whole. The ES of a whole is never above the "
        "sum of its parts."
    ),
    message("For which probabilities of default does the paradox appear?"),
    message(
        "On this slider, from 3% up to just below 5%. One bond's default must be rarer than 5%, while the "
        "chance of at least one, 1 − (1 − p)², reaches 5%."
    ),
)


def _real_rates(inflation: float) -> LessonOutcome:
    nominal, years = 0.1, np.arange(11)
    real = (1 + nominal) / (1 + inflation) - 1
    power = 100 * (1 + real) ** years
    return LessonOutcome(
        message(
            "With inflation at {inflation:level}, the real rate is **{real:percent}** a year; plain "
            "subtraction gives {rough:percent}. After ten years, the deposit buys what {power:.2f} pesos "
            "buy today.",
            inflation=inflation,
            real=real,
            rough=nominal - inflation,
            power=power[-1],
        ),
        LessonAxis(message("Years")),
        LessonAxis(message("Pesos"), limits=(0, 280)),
        years,
        (
            ChartSeries(message("Balance"), 100 * (1 + nominal) ** years, "dashes", "other"),
            ChartSeries(message("What it buys, at today's prices"), power),
        ),
    )


REAL_RATES = Lesson(
    message("Nominal and real rates"),
    message("You deposit 100 pesos for ten years at a nominal 10% a year, compounded yearly."),
    Dial(message("Inflation a year"), steps(0, 0.4, 0.01), 0.06, "level"),
    _real_rates,
    message(
        "Fisher's equation: 1 + real rate = (1 + nominal rate) ÷ (1 + inflation). Subtracting is close only "
        "while inflation is low. A VaR is in nominal money: this deposit has none, and can still lose "
        "purchasing power."
    ),
    message("With inflation at 25%, is the real rate −15%?"),
    message("No: 110 ÷ 125 − 1 is −12%."),
)
