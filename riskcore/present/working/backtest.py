"""Each backtest statistic, from the counts to the verdict."""

from collections.abc import Callable, Iterable, Iterator

from riskcore.backtest.coverage import SIGNIFICANCE, Verdict
from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.traffic_light import RED_FROM, YELLOW_FROM, ZONE_LABELS
from riskcore.present.tables import Table
from riskcore.present.working.steps import Formula, Part, Step, equation, equations, product, step, term, tex
from riskcore.text import Message, _, message


def backtest_steps(backtest: Backtest, method: str) -> list[Step]:
    record = backtest[method]
    return [
        _counts(record),
        _traffic_light(record),
        *(verdict_step(record, name, verdict) for name, verdict in record.tests.items()),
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


def verdict_step(record: MethodBacktest, name: str, verdict: Verdict) -> Step:
    return step(
        verdict.label,
        message("Hypothesis: {hypothesis}", hypothesis=verdict.hypothesis),
        *DERIVATIONS.get(name, _statistic)(record, verdict),
        _conclusion(verdict),
    )


def _conclusion(verdict: Verdict) -> Message:
    facts = {"p": verdict.p_value, "level": SIGNIFICANCE}
    if verdict.rejected:
        return message(
            "The p-value, {p:.3g}, is below {level:level}: the hypothesis is **rejected**.", **facts
        )
    return message(
        "The p-value, {p:.3g}, is not below {level:level}: the hypothesis is **not rejected**.", **facts
    )


def _statistic(record: MethodBacktest, verdict: Verdict) -> Iterator[Part]:
    yield message("The statistic is {statistic}.", statistic=verdict.statistic)


def _trials(hits: int, misses: int, probability: float | None = None) -> str:
    """A log-likelihood written out, leaving out the terms that count nothing."""
    chance = hits / max(hits + misses, 1) if probability is None else probability
    terms = [
        rf"{tex(count)} \times \ln({tex(share)})"
        for count, share in ((hits, chance), (misses, 1 - chance))
        if count
    ]
    return " + ".join(terms) or "0"


def _tail_area(verdict: Verdict) -> Formula:
    return equation(
        rf"P(\chi^2_{{{verdict.working['degrees']}}} \ge {tex(verdict.statistic)})", tex(verdict.p_value)
    )


def _ratio(verdict: Verdict) -> tuple[str, ...]:
    difference = f"{tex(verdict.working['free'])} - {term(verdict.working['restricted'])}"
    return r"\mathrm{LR}", r"2\,(\ell_1 - \ell_0)", rf"2 \times ({difference})", tex(verdict.statistic)


def _kupiec(record: MethodBacktest, verdict: Verdict) -> Iterator[Part]:
    hits, misses = record.exceptions, record.observations - record.exceptions
    yield message("ℓ₀ is the log-likelihood of the record at the promised rate, and ℓ₁ at the observed one.")
    yield equations(
        (
            r"\ell_0",
            r"x \ln p + (n - x) \ln(1 - p)",
            _trials(hits, misses, 1 - record.confidence),
            tex(verdict.working["restricted"]),
        ),
        (
            r"\ell_1",
            r"x \ln \hat p + (n - x) \ln(1 - \hat p)",
            _trials(hits, misses),
            tex(verdict.working["free"]),
        ),
        _ratio(verdict),
    )
    yield _tail_area(verdict)


def _independence(record: MethodBacktest, verdict: Verdict) -> Iterator[Part]:
    n00, n01, n10, n11 = verdict.working["transitions"]
    yield Table.of(
        (_("Period before"), [_("No exception"), _("Exception")]),
        (_("Then no exception"), [n00, n10]),
        (_("Then an exception"), [n01, n11]),
    )
    yield message(
        "ℓ₀ is the log-likelihood with one rate of exceptions for both rows, and ℓ₁ with each row's own."
    )
    yield equations(
        (r"\ell_0", _trials(n01 + n11, n00 + n10), tex(verdict.working["restricted"])),
        (r"\ell_1", f"{_trials(n01, n00)} + {_trials(n11, n10)}", tex(verdict.working["free"])),
        _ratio(verdict),
    )
    yield _tail_area(verdict)


def _conditional_coverage(record: MethodBacktest, verdict: Verdict) -> Iterator[Part]:
    both = " + ".join(tex(record.tests[name].statistic) for name in ("kupiec", "independence"))
    yield message("The statistic is Kupiec's plus that of independence.")
    yield equation(r"\mathrm{LR}", both, tex(verdict.statistic))
    yield _tail_area(verdict)


DERIVATIONS: dict[str, Callable[[MethodBacktest, Verdict], Iterable[Part]]] = {
    "kupiec": _kupiec,
    "independence": _independence,
    "conditional_coverage": _conditional_coverage,
}
