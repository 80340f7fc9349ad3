"""Example 16: a backtest known only by its counts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.backtest.external import backtest_pnl
from riskcore.errors import InputError
from riskcore.learn.examples.base import CONFIDENCE, Example, ExampleInputs, Field, Figure, Solution
from riskcore.text import message

# The simulated portfolio is worth 1, so these are shares of its value.
TYPICAL_VAR = 0.015
LIMIT = 0.03


def _backtest(inputs: ExampleInputs) -> Solution:
    count, exceptions = int(inputs["days"]), int(inputs["exceptions"])
    if exceptions > count:
        raise InputError("There cannot be more exceptions than days.")
    generator = np.random.default_rng(16)
    var = TYPICAL_VAR * (1 + 0.2 * np.sin(np.arange(count) / 30))
    pnl = var * generator.triangular(-0.99, 0, 1.2, count)
    beyond = generator.permutation(count)[:exceptions]
    pnl[beyond] = -var[beyond] * generator.uniform(1.05, 1.5, exceptions)
    table = pd.DataFrame({"pnl": pnl, "var": var}, index=pd.bdate_range("2003-01-02", periods=count))
    backtest = backtest_pnl(table, confidence=inputs["level"] / 100)
    record = replace(backtest.results[0], days=backtest.results[0].days.assign(value=1.0))
    return Solution(
        [
            Figure(message("Efficiency of the model (%)"), 100 * record.efficiency, "96.0"),
            Figure(message("Rate of exceptions (%)"), 100 * record.exception_rate, "4.0"),
            Figure(message("Exceptions expected"), record.expected_exceptions, "12.5", is_published=False),
        ],
        backtest=replace(backtest, results=(record,)),
    )


EXAMPLES = {
    16: Example(
        message("Reading a backtest"),
        message("A 95% VaR was exceeded 10 times in 250 days. How well did the model do?"),
        message(
            "Efficiency is the share of days on which the VaR held. It should be near the confidence, not "
            "as high as possible: a VaR that is never exceeded is too large."
        ),
        _backtest,
        {
            "exceptions": Field(message("Number of exceptions"), 10, 0, 5000, whole=True),
            "days": Field(message("Days tested"), 250, 20, 5000, whole=True),
            "level": CONFIDENCE,
        },
    )
}
