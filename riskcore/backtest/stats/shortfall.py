"""Acerbi and Székely's tests of the expected shortfall (2014). A negative Z says that the ES is too low.

Their p-values need each day's whole tail, and a record has only its VaR and ES. So the loss beyond the VaR is
drawn from a generalised Pareto distribution whose mean is that day's ES − VaR.

That choice of tail is our own.

References
----------
Acerbi and Székely (2014), Back-testing Expected Shortfall, Risk 27(11).
"""

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.backtest.stats.coverage import NO_EXCEPTIONS, HypothesisTest
from riskcore.backtest.stats.simulated_p_values import RECORDS, SEED, simulate_null_hits, simulated_p_value
from riskcore.text import Message, message

# The tail of a Student-t with 5 degrees of freedom. Under thinner tails the tests reject less than they may.
TAIL_INDEX = 0.2


def conditional(pnl: Floats, var: Floats, es: Floats | None) -> HypothesisTest:
    """The test of the ES given an exception: Z₁ = 1 − Σₜ Iₜ lossₜ / ESₜ ÷ Σₜ Iₜ, where Iₜ marks exceptions."""
    label = message("Acerbi-Székely Z1")
    hypothesis = message("When the VaR is exceeded, the loss is on average no larger than the ES.")
    if obstacle := _obstacle(pnl, var, es):
        return HypothesisTest.impossible(label, hypothesis, obstacle)
    assert es is not None
    days = np.flatnonzero(-pnl > var)
    ratios = -pnl[days] / es[days]
    simulated = _drawn_ratios(np.tile(days, (RECORDS, 1)), var, es).mean(axis=1)
    return HypothesisTest(
        label,
        hypothesis,
        float(1 - ratios.mean()),
        simulated_p_value(ratios.mean(), simulated),
        {"ratios": ratios, "mean_ratio": float(ratios.mean())},
        message("Losses beyond the VaR were on average {ratio:.2f} times the ES.", ratio=ratios.mean()),
        basis="simulated",
    )


def unconditional(pnl: Floats, var: Floats, es: Floats | None, confidence: float) -> HypothesisTest:
    """The test of the number and size of exceptions together: Z₂ = 1 − Σₜ Iₜ lossₜ / ESₜ ÷ n (1 − c)."""
    label = message("Acerbi-Székely Z2")
    hypothesis = message(
        "Losses beyond the VaR, in number and size together, are within what the ES implies."
    )
    if obstacle := _obstacle(pnl, var, es):
        return HypothesisTest.impossible(label, hypothesis, obstacle)
    assert es is not None
    ratios, expected = (-pnl / es)[-pnl > var], len(pnl) * (1 - confidence)
    records = simulate_null_hits(len(pnl), confidence)
    # Like the record under test, those it is compared with have an exception.
    simulated = records.totals(_drawn_ratios(records.days, var, es))[records.totals() > 0]
    critical = 1 - float(np.quantile(simulated, 0.95)) / expected if len(simulated) else np.nan
    return HypothesisTest(
        label,
        hypothesis,
        float(1 - ratios.sum() / expected),
        simulated_p_value(ratios.sum(), simulated),
        {"ratios": ratios, "expected": expected, "critical": critical},
        message(
            "Losses beyond the VaR add up to {ratio:.2f} times what the ES implies.",
            ratio=ratios.sum() / expected,
        ),
        basis="simulated",
    )


def _obstacle(pnl: Floats, var: Floats, es: Floats | None) -> Message | None:
    if es is None:
        return message("It needs the ES of each period, in a column named es.")
    if not (-pnl > var).any():
        return NO_EXCEPTIONS
    if (es <= 0).any() or (es < var).any():
        return message("It needs an ES that is above zero and no smaller than the VaR in every period.")
    return None


def _drawn_ratios(days: Integers, var: Floats, es: Floats) -> Floats:
    """Loss / ES for an exception on each of these days, if the forecasts were right."""
    excess = np.random.default_rng(SEED + 1).pareto(1 / TAIL_INDEX, days.shape) * (1 / TAIL_INDEX - 1)
    share = (var / es)[days]
    return share + (1 - share) * excess
