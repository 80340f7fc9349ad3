"""Examples 1 to 7: from given volatilities."""

from dataclasses import replace

from riskcore.estimators.covariance import ewma_weights
from riskcore.estimators.decay import decay_from_tolerance
from riskcore.learn.examples.base import (
    VALUE,
    VAR,
    Example,
    ExampleInputs,
    Field,
    Figure,
    Solution,
    cholesky_figures,
    standalone_figures,
)
from riskcore.learn.exercise import TEXTBOOK_SETTINGS, Exercise, Row, lower_triangle
from riskcore.text import message

ROUNDED = TEXTBOOK_SETTINGS.change(normal_factor=1.645)


def _one_share(inputs: ExampleInputs) -> Solution:
    exercise = inputs.exercise
    result = exercise.solve()
    rounded = Figure(
        message("VaR with F = {factor}", factor=1.645), exercise.solve(normal_factor=1.645).var, "6217.52"
    )
    return Solution(
        [
            Figure(VAR, result.var, "6236.41"),
            # That factor belongs to one confidence.
            *([rounded] if exercise.settings.confidence == ROUNDED.confidence else []),
            Figure(
                message("VaR with the exact quantile"),
                exercise.solve(normal_factor=None).var,
                "6216.96",
                is_published=False,
            ),
        ],
        [result],
    )


def _dollars(inputs: ExampleInputs) -> Solution:
    result = inputs.exercise.solve()
    return Solution([Figure(VAR, result.var, "62510.00")], [result])


def _foreign_share(inputs: ExampleInputs) -> Solution:
    result = inputs.exercise.solve()
    return Solution(
        [
            Figure(VAR, result.var, "4976322.40"),
            Figure(VALUE, result.value, "40880000"),
            *standalone_figures(result, {"ADR": "2689904.00", "USD": "2555408.80"}, "factor"),
            Figure(
                message("Diversification benefit"), result.diversification(by="factor").benefit, "268990.40"
            ),
        ],
        [result],
    )


def _with_mean(inputs: ExampleInputs) -> Solution:
    result = inputs.exercise.solve()
    return Solution(
        [
            Figure(message("VaR with the mean"), result.var, "1.42522"),
            Figure(message("VaR without the mean"), inputs.exercise.solve(include_mean=False).var, "1.43265"),
        ],
        [result],
    )


def _two_shares(inputs: ExampleInputs) -> Solution:
    result = inputs.exercise.solve(["delta-normal", "monte-carlo"])
    return Solution(
        [
            Figure(VAR, result.var, "4.2465"),
            *cholesky_figures(result, ["0.035988"], ["0.015435", "0.038998"], tolerance=1e-6),
        ],
        [result],
    )


def _five_assets(inputs: ExampleInputs) -> Solution:
    result = inputs.exercise.solve()
    parts = result.diversification()
    return Solution(
        [
            Figure(VAR, result.var, "106.0543"),
            *standalone_figures(
                result, {"A": "58.6097", "B": "57.1444", "C": "19.0481", "D": "5.4067", "E": "9.9490"}
            ),
            Figure(message("Undiversified VaR (the sum)"), parts.undiversified, "150.1580"),
            Figure(message("Diversification benefit"), parts.benefit, "44.1037"),
        ],
        [result],
    )


def _decay(inputs: ExampleInputs) -> Solution:
    days = int(inputs["days"])
    decay = decay_from_tolerance(inputs["tolerance"] / 100, days)
    weights = ewma_weights(days, decay, scaled=False)
    return Solution(
        [
            Figure(message("Decay factor λ"), decay, "0.9326"),
            Figure(message("Sum of the weights"), weights.sum(), "0.99"),
            Figure(message("Weight of the newest day"), weights[-1], "0.0674"),
        ]
    )


_FIRST_SHARE = Row("A", quantity=1, level=24.2, volatility=3.5988)

EXAMPLES = {
    1: Example(
        message("One share"),
        message(
            "Ten thousand shares at 30 have a volatility of 20% a year, of 252 days. What is the VaR at "
            "95% over 1 day, with F = {factor}?",
            factor=1.65,
        ),
        message(
            "VaR = F × value × daily σ, and the daily σ is the annual one ÷ √252. Books round F in "
            "different ways, which is the commonest reason why two right answers differ."
        ),
        _one_share,
        exercises=(
            Exercise(
                (Row("A", quantity=10_000, level=30, volatility=20),),
                days_a_year=252,
                settings=ROUNDED.change(normal_factor=1.65),
            ),
        ),
    ),
    2: Example(
        message("A position in dollars"),
        message(
            "A peso investor holds half a million dollars, at {rate:.2f} pesos each. The exchange rate "
            "has a daily volatility of {volatility:level}. What is the VaR at 95% over 1 day, with F = "
            "{factor}?",
            rate=9.5,
            volatility=0.008,
            factor=1.645,
        ),
        message(
            "A currency is an asset whose price is the exchange rate. Convert the dollars to pesos, then "
            "multiply by F and σ."
        ),
        _dollars,
        exercises=(Exercise((Row("USD", "cash", 500_000, 9.5, volatility=0.8),), settings=ROUNDED),),
    ),
    3: Example(
        message("A foreign share: two risk factors"),
        message(
            "A peso investor holds {count} ADRs, shares quoted at 20 dollars with a daily volatility of "
            "4%. The dollar is at {rate} pesos, with a daily volatility of {volatility:level}, and their "
            "correlation is {correlation}. What is the VaR at 95% over 1 day, with F = {factor}, and how "
            "much comes from each factor?",
            count=200_000,
            rate=10.22,
            volatility=0.038,
            correlation=0.8,
            factor=1.645,
        ),
        message(
            "The value is quantity × price × exchange rate, so a 1% move in either factor moves all of it "
            "by 1%. The whole value is exposed twice, and the correlation joins the two risks."
        ),
        _foreign_share,
        exercises=(
            Exercise(
                (
                    Row("ADR", quantity=200_000, level=20, volatility=4, currency="USD"),
                    Row("USD", "cash", level=10.22, volatility=3.8),
                ),
                lower_triangle([0.8], diagonal=1),
                settings=ROUNDED,
            ),
        ),
    ),
    4: Example(
        message("With and without the mean"),
        message(
            "One share at {price:.2f} has a daily volatility of {volatility:level} and an expected daily "
            "gain of {mean:level}. What is the VaR at 95% over 1 day, with F = {factor}, with and without"
            " that mean?",
            price=24.2,
            volatility=0.035988,
            mean=0.000307,
            factor=1.645,
        ),
        message(
            "The expected gain is subtracted: VaR = value × (F × σ − mean). Over a day it is tiny beside σ "
            "and hard to estimate, so it is usually taken as zero. It grows with the horizon faster than σ "
            "does."
        ),
        _with_mean,
        exercises=(Exercise((replace(_FIRST_SHARE, mean=0.0307),), settings=ROUNDED),),
    ),
    5: Example(
        message("Two shares and their Cholesky factor"),
        message(
            "You hold one share of A at {first:.2f} and one of B at {second:.2f}. Their daily "
            "volatilities are {one:level} and {other:level}, and their correlation is {correlation}. What"
            " is the VaR at 95% over 1 day, with F = {factor}, and which matrix would simulate them?",
            first=24.2,
            second=50.8,
            one=0.035988,
            other=0.041942,
            correlation=0.36801,
            factor=1.645,
        ),
        message(
            "For two assets, the Cholesky factor has the rows (σ₁, 0) and (ρσ₂, σ₂√(1 − ρ²)). The second "
            "share takes part of the first one's random draw, and the rest from its own."
        ),
        _two_shares,
        exercises=(
            Exercise(
                (_FIRST_SHARE, Row("B", quantity=1, level=50.8, volatility=4.1942)),
                lower_triangle([0.36801], diagonal=1),
                settings=ROUNDED,
            ),
        ),
    ),
    6: Example(
        message("Five assets and an impossible matrix"),
        message(
            "Five assets have the values, annual volatilities and correlations in the tables below. With "
            "252 days a year and F = {factor}, what is the VaR at 99% over 1 day, and what does "
            "diversification save?",
            factor=2.326,
        ),
        message(
            "Each stand-alone VaR is F × value × daily σ. With v the list of them and C the correlations, "
            "the portfolio's VaR is √(vᵀCv)."
        ),
        _five_assets,
        exercises=(
            Exercise(
                tuple(
                    Row(name, value=value, volatility=volatility)
                    for name, value, volatility in zip(
                        "ABCDE", (2000, 1500, 500, 300, 700), (20, 26, 26, 12.3, 9.7), strict=True
                    )
                ),
                lower_triangle(
                    [0.38, 0.43, -0.23, -0.18], [0.24, 0.65, -0.085], [-0.98, 0.72], [0.07], diagonal=1
                ),
                days_a_year=252,
                settings=ROUNDED.change(confidence=0.99, normal_factor=2.326),
            ),
        ),
        slip=message(
            "The source's arithmetic is right, but it does not notice that no five assets could have these "
            "correlations. The formula gives a number all the same, because this portfolio's variance "
            "happens to be positive. A Cholesky factor does not exist, so nothing can be simulated until "
            "the matrix is repaired."
        ),
    ),
    7: Example(
        message("Choosing λ from a tolerance"),
        message("Which λ leaves only 1% of an EWMA's weight on days older than 66?"),
        message(
            "With weights (1 − λ) × λ^age, the weight beyond n days is λⁿ. Setting that equal to the "
            "tolerance gives λ = exp(ln(tolerance) ÷ n)."
        ),
        _decay,
        {
            "tolerance": Field(message("Weight left out (%)"), 1, 0.001, 99),
            "days": Field(message("Days"), 66, 1, 50_000, whole=True),
        },
    ),
}
