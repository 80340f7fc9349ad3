"""How each test's statistic and p-value come about."""

from collections.abc import Callable, Iterable, Iterator

from riskcore.backtest.result import MethodBacktest
from riskcore.backtest.stats.coverage import HypothesisTest
from riskcore.backtest.stats.simulated_p_values import RECORDS
from riskcore.derivations.steps import (
    MAX_ROWS,
    Formula,
    Part,
    added,
    equation,
    equations,
    precise,
    product,
    tex,
)
from riskcore.present.common.table import Table
from riskcore.text import Message, _, message


def derivation(record: MethodBacktest, name: str) -> Iterable[Part]:
    """The sentences, formulas and tables that lead to the statistic and p-value of the test `name`."""
    return DERIVATIONS[name](record, record.tests[name])


def _log_likelihood(hits: int, misses: int, probability: float | None = None) -> str:
    """A log-likelihood written out, leaving out the terms that count nothing."""
    p = hits / max(hits + misses, 1) if probability is None else probability
    terms = [
        rf"{tex(count)} \times \ln({tex(share)})" for count, share in ((hits, p), (misses, 1 - p)) if count
    ]
    return " + ".join(terms) or "0"


def _chi_square_tail(test: HypothesisTest) -> Formula:
    return equation(rf"P(\chi^2_{{{test.working['degrees']}}} \ge {tex(test.statistic)})", tex(test.p_value))


def _likelihood_ratio(test: HypothesisTest) -> tuple[str, ...]:
    difference = f"{precise(test.working['free'])} - {precise(test.working['restricted'])}"
    return r"\mathrm{LR}", r"2\,(\ell_1 - \ell_0)", rf"2 \times ({difference})", tex(test.statistic)


def _kupiec(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    hits, misses = record.exceptions, record.observations - record.exceptions
    yield message("ℓ₀ is the log-likelihood of the record at the promised rate, and ℓ₁ at the observed one.")
    yield equations(
        (
            r"\ell_0",
            r"x \ln p + (n - x) \ln(1 - p)",
            _log_likelihood(hits, misses, 1 - record.confidence),
            tex(test.working["restricted"]),
        ),
        (
            r"\ell_1",
            r"x \ln \hat p + (n - x) \ln(1 - \hat p)",
            _log_likelihood(hits, misses),
            tex(test.working["free"]),
        ),
        _likelihood_ratio(test),
    )
    yield _chi_square_tail(test)


def _independence(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    n00, n01, n10, n11 = test.working["transitions"]
    yield Table.of(
        (_("Period before"), [_("No exception"), _("Exception")]),
        (_("Then no exception"), [n00, n10]),
        (_("Then an exception"), [n01, n11]),
    )
    yield message(
        "ℓ₀ is the log-likelihood with one rate of exceptions for both rows, and ℓ₁ with each row's own."
    )
    yield equations(
        (r"\ell_0", _log_likelihood(n01 + n11, n00 + n10), tex(test.working["restricted"])),
        (r"\ell_1", f"{_log_likelihood(n01, n00)} + {_log_likelihood(n11, n10)}", tex(test.working["free"])),
        _likelihood_ratio(test),
    )
    yield _chi_square_tail(test)


def _conditional_coverage(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    both = " + ".join(tex(record.tests[name].statistic) for name in ("kupiec", "independence"))
    yield message("The statistic is Kupiec's plus that of independence.")
    yield equation(r"\mathrm{LR}", both, tex(test.statistic))
    yield _chi_square_tail(test)


def _binomial(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    yield equations(
        ("P(X = k)", r"\binom{n}{k}\,p^k (1 - p)^{n - k}"),
        (rf"P(X \le {record.exceptions})", tex(test.working["at_most"])),
        (rf"P(X \ge {record.exceptions})", tex(test.working["at_least"])),
    )
    yield message(
        "The p-value adds up the probabilities of all the counts, high or low, that are no likelier than "
        "the one observed."
    )


def _wait_ratio(wait: int, confidence: float) -> str:
    best = rf"\frac{{1}}{{{wait}}} \left(1 - \frac{{1}}{{{wait}}}\right)^{{{wait - 1}}}"
    promised = rf"{tex(1 - confidence)} \times {tex(confidence)}^{{{wait - 1}}}"
    return rf"2 \ln \frac{{{best}}}{{{promised}}}"


def _first_failure(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    wait = test.working["wait"]
    yield message(
        "The first exception came in period {wait}. The statistic compares how likely that wait is at the "
        "rate that suits it best and at the promised rate.",
        wait=wait,
    )
    yield equation(r"\mathrm{LR}", _wait_ratio(wait, record.confidence), tex(test.statistic))
    yield message(
        "The p-value is the exact probability of a wait with a statistic at least as large, given that "
        "there was an exception."
    )
    yield _approximation(test)


def _between_failures(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    waits, ratios = test.working["waits"], test.working["ratios"]
    yield message(
        "Each wait for an exception gets the same statistic as the first, and they are added up. The table "
        "shows the earliest."
    )
    yield Table.of(
        (_("Exception"), record.days.index[record.days["exception"]][:MAX_ROWS]),
        (_("Periods waited"), waits[:MAX_ROWS]),
        ("LR", ratios[:MAX_ROWS], "number"),
    )
    yield equations(
        (r"\mathrm{LR}_1", _wait_ratio(int(waits[0]), record.confidence), tex(ratios[0])),
        (r"\mathrm{LR}", added(len(ratios), lambda row: tex(ratios[row])), tex(test.statistic)),
    )
    yield from _simulated(test)


def _duration(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    yield message(
        "A Weibull distribution is fitted to the waits D between exceptions. Its best shape is b = {shape}: "
        "1 means no memory, and less than 1 means bunches. ℓ₀ is the log-likelihood at b = 1, and ℓ₁ at the "
        "best b.",
        shape=test.working["shape"],
    )
    yield equations(("f(D)", r"a^b\,b\,D^{b - 1} e^{-(aD)^b}"), _likelihood_ratio(test))
    yield from _simulated(test)


def _dynamic_quantile(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    lags = test.working["lags"]
    yield message(
        "H is 1 − p in a period with an exception and −p in any other. It is regressed on the columns X "
        "below. Under a right model, every coefficient b is near zero."
    )
    names = [
        _("Constant"),
        _("Standardised VaR"),
        *(_("Exception at lag {lag}", lag=lag) for lag in range(1, lags + 1)),
    ]
    yield Table.of(("X", names), ("b", test.working["coefficients"], ".6f"))
    p, q = 1 - record.confidence, record.confidence
    explained = tex(test.statistic * p * q)
    yield equation(
        r"\mathrm{DQ}",
        r"\frac{b^{\top} X^{\top} X\,b}{p\,(1 - p)}",
        rf"\frac{{{explained}}}{{{product(p, q)}}}",
        tex(test.statistic),
    )
    yield from _simulated(test)


def _shortfall(test: HypothesisTest, name: str, symbol: str, divisor: float) -> Iterator[Part]:
    ratios = test.working["ratios"]
    yield equation(
        name,
        rf"1 - \frac{{\sum R}}{{{symbol}}}",
        rf"1 - \frac{{{added(len(ratios), lambda row: tex(ratios[row]))}}}{{{tex(divisor)}}}",
        tex(test.statistic),
    )
    yield from _simulated(test)


def _es_conditional(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    yield message(
        "R is each exception's loss divided by the ES forecast for it. If the ES is right, R averages 1 and "
        "Z₁ is near zero; below zero, the ES is too low."
    )
    yield from _shortfall(test, "Z_1", "x", record.exceptions)


def _es_unconditional(record: MethodBacktest, test: HypothesisTest) -> Iterator[Part]:
    yield message(
        "The same ratios are divided by the expected number of exceptions instead, so that too many of them "
        "also push Z₂ below zero."
    )
    yield from _shortfall(test, "Z_2", r"n\,p", test.working["expected"])


def _simulated(test: HypothesisTest) -> Iterator[Part]:
    yield message(
        "The p-value compares this record with {count} simulated under the hypothesis: it is the share at "
        "least as extreme.",
        count=RECORDS,
    )
    if "asymptotic_p_value" in test.working:
        yield _approximation(test)


def _approximation(test: HypothesisTest) -> Message:
    return message(
        "A textbook's χ² table (degrees of freedom: {degrees}) would give {p:.3g}, which is unreliable with "
        "few exceptions.",
        degrees=test.working["degrees"],
        p=test.working["asymptotic_p_value"],
    )


DERIVATIONS: dict[str, Callable[[MethodBacktest, HypothesisTest], Iterable[Part]]] = {
    "kupiec": _kupiec,
    "independence": _independence,
    "conditional_coverage": _conditional_coverage,
    "binomial": _binomial,
    "first_failure": _first_failure,
    "between_failures": _between_failures,
    "duration": _duration,
    "dynamic_quantile": _dynamic_quantile,
    "es_conditional": _es_conditional,
    "es_unconditional": _es_unconditional,
}
