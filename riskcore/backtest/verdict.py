"""One verdict from all the tests: can this model be trusted, and if not, which to use.

A right model often fails one of ten tests at 5%, so the significance levels here are stricter than each
test's own. The rule that combines them is our own.
"""

import math
from dataclasses import dataclass

import scipy

from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.stats.coverage import SPREAD_OUT, TOO_FEW, TOO_MANY
from riskcore.backtest.traffic_light import BASEL_DAYS, ZONE_LABELS
from riskcore.text import Message, message, plural

# The significance level for too many exceptions, and for too few; then that for each of the other tests.
COUNT_BAR, OTHER_BAR = 0.025, 0.005
# This many tests rejecting at their own 5% call for watching.
SEVERAL = 3
# The shortest record that can earn trust: Basel's 250 days at 99% just do.
MIN_EXPECTED, MIN_FORECASTS = 2.5, 100
# Where the true rate of exceptions might be this many times the promised one, the verdict says so.
UNCERTAIN_RATE = 2

TIMING_TESTS = ("independence", "duration")
# These also react to the count, so they add nothing once the count is known to be off.
JOINT_TESTS = ("conditional_coverage", "between_failures", "dynamic_quantile")
SHORTFALL_TESTS = ("es_conditional", "es_unconditional")

# From the best to the worst.
STATUS_LABELS = {
    "trusted": message("Trusted"),
    "watch": message("To be watched"),
    "cautious": message("Too cautious"),
    "unproven": message("Not proven"),
    "rejected": message("Not trusted"),
}


@dataclass(frozen=True)
class ModelVerdict:
    """Whether a VaR model can be trusted, why, and what to use instead.

    `status` is a key of STATUS_LABELS. `headline` and `advice` have Markdown's bold marks.

    `alternative` is the method to use instead, if one of the backtest's did better.
    """

    method: str
    status: str
    headline: Message
    reasons: tuple[Message, ...]
    alternative: str | None = None
    advice: Message | None = None

    @property
    def label(self) -> Message:
        """The status in a word or two."""
        return STATUS_LABELS[self.status]

    @property
    def sentences(self) -> tuple[Message, ...]:
        """The headline, the reasons and the advice, in the order in which they are read."""
        return (self.headline, *self.reasons, *([self.advice] if self.advice else []))


def judge(backtest: Backtest, method: str | None = None) -> ModelVerdict:
    """The verdict on one method, by default the first."""
    result = backtest[method] if method else backtest.results[0]
    status, reasons = weigh_evidence(result)
    alternative, advice = _advice(backtest, result, status)
    headline = _headline(backtest, result, status)
    return ModelVerdict(result.method, status, headline, tuple(reasons), alternative, advice)


def weigh_evidence(result: MethodBacktest) -> tuple[str, list[Message]]:
    """The status that a record earns, a key of STATUS_LABELS, and the reasons for it."""
    if not result.days["pnl"].any():
        return "unproven", [message("The P&L is zero throughout, so there is nothing to test.")]
    count = result.tests["binomial"].working
    too_many, too_few = count["at_least"] < COUNT_BAR, count["at_most"] < COUNT_BAR
    faults = [TOO_MANY] if too_many else []
    faults += _recent_record(result, "red") + _findings(result, TIMING_TESTS)
    if not (faults or too_few):
        faults = _findings(result, JOINT_TESTS)
    if faults:
        return "rejected", faults + _findings(result, SHORTFALL_TESTS[:1])
    rejecting = [test.label for test in result.tests.values() if test.rejected]
    if result.observations < (needed := forecasts_needed(result.confidence)):
        short = message(
            "A verdict at {confidence:level} needs at least {needed} forecasts. "
            "Use more history or a lower confidence.",
            confidence=result.confidence,
            needed=needed,
        )
        so_far = [message("Failed so far: {tests}.", tests=rejecting)] if rejecting else []
        return "unproven", [*so_far, short]
    if too_few:
        return "cautious", [TOO_FEW, *_findings(result, SHORTFALL_TESTS[:1])]
    if not result.exceptions:
        return "unproven", [
            message(
                "With no exception, most tests cannot be made, and the VaR may be higher than it need be."
            )
        ]
    doubts = _findings(result, SHORTFALL_TESTS)
    if result.zone != "green":
        doubts.insert(0, message("That is on the high side, though a right model can be this unlucky."))
    if not doubts and len(rejecting) >= SEVERAL:
        doubts = [message("Several tests reject it, though none decisively: {tests}.", tests=rejecting)]
    return ("watch", doubts) if doubts else ("trusted", _caveats(result, rejecting))


def forecasts_needed(confidence: float) -> int:
    """The fewest forecasts on which a model can be trusted at this confidence: 250 at 99%."""
    return max(math.ceil(round(MIN_EXPECTED / (1 - confidence), 6)), MIN_FORECASTS)


def _findings(result: MethodBacktest, names: tuple[str, ...]) -> list[Message]:
    """What the most decisive of these tests found, if any is decisive."""
    rejected = [result.tests[name] for name in names if result.tests[name].rejected]
    rejected.sort(key=lambda test: test.p_value)
    decisive = (test.finding for test in rejected if test.p_value < OTHER_BAR)
    return [finding for finding in decisive if finding and finding != SPREAD_OUT][:1]


def _recent_record(result: MethodBacktest, zone: str) -> list[Message]:
    """A sentence if the latest forecasts are in this zone: good years must not hide a broken model."""
    if result.observations <= BASEL_DAYS or result.recent_zone != zone:
        return []
    return [
        message(
            "The last {span} forecasts alone had {count} exceptions (Basel zone: {zone}).",
            span=BASEL_DAYS,
            count=result.recent_exceptions,
            zone=ZONE_LABELS[zone],
        )
    ]


def _caveats(result: MethodBacktest, rejecting: list[Message]) -> list[Message]:
    caveats = _recent_record(result, "yellow")
    if rejecting:
        caveats.append(
            message(
                "Rejects at 5%: {tests}. That is too little to condemn it, since a right model often fails a "
                "test or two.",
                tests=rejecting,
            )
        )
    highest = float(scipy.special.bdtri(result.exceptions, result.observations, 0.05))
    if highest > UNCERTAIN_RATE * (1 - result.confidence):
        caveats.append(
            message(
                "A record this short cannot rule out a true rate of exceptions as high as {rate:.1%}.",
                rate=highest,
            )
        )
    return caveats


def _headline(backtest: Backtest, result: MethodBacktest, status: str) -> Message:
    record = plural(
        "At {confidence:level} over {horizon}, the loss exceeded the VaR once in {periods}, "
        "against {expected:,.1f} expected.",
        "At {confidence:level} over {horizon}, the loss exceeded the VaR {count} times in {periods}, "
        "against {expected:,.1f} expected.",
        result.exceptions,
        confidence=result.confidence,
        horizon=backtest.horizon,
        periods=backtest.periods(result.observations),
        expected=result.expected_exceptions,
    )
    facts = {"method": result.label, "record": record}
    rejecting = sum(bool(test.rejected) for test in result.tests.values())
    if status == "unproven" and rejecting >= SEVERAL:
        return message(
            "**The record is too short for a verdict, but {count} of {total} tests already reject** “{method}”. "
            "{record}",
            count=rejecting,
            total=len(result.tests),
            **facts,
        )
    return {
        "trusted": message("“{method}” **can be trusted**. {record}", **facts),
        "watch": message("“{method}” **can be used, but watch it**. {record}", **facts),
        "cautious": message("“{method}” **is too cautious**. {record}", **facts),
        "unproven": message("**This record is not enough to judge** “{method}”. {record}", **facts),
        "rejected": message("“{method}” **cannot be trusted**. {record}", **facts),
    }[status]


def _advice(backtest: Backtest, result: MethodBacktest, status: str) -> tuple[str | None, Message | None]:
    others = [other for other in backtest.results if other is not result]
    if status in ("trusted", "unproven") or not others:
        return None, None
    statuses = {other.method: weigh_evidence(other)[0] for other in others}
    for wanted in ("trusted", "watch", "cautious") if status == "rejected" else ("trusted",):
        if fit := [other for other in others if statuses[other.method] == wanted]:
            best = min(fit, key=lambda other: other.quantile_loss)
            facts = {"method": best.label}
            if wanted == "cautious":
                advice = message("**Use “{method}” instead**: it errs on the safe side.", **facts)
            elif wanted == "watch":
                advice = message("**Use “{method}” instead**, and watch it: it held better.", **facts)
            elif status == "rejected":
                advice = message("**Use “{method}” instead**: it held over the same dates.", **facts)
            else:
                advice = message("**Consider “{method}”**: it held over the same dates.", **facts)
            return best.method, advice
    return None, message(
        "No other method tested earned a better verdict: {methods}.",
        methods=[other.label for other in others],
    )
