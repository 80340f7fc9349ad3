"""Each backtest statistic, from the counts to the verdict."""

from collections.abc import Iterator

from riskcore.backtest.capital import AVERAGED_DAYS, BASE_MULTIPLIER, StressedVars, basel_capital
from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.stats.coverage import SIGNIFICANCE, HypothesisTest
from riskcore.backtest.traffic_light import BASEL_DAYS, RED_FROM, YELLOW_FROM, ZONE_LABELS
from riskcore.derivations.hypothesis_tests import derivation
from riskcore.derivations.steps import Step, added, answer, equation, equations, product, step, term, tex
from riskcore.errors import InputError
from riskcore.text import Message, message


def backtest_steps(backtest: Backtest, method: str) -> list[Step]:
    """The derivation of one method's backtest, test by test."""
    record = backtest[method]
    return [
        _counts(record),
        _traffic_light(record),
        *(_test(record, name) for name in record.tests),
        _quantile_loss(record),
        *capital_steps(backtest, method),
    ]


def _counts(record: MethodBacktest) -> Step:
    exceptions, observations = tex(record.exceptions), tex(record.observations)
    return step(
        message("Count the exceptions"),
        message(
            "The loss was above the VaR in x = {exceptions} of n = {count} periods. A right model has the "
            "probability p = {rest:level} of that in each.",
            exceptions=record.exceptions,
            count=record.observations,
            rest=1 - record.confidence,
        ),
        equations(
            (
                r"\mathrm{E}[x]",
                r"n\,p",
                product(record.observations, 1 - record.confidence),
                tex(record.expected_exceptions),
            ),
            (
                r"\hat p",
                r"\frac{x}{n}",
                rf"\frac{{{exceptions}}}{{{observations}}}",
                tex(record.exception_rate),
            ),
        ),
    )


def _traffic_light(record: MethodBacktest) -> Step:
    light, count = record.traffic_light, record.observations
    terms = rf"\binom{{{count}}}{{k}}\,{tex(1 - record.confidence)}^k \times {tex(record.confidence)}^{{{count} - k}}"
    return step(
        message("Basel traffic light"),
        message("How likely is a right model to have this many exceptions or fewer?"),
        equation(
            rf"P(X \le {record.exceptions})",
            rf"\sum_{{k=0}}^{{{record.exceptions}}} {terms}",
            tex(light.probability),
        ),
        message(
            "Yellow starts where that reaches {yellow:level}, here at x = {first_yellow}, and red at "
            "{red:level}, here at x = {first_red}. Zone: **{zone}**.",
            yellow=YELLOW_FROM,
            red=RED_FROM,
            first_yellow=light.first_yellow,
            first_red=light.first_red,
            zone=ZONE_LABELS[light.zone],
        ),
    )


def _test(record: MethodBacktest, name: str) -> Step:
    verdict = record.tests[name]
    hypothesis = message("Hypothesis: {hypothesis}", hypothesis=verdict.hypothesis)
    if verdict.obstacle:
        return step(
            verdict.label,
            hypothesis,
            message("This test could not be made. {reason}", reason=verdict.obstacle),
        )
    finding = verdict.finding if verdict.rejected else None
    return step(verdict.label, hypothesis, *derivation(record, name), _conclusion(verdict), finding)


def _conclusion(verdict: HypothesisTest) -> Message:
    facts = {"p": verdict.p_value, "level": SIGNIFICANCE}
    if verdict.rejected:
        return message(
            "The p-value, {p:.3g}, is below {level:level}: the hypothesis is **rejected**.", **facts
        )
    return message(
        "The p-value, {p:.3g}, is not below {level:level}: the hypothesis is **not rejected**.", **facts
    )


def _quantile_loss(record: MethodBacktest) -> Step:
    losses = record.quantile_losses
    return step(
        message("Quantile loss"),
        message(
            "Methods are ranked by this score, in which I is 1 for an exception and 0 otherwise. It charges "
            "much for a loss beyond the VaR, and a little for a VaR larger than needed."
        ),
        equation(
            r"\frac{1}{n} \sum_t (p - I_t)(\Delta V_t + \mathrm{VaR}_t)",
            rf"\frac{{{added(len(losses), lambda row: tex(losses[row]))}}}{{{tex(len(losses))}}}",
            answer(record.quantile_loss),
        ),
    )


def capital_steps(backtest: Backtest, method: str, stressed: StressedVars | None = None) -> Iterator[Step]:
    """The derivation of the Basel capital, with a second line for a `stressed` VaR."""
    try:
        capital = basel_capital(backtest, method)
    except InputError:
        # Basel defines it for one confidence, horizon and length of record only.
        return
    multiplied = rf"({tex(BASE_MULTIPLIER)} + {tex(capital.plus_factor)}) \times {term(capital.average_var)}"
    yield step(
        message("Basel capital"),
        message(
            "Exceptions in the last {days} days: {count}, which gives a plus factor of {plus:.2f}. Both "
            "VaRs are daily ones times √10: the latest, and the average of the last {averaged} days.",
            days=BASEL_DAYS,
            count=capital.exceptions,
            plus=capital.plus_factor,
            averaged=AVERAGED_DAYS,
        ),
        equation(
            "K",
            rf"\max({tex(capital.latest_var)};\; {multiplied};\; 0)",
            answer(capital.amount),
        ),
        *(departure.text for departure in capital.departures),
    )
    if stressed is None:
        return
    multiplied = rf"{tex(capital.multiplier)} \times {term(stressed.average_var)}"
    charge = capital.stressed_amount(stressed)
    yield step(
        message("Stressed VaR"),
        message(
            "Basel 2.5 adds the same formula on the stressed VaR: historical simulation on the daily changes from "
            "{start} to {end}, times √10.",
            start=stressed.start,
            end=stressed.end,
        ),
        equation("K_s", rf"\max({tex(stressed.latest_var)};\; {multiplied};\; 0)", answer(charge)),
        equation("K + K_s", f"{tex(capital.amount)} + {term(charge)}", answer(capital.total(stressed))),
    )
