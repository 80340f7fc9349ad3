"""What the diagnostics mean for the choice of method and for the square-root-of-time rule."""

import math
from dataclasses import dataclass
from datetime import date

from riskcore.analytics.diagnostics import Diagnostics
from riskcore.backtest.stats.coverage import HypothesisTest
from riskcore.engine.measures import MIN_IN_TAIL, tail_size
from riskcore.present.common.filled import with_filled_share
from riskcore.text import Message, formats, message

# On fewer changes, finding nothing shows little.
MIN_TO_CONFIRM = 100
# Excess kurtosis under this, after scaling by volatility, barely moves a 99% VaR.
SLIGHT_KURTOSIS = 0.5

ANSWER_LABELS = {
    "holds": message("Plausible"),
    "fails": message("No"),
    "unknown": message("Too few data"),
}


@dataclass(frozen=True)
class AssumptionFinding:
    """What the data says about one of the textbook assumptions, and what follows for the VaR.

    One assumption. `answer` is a key of ANSWER_LABELS; `evidence` has Markdown's bold marks.
    """

    question: Message
    answer: str
    figure: Message
    evidence: tuple[Message, ...]
    for_method: Message
    for_horizon: Message


def basis(diagnostics: Diagnostics, since: date) -> Message:
    """The changes that were examined, in words.

    `since` is the date of the first price, from which every page dates its window.
    """
    facts = {
        "count": diagnostics.count,
        "period": diagnostics.frequency.span(1),
        "first": since,
        "last": diagnostics.changes.index[-1],
    }
    if diagnostics.unit == "money":
        text = message(
            "The P&L of today's positions under each of {count} changes over {period}, with prices from "
            "{first} to {last}.",
            **facts,
        )
        return with_filled_share(text, float(diagnostics.filled_shares.mean()))
    return message(
        "The {count} changes of {name} over {period}, with data from {first} to {last}.",
        name=diagnostics.changes.name,
        **facts,
    )


def _answer(diagnostics: Diagnostics, test: HypothesisTest) -> str:
    if test.rejected:
        return "fails"
    return "unknown" if test.obstacle or diagnostics.count < MIN_TO_CONFIRM else "holds"


def _undecided(question: Message, figure: Message, *evidence: Message) -> AssumptionFinding:
    return AssumptionFinding(
        question,
        "unknown",
        figure,
        (message("**This history is too short to tell.**"), *evidence),
        message("It gives no ground for preferring one. Compare several, or load more history."),
        message("The rule is neither confirmed nor refuted."),
    )


def normality(diagnostics: Diagnostics) -> AssumptionFinding:
    """Whether the changes are normal, by the Jarque-Bera test."""
    question, answer = message("Normal distribution?"), _answer(diagnostics, diagnostics.tests["jarque_bera"])
    moments = {"skewness": diagnostics.skewness, "kurtosis": diagnostics.excess_kurtosis}
    figure = message("Skewness {skewness:.2f}, excess kurtosis {kurtosis:.2f}", **moments)
    evidence = [
        message(
            "The skewness is {skewness:.2f} and the excess kurtosis {kurtosis:.2f}; a normal distribution has 0 "
            "for both. Negative skewness means larger falls than rises, and positive kurtosis fat tails.",
            **moments,
        )
    ]
    confidence = diagnostics.settings.confidence
    if tail_size(diagnostics.count, confidence) >= MIN_IN_TAIL and confidence >= 0.9:
        fall, rise = diagnostics.tail_ratios
        evidence.append(
            message(
                "At {confidence:level}, the fall is {fall:.2f} times the normal one, and the rise {rise:.2f} times.",
                confidence=confidence,
                fall=fall,
                rise=rise,
            )
        )
    if answer == "unknown":
        return _undecided(question, figure, *evidence)
    if answer == "holds":
        return AssumptionFinding(
            question,
            answer,
            figure,
            (message("**The changes look normal.**"), *evidence),
            message(
                "Delta-normal and Monte Carlo suit this period, though a calm period can hide fat tails."
            ),
            message("Sums of independent normal changes are normal, so the shape does not upset the rule."),
        )
    return AssumptionFinding(
        question,
        answer,
        figure,
        (message("**The changes are not normal.**"), *evidence),
        message(
            "Delta-normal and Monte Carlo tend to understate the ES, and the VaR at 99% and above. Prefer a "
            "method that takes its tail from the data, such as the recommended one or historical simulation."
        )
        if diagnostics.excess_kurtosis > 0
        else message(
            "The tails are not fat, but a normal curve misplaces them. Prefer a method that takes its tail "
            "from the data, such as the recommended one or historical simulation."
        ),
        message(
            "Sums of many changes are closer to normal, so the rule carries the one-period shape too far. "
            "With fat tails it tends to overstate a long-horizon VaR at high confidence."
        ),
    )


def steady_volatility(diagnostics: Diagnostics) -> AssumptionFinding:
    """Whether the volatility is constant, by the Ljung-Box test on the squared changes."""
    test, question = diagnostics.tests["ljung_box_squares"], message("Steady volatility?")
    figure = message("Ljung-Box on squares: p-value {p_value}", p_value=formats.p_value(test.p_value))
    answer = _answer(diagnostics, test)
    if answer == "unknown":
        return _undecided(question, figure)
    if answer == "holds":
        return AssumptionFinding(
            question,
            answer,
            figure,
            (message("**No clusters of volatility show** in this period."),),
            message("Equal weights and plain historical simulation lose little against EWMA here."),
            message("Today's volatility is a fair guide to the whole horizon."),
        )
    evidence = [message("**Volatility comes in clusters**: there are calm spells and agitated ones.")]
    if diagnostics.excess_kurtosis > SLIGHT_KURTOSIS and not math.isnan(left := diagnostics.scaled_kurtosis):
        evidence.append(
            message(
                "Dividing each change by its EWMA volatility leaves an excess kurtosis of {left:.2f}, so EWMA "
                "alone does not make the changes normal.",
                left=left,
            )
            if left > SLIGHT_KURTOSIS
            else message(
                "Dividing each change by its EWMA volatility leaves an excess kurtosis of {left:.2f}, so the "
                "clusters explain most of the fat tails.",
                left=left,
            )
        )
    return AssumptionFinding(
        question,
        answer,
        figure,
        tuple(evidence),
        message(
            "Equal weights and plain historical simulation react late, so their exceptions come in bunches. "
            "Prefer EWMA weights or the recommended method."
        ),
        message(
            "Volatility drifts back to its usual level, so the rule understates the risk after a calm spell "
            "and overstates it after a storm."
        ),
    )


def square_root_of_time(diagnostics: Diagnostics) -> AssumptionFinding:
    """Whether volatility grows as √time, by the variance ratio test."""
    ratio, question = diagnostics.variance_ratio, message("Risk grows as √time?")
    facts = {"span": diagnostics.frequency.span(ratio.periods), "ratio": ratio.volatility_ratio}
    figure = message("Over {span}: {ratio:.2f} times the rule", **facts)
    evidence = [
        message(
            "The autocorrelations make the volatility over {span} {ratio:.2f} times what the "
            "square-root-of-time rule gives.",
            **facts,
        )
    ]
    answer = _answer(diagnostics, ratio.test)
    if answer == "unknown":
        return _undecided(question, figure, *evidence)
    if answer == "holds":
        if diagnostics.tests["robust_autocorrelation"].rejected:
            evidence.append(
                message("Some autocorrelations are significant, but together they do not move it.")
            )
        elif diagnostics.tests["ljung_box"].rejected:
            evidence.append(message("Ljung-Box rejects, but not once changing volatility is allowed for."))
        return AssumptionFinding(
            question,
            answer,
            figure,
            (message("**Past changes do not significantly alter how risk grows with time.**"), *evidence),
            message("Methods that treat successive changes as uncorrelated are adequate."),
            message("The gap is within chance, so the rule is a fair approximation for the volatility."),
        )
    persists = ratio.ratio > 1
    lead = (
        message("**Changes tend to continue**, as with trends or stale prices.")
        if persists
        else message(
            "**Changes tend to reverse**, as with noisy prices or markets that close at different times."
        )
    )
    return AssumptionFinding(
        question,
        answer,
        figure,
        (lead, *evidence),
        message(
            "For longer horizons, prefer historical simulation with overlapping changes, which keeps this."
        ),
        message("The rule understates the risk over longer horizons.")
        if persists
        else message("The rule overstates the risk over longer horizons."),
    )


def findings(diagnostics: Diagnostics) -> tuple[AssumptionFinding, ...]:
    """The findings on normality, steady volatility and the square-root-of-time rule, in that order."""
    return normality(diagnostics), steady_volatility(diagnostics), square_root_of_time(diagnostics)


def conclusion(diagnostics: Diagnostics) -> Message:
    """The answer in two sentences: which kind of method, and whether to scale by √time."""
    shape, volatility = normality(diagnostics).answer, steady_volatility(diagnostics).answer
    if shape == volatility == "fails":
        return message(
            "The changes are **not normal and their volatility comes in clusters**. Prefer the recommended "
            "method, which allows for both. {rule}",
            rule=_rule_in_short(diagnostics),
        )
    if shape == "fails":
        return message(
            "The changes are **not normal**. Prefer the recommended method or historical simulation to "
            "delta-normal and Monte Carlo. {rule}",
            rule=_rule_in_short(diagnostics),
        )
    if volatility == "fails":
        return message(
            "**Volatility comes in clusters.** Prefer EWMA weights or the recommended method to equal weights "
            "and historical simulation. {rule}",
            rule=_rule_in_short(diagnostics),
        )
    if shape == volatility == "holds":
        return message(
            "The changes **look normal, with a steady volatility**, so the textbook methods suit this period. "
            "{rule}",
            rule=_rule_in_short(diagnostics),
        )
    return message(
        "Nothing shows against normal changes with a steady volatility, but **there are too few data to "
        "confirm them**. {rule}",
        rule=_rule_in_short(diagnostics),
    )


def _rule_in_short(diagnostics: Diagnostics) -> Message:
    answer = square_root_of_time(diagnostics).answer
    if answer == "unknown":
        return message("The square-root-of-time rule cannot be judged.")
    if answer == "holds":
        return message("Autocorrelation gives no ground to drop the square-root-of-time rule.")
    if diagnostics.variance_ratio.ratio > 1:
        return message("The square-root-of-time rule understates the risk here.")
    return message("The square-root-of-time rule overstates the risk here.")
