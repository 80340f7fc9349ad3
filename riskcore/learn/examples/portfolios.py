"""Examples 11 to 15: whole portfolios, by formula and by simulation."""

from dataclasses import replace

import numpy as np

from riskcore.arrays import Floats
from riskcore.engine.parametric import LinearWorking
from riskcore.errors import InputError
from riskcore.learn.examples import seven_factors
from riskcore.learn.examples.base import (
    CONFIDENCE,
    VALUE,
    Example,
    ExampleInputs,
    Field,
    Figure,
    Solution,
    cholesky_figures,
    standalone_figures,
)
from riskcore.learn.exercise import TEXTBOOK_SETTINGS, Exercise, Row, lower_triangle
from riskcore.learn.sample_prices import SHARES, three_shares
from riskcore.market.given import GivenMarket
from riskcore.risk.result import RiskResult, assess, value_at_risk
from riskcore.risk.scenario_views import simulation_of
from riskcore.text import message

BOTH = ("delta-normal", "monte-carlo")
DELTA_NORMAL = message("Delta-normal VaR")
MIXED_CHANGES = {"A": 0.02493, "B": 0.02694, "CETES 28": 0.00138, "CETES 91": -0.00763}


def _historical(inputs: ExampleInputs) -> Solution:
    held = {name: inputs[name.lower()] for name in SHARES}
    result = value_at_risk(
        three_shares(),
        held,
        ["historical", "delta-normal"],
        confidence=inputs["level"] / 100,
        covariance="equal",
        revaluation="linear",
    )
    worst = np.sort(simulation_of(result, "historical").pnl)
    published = ("-1708.49", "-1471.97", "-1439.49", "-1214.75", "-1170.45")
    full = assess(result.inputs.change(revaluation="full"), "historical")
    return Solution(
        [
            Figure(message("Historical VaR, linear"), result.var, "1170.45"),
            Figure(VALUE, result.value, "55460"),
            *(
                Figure(message("P&L in place {rank}", rank=place + 1), worst[place], right)
                for place, right in enumerate(published)
            ),
            Figure(message("Historical VaR, full revaluation"), full.var, "1157.80", is_published=False),
            Figure(DELTA_NORMAL, result["delta-normal"].var, "1182.06", is_published=False),
        ],
        [result],
    )


def _given_covariance(inputs: ExampleInputs) -> Solution:
    result = inputs.exercise.solve(BOTH)
    cholesky = cholesky_figures(
        result, ["0.016673"], ["0.005358", "0.013464"], ["0.006885", "0.007338", "0.014182"]
    )
    return Solution([Figure(DELTA_NORMAL, result.var, "1170.52", "1170.4"), *cholesky], [result])


_SEVEN = (
    Row("ALFA", value=2_162_000),
    Row("TELMEX", value=1_638_000),
    Row("TLEVISA", value=2_653_333.30),
    Row("CETE175", "bill", 15_000_000, 5.47758, days=175, face=10),
    Row("CETE343", "bill", 10_000_000, 6.05669, days=343, face=10),
    Row("CETE231", "bill", 12_000_000, 5.74362, days=231, face=10),
    Row("USDMXN", "cash", 7_000_000, 10.5243),
)
_WEIGHTINGS = (message("Equal weights"), message("EWMA"))
_SEVEN_FIGURES = (
    ("726613", "1373367", "91722", "43559", "115734", "156058", "188308", "155198", "622788"),
    ("603426", "1191826", "55145", "33940", "180341", "92663", "144126", "96416", "589195"),
)


def _seven_factors(inputs: ExampleInputs) -> Solution:
    results, figures = [exercise.solve() for exercise in inputs.exercises], []
    for result, weighting, (var, total, *own) in zip(results, _WEIGHTINGS, _SEVEN_FIGURES, strict=True):
        rows = [
            Figure(DELTA_NORMAL, result.var, var),
            Figure(message("Undiversified VaR (the sum)"), result.diversification().undiversified, total),
            *standalone_figures(
                result, {str(row.name): right for row, right in zip(_SEVEN, own, strict=True)}
            ),
        ]
        figures += [
            replace(row, label=message("{figure} · {variant}", figure=row.label, variant=weighting))
            for row in rows
        ]
    return Solution([*figures, Figure(VALUE, results[0].value, "436418994")], results)


def _joined(result: RiskResult, losses: Floats) -> float:
    """√(lossesᵀ C losses): the delta-normal VaR of exposures whose σ and F are 1."""
    names = result.inputs.factors.names
    market = GivenMarket(dict.fromkeys(names, 1.0), result.correlation)
    return value_at_risk(market, dict(zip(names, losses, strict=True)), "delta-normal", normal_factor=1).var


def _shares_and_bills(inputs: ExampleInputs) -> Solution:
    result = inputs.exercise.solve(BOTH)
    today, names = result.inputs, result.inputs.factors.names
    if len(names) != len(MIXED_CHANGES):
        raise InputError("This example needs its four rows. To add or remove one, open it in the calculator.")
    changes = np.array([[inputs[f"change-{number}"] for number in range(1, len(names) + 1)]])
    signs = np.sign(today.exposures)
    # The source rounds F to three decimals here, and prints volatilities that are rounded too.
    rounding = 1e-4
    factor = result["delta-normal"].working_as(LinearWorking)["var_factor"]
    reach = round(factor, 3) * result.settings.horizon**0.5
    losses = -today.pnl(np.diag(-signs * reach * result.volatilities.to_numpy()))
    simulated = ((0.95, "4.246", "4.1748"), (0.975, "5.048", "4.9913"), (0.99, "5.98", "6.1293"))
    return Solution(
        [
            Figure(DELTA_NORMAL, result.var, "4.3136", is_published=False),
            Figure(VALUE, result.value, "345.916"),
            Figure(message("Value after the given changes"), result.value + today.pnl(changes)[0], "349.889"),
            *(
                Figure(message("Loss from {name} alone", name=name), loss, right, tolerance=rounding)
                for name, loss, right in zip(
                    names, losses, ("3.35664", "1.47157", "0.04917", "0.08492"), strict=True
                )
            ),
            Figure(
                message("Those losses joined, with their signs"),
                _joined(result, signs * losses),
                "4.2472",
                "4.12737",
                tolerance=rounding,
            ),
            Figure(
                message("The same without signs, as in the source"),
                _joined(result, losses),
                "4.12737",
                tolerance=rounding,
            ),
            *(
                Figure(
                    message("Monte Carlo VaR at {confidence:level}", confidence=confidence),
                    assess(today.change(confidence=confidence), "monte-carlo").var,
                    right,
                    printed,
                    tolerance=0.01,
                )
                for confidence, right, printed in simulated
            ),
        ],
        [result],
    )


def _foreign_bonds(inputs: ExampleInputs) -> Solution:
    result = inputs.exercise.solve("monte-carlo")
    return Solution(
        [
            Figure(
                message("Monte Carlo VaR, in millions"), result.var / 1e6, "2268.3", "2202.9", tolerance=1
            ),
            Figure(
                message("VaR as a percentage of the value"),
                100 * result.share(result.var),
                "9.32",
                is_published=False,
            ),
        ],
        [result],
    )


EXAMPLES = {
    11: Example(
        message("Three shares by historical simulation"),
        message(
            "You hold a thousand each of three Mexican shares. Their 101 real closing prices from 2003 "
            "are in a fold-out below. What is the historical VaR at 95% over 1 day, taking each P&L as "
            "value × log change?"
        ),
        message(
            "Multiply each day's log changes by today's values, sort the 100 results, and count from the "
            "worst: at 95%, the VaR is the fifth."
        ),
        _historical,
        {name.lower(): Field(message("Shares of {name}", name=name), 1000, -1e12) for name in SHARES}
        | {"level": CONFIDENCE},
        conclusion=message(
            "Repricing in full gives a slightly smaller loss, because a log change overstates a fall."
        ),
    ),
    12: Example(
        message("Three shares from a covariance matrix"),
        message(
            "You hold a thousand each of three shares, with the prices and daily covariances in the "
            "tables below. What is the VaR at 95% over 1 day, by formula and by simulation?"
        ),
        message("VaR = F × √(xᵀΣx), with x the values held."),
        _given_covariance,
        exercises=(
            Exercise(
                tuple(
                    Row(name, quantity=1000, level=price)
                    for name, price in zip(SHARES, (20.95, 16.48, 18.03), strict=True)
                ),
                covariances=lower_triangle(
                    [0.000278, 0.00008934, 0.0001148], [0.00021, 0.0001357], [0.0003024]
                ),
                given="covariances",
            ),
        ),
        slip=message(
            "The source's VaR is within the rounding of its printed matrix. That matrix also differs a "
            "little from the one its own prices give, which is why example 11 has another delta-normal VaR."
        ),
        conclusion=message(
            "The source also prints ten Monte Carlo runs of a thousand scenarios, from {lowest:money} to "
            "{highest:money}: that spread is sampling error, not a mistake.",
            lowest=1131.88,
            highest=1207.9,
        ),
    ),
    13: Example(
        message("Seven risk factors"),
        message(
            "A portfolio holds the three shares, three bills and dollars in the table below. The bills' "
            "rates are continuous, on 365 days, and both matrices are daily covariances of log changes. "
            "What is the VaR at 95% over 1 day, with equal weights and with an EWMA?"
        ),
        message(
            "VaR = F × √(xᵀΣx), once with each matrix. For a share or a currency, x is its value; for a "
            "bill, −value × years × rate."
        ),
        _seven_factors,
        exercises=tuple(
            Exercise(_SEVEN, covariances=matrix, given="covariances", convention="continuous-365")
            for matrix in (seven_factors.EQUAL, seven_factors.EWMA)
        ),
        variants=_WEIGHTINGS,
        conclusion=message(
            "The bills are most of the value, but the dollars are the largest risk. The EWMA matrix, with"
            " λ = {decay}, stresses the latest weeks, which were calmer for every factor but TLEVISA.",
            decay=0.938,
        ),
    ),
    14: Example(
        message("Shares and bills: a lost sign"),
        message(
            "A portfolio holds the two shares and two bills in the tables below. The bills' yields are "
            "simple, on 360 days, and their volatilities are percentages of the yield. What is the VaR at"
            " 95% over 1 day, by formula and by simulation?"
        ),
        message("A bill loses when its rate rises, so its exposure enters the formula with a minus sign."),
        _shares_and_bills,
        {
            f"change-{number}": Field(message("Log change of {name}", name=name), change, -1, 1)
            for number, (name, change) in enumerate(MIXED_CHANGES.items(), 1)
        },
        exercises=(
            Exercise(
                (
                    Row("A", quantity=3, level=36.2, volatility=1.9086),
                    Row("B", quantity=3, level=14.617, volatility=2.075),
                    Row("CETES 28", "bill", 1, 19.5, volatility=1.9986, days=28, face=100),
                    Row("CETES 91", "bill", 1, 21, volatility=1.07, days=91, face=100),
                ),
                lower_triangle([0.41384, -0.39611, -0.38665], [-0.3822, -0.38115], [0.76769], diagonal=1),
                settings=TEXTBOOK_SETTINGS.change(scenarios=50_000),
            ),
        ),
        slip=message(
            "The source moves each factor by F × σ against the portfolio, and joins the four losses with "
            "the correlations of the rates. It forgets that a bill moves against its rate, so the bills "
            "seem to hedge the shares and the VaR comes out too low. Its Monte Carlo figures come from only "
            "a thousand draws, and differ by sampling error."
        ),
        conclusion=message(
            "The shares tend to fall when rates rise, and so do the bills. The negative correlation "
            "between shares and rates is therefore a positive one between the two kinds of position."
        ),
    ),
    15: Example(
        message("Foreign bonds over ten days"),
        message(
            "An investor in Colombian pesos holds bonds worth {value} dollars, at {rate:,.2f} pesos a "
            "dollar. The daily volatilities are {bonds:level} for the bonds and {dollar:level} for the "
            "dollar, and their correlation is {correlation}. What is the Monte Carlo VaR at 95% over 10 "
            "days?",
            value=10_183_908,
            rate=2389.75,
            bonds=0.022,
            dollar=0.0042,
            correlation=-0.8,
        ),
        message(
            "The bonds' price and the exchange rate are simulated together over the horizon, and multiplied."
        ),
        _foreign_bonds,
        exercises=(
            Exercise(
                (
                    Row("A", quantity=10_183_908, level=1, volatility=2.2, currency="USD"),
                    Row("USD", "cash", level=2389.75, volatility=0.42),
                ),
                lower_triangle([-0.8], diagonal=1),
                settings=TEXTBOOK_SETTINGS.change(horizon=10, scenarios=50_000),
            ),
        ),
        slip=message(
            "The source drew five thousand plain scenarios, whose standard error is 39 million. Its figure "
            "is less than two of those from the true one: bad luck, not a mistake. To see it, choose that "
            "many plain draws under More settings, and change the seed."
        ),
        conclusion=message("The dollar tends to rise when the bonds fall, which cushions the loss in pesos."),
    ),
}
