"""How estimates react to the data, and to luck."""

import math
from functools import cache

import numpy as np

from riskcore.arrays import Floats
from riskcore.backtest.traffic_light import traffic_light
from riskcore.engine.inputs import ForecastInputs
from riskcore.estimators.decay import half_life, rolling_volatility
from riskcore.learn.lessons.base import ChartSeries, Dial, Lesson, LessonAxis, LessonOutcome, steps
from riskcore.learn.sample_prices import SHARES, three_shares
from riskcore.risk.prepare import prepare
from riskcore.risk.result import assess
from riskcore.settings import Settings
from riskcore.text import message

WINDOW = 100
RUNS = 30


def _ghost(decay: float) -> LessonOutcome:
    days = np.arange(-20 - WINDOW, 141)
    changes = np.where(days == 0, -0.08, 0.01 * (-1.0) ** days)
    ewma, equal = (rolling_volatility(changes, WINDOW, kind, decay)[WINDOW:] for kind in ("ewma", "equal"))
    return LessonOutcome(
        message(
            "With λ = {decay}, the EWMA volatility jumps to **{peak:percent}**, and the shock's weight "
            "halves every **{half:.1f}** days. With equal weights it sits at {plateau:percent} for 100 "
            "days, then drops on a day when nothing happened.",
            decay=decay,
            peak=ewma.max(),
            half=half_life(decay),
            plateau=equal.max(),
        ),
        LessonAxis(message("Days since the shock")),
        LessonAxis(message("Daily volatility"), ".2%", (0, 0.04)),
        days[WINDOW:],
        (ChartSeries(message("EWMA"), ewma), ChartSeries(message("Equal weights"), equal, "dashes", "other")),
        (WINDOW, message("The shock leaves the window")),
    )


GHOST = Lesson(
    message("λ and the ghost of an old shock"),
    message(
        "A simulated price moves 1% up or down every day, except for one fall of 8%. Its volatility is "
        "estimated from the last 100 days."
    ),
    Dial(message("Decay factor λ"), steps(0.8, 0.99, 0.01), 0.94),
    _ghost,
    message(
        "Equal weights treat a shock of months ago like yesterday's, until it leaves the window and the VaR "
        "falls for no reason. An EWMA reacts at once and forgets gradually. The price of a low λ is an "
        "estimate that rests on few days."
    ),
    message("Move λ to its highest value. Why does the EWMA now show a step too?"),
    message(
        "After 100 days the shock still has over a third of its first weight when the window cuts it off. A "
        "high λ needs a long window."
    ),
)


@cache
def _linear_shares() -> ForecastInputs:
    settings = Settings(confidence=0.95, covariance="equal", revaluation="linear")
    return prepare(three_shares(), dict.fromkeys(SHARES, 1000), settings)


@cache
def _runs(count: int, sampling: str) -> Floats:
    samples = (
        _linear_shares().change(scenarios=count, sampling=sampling, seed=seed) for seed in range(1, RUNS + 1)
    )
    return np.array([assess(inputs, "monte-carlo").var for inputs in samples])


def _convergence(count: float) -> LessonOutcome:
    exact = assess(_linear_shares(), "delta-normal").var
    plain, stratified = _runs(int(count), "plain"), _runs(int(count), "stratified")
    misses = [float(np.sqrt(np.mean((runs / exact - 1) ** 2))) for runs in (plain, stratified)]
    return LessonOutcome(
        message(
            "With {count:,.0f} scenarios, a plain run typically misses the exact VaR of {exact:money} pesos "
            "by **{plain:percent}**, and a stratified one by **{stratified:percent}**.",
            count=count,
            exact=exact,
            plain=misses[0],
            stratified=misses[1],
        ),
        LessonAxis(message("Seed")),
        LessonAxis(
            message("VaR at 95% over 1 day (pesos)"),
            limits=(min(0.65 * exact, 0.97 * plain.min()), max(1.35 * exact, 1.03 * plain.max())),
        ),
        np.arange(1, RUNS + 1),
        (
            ChartSeries(message("Exact"), np.full(RUNS, exact), "dashes", "delta-normal"),
            ChartSeries(message("Plain pseudo-random"), plain, "points", "monte-carlo"),
            ChartSeries(message("Stratified"), stratified, "points", "other"),
        ),
    )


CONVERGENCE = Lesson(
    message("How Monte Carlo converges"),
    message(
        "The VaR of three Mexican shares is simulated 30 times, with a new seed each time. Revaluation is "
        "linear, so the delta-normal VaR is the exact answer."
    ),
    Dial(message("Scenarios"), tuple(100 * 2**power for power in range(9)), 400, ",.0f"),
    _convergence,
    message(
        "A simulated VaR is itself a random number. With plain draws its error shrinks as 1 ÷ √n. "
        "Stratifying spreads the draws evenly over the distribution and does far better. More scenarios "
        "remove the luck, never the faults of the model."
    ),
    message("How many plain scenarios does it take to halve the error of 400?"),
    message(
        "About four times as many. Thirty runs measure the error only roughly, so the ratio you see will "
        "not be exactly two."
    ),
)


def _backtest(days: float) -> LessonOutcome:
    from scipy.special import bdtr

    count = int(days)
    yellow = traffic_light(0, count, 0.99).first_yellow
    exceptions = np.arange(round(0.02 * count + 4 * math.sqrt(0.02 * count)) + 1)
    right, wrong = (bdtr(exceptions, count, rate) for rate in (0.01, 0.02))
    return LessonOutcome(
        message(
            "In {days} days, the green zone ends at {last} exceptions. A right model falls outside it "
            "**{fails:.1%}** of the time, and the wrong one stays inside **{passes:.1%}** of the time.",
            days=count,
            last=yellow - 1,
            fails=1 - right[yellow - 1],
            passes=wrong[yellow - 1],
        ),
        LessonAxis(message("Number of exceptions")),
        LessonAxis(message("Probability"), ".1%"),
        exceptions,
        (
            ChartSeries(message("Right model: 1% of days"), np.diff(right, prepend=0), "bars"),
            ChartSeries(message("Wrong model: 2% of days"), np.diff(wrong, prepend=0), "points", "loss"),
        ),
        (yellow - 0.5, message("End of the green zone")),
    )


BACKTEST = Lesson(
    message("When a backtest misleads"),
    message(
        "Two models both claim a 99% VaR. One is right; the other is exceeded twice as often as it should "
        "be. The Basel traffic light judges them by their exceptions."
    ),
    Dial(message("Days tested"), steps(250, 2500, 250), 250, ",.0f"),
    _backtest,
    message(
        "Exceptions are rare, so a year holds little evidence. Any cut-off condemns some right models and "
        "clears some wrong ones. Only more days, or a lower confidence, can make both mistakes rare."
    ),
    message("How many days does it take before the wrong model passes less than 5% of the time?"),
    message(
        "Between six and seven years of trading days. Few portfolios or models stay the same for that long."
    ),
)
