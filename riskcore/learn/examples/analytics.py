"""Examples 17 to 22: bonds, the repricing gap and beta."""

from dataclasses import replace
from datetime import date

import numpy as np

from riskcore.analytics.equity.market_model import beta
from riskcore.analytics.rates import Band, RateRisk, rate_risk, repricing_gap
from riskcore.analytics.rates.gap import BAND_ENDS
from riskcore.instruments.position import Position
from riskcore.learn.examples.base import Example, ExampleInputs, Field, Figure, Solution
from riskcore.learn.lessons.base import ChartSeries, LessonAxis, LessonOutcome
from riskcore.market.given import GivenMarket
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings
from riskcore.text import message

# Any date will do: each bond is valued on a coupon date.
TODAY = date(2001, 1, 15)
BOND = "bond"
PRICE = message("Price")
MACAULAY = message("Macaulay duration, in years")
BANDS = ("1–7", "8–30", "31–90", "91–180", "181–270", "271–360", "361+")
PUBLISHED_GAPS = ("28", "47", "41", "-60", "-18", "-20", "-25")
CUMULATIVE_GAPS = ("28", "75", "116", "56", "38", "18", "-7")


def _bond(inputs: ExampleInputs, **changes: float) -> RateRisk:
    terms = {"payments": 1, **inputs.numbers, **changes}
    market = GivenMarket({"yield": terms["yield"] / 100}, [[0.0]], as_of=TODAY)
    position = Position(
        "yield",
        1,
        name=BOND,
        type="bond",
        face=100,
        coupon=terms["coupon"] / 100,
        frequency=int(terms["payments"]),
        maturity=TODAY.replace(year=TODAY.year + int(terms["years"])),
        convention="30-360",
    )
    return rate_risk(prepare(market, [position], Settings()).holdings)


def _figure(bond: RateRisk, column: str = "dirty") -> float:
    return float(bond.positions[column].loc[BOND])


def _price_curve(bond: RateRisk) -> LessonOutcome:
    moves, rate = np.linspace(-0.05, 0.05, 41), _figure(bond, "yield")
    prices = bond.price_against_yield(moves, BOND)
    return LessonOutcome(
        message("Duration is the tangent to the price. Convexity bends it towards the true curve."),
        LessonAxis(message("Yield"), ".2%"),
        LessonAxis(message("Price per 100 of face"), ",.2f"),
        rate + moves,
        (
            ChartSeries(PRICE, prices["exact"]),
            ChartSeries(message("By duration"), prices["duration"], "dashes", "other"),
            ChartSeries(message("With convexity"), prices["convexity"], "points", "loss"),
        ),
        (rate, message("Today's yield")),
    )


def _duration(inputs: ExampleInputs) -> Solution:
    bond = _bond(inputs)
    moved = bond.price_against_yield(np.array([inputs["move"] / 10_000]), BOND).iloc[0]
    change = 100 * (moved / _figure(bond) - 1)
    return Solution(
        [
            Figure(PRICE, _figure(bond), "73.160"),
            Figure(MACAULAY, _figure(bond, "macaulay"), "8.118"),
            Figure(message("Modified duration"), _figure(bond, "modified"), "7.517"),
            Figure(message("Convexity"), _figure(bond, "convexity"), "71.22"),
            Figure(message("Change by duration (%)"), change["duration"], "-30.07"),
            Figure(message("Change with convexity (%)"), change["convexity"], "-24.37"),
            Figure(message("True change (%)"), change["exact"], "-25.10"),
            Figure(message("Price after the move"), moved["exact"], "54.798"),
        ],
        chart=_price_curve(bond),
    )


def _variations(inputs: ExampleInputs) -> Solution:
    richer, longer = _bond(inputs, coupon=inputs["other-coupon"]), _bond(inputs, years=inputs["other-years"])
    return Solution(
        [
            Figure(message("Duration with the other coupon"), _figure(richer, "macaulay"), "7.726"),
            Figure(message("Price with the other coupon"), _figure(richer), "83.225"),
            Figure(message("Duration with the other maturity"), _figure(longer, "macaulay"), "9.236"),
            Figure(message("Price with the other maturity"), _figure(longer), "69.856"),
            Figure(message("Duration of the first bond"), _figure(_bond(inputs), "macaulay"), "8.118"),
        ]
    )


def _convexity(inputs: ExampleInputs) -> Solution:
    bond = _bond(inputs)
    return Solution(
        [
            Figure(message("Convexity"), _figure(bond, "convexity"), "8.765"),
            Figure(PRICE, _figure(bond), "107.594"),
        ],
        chart=_price_curve(bond),
    )


def _half_yearly(inputs: ExampleInputs) -> Solution:
    before, after = _bond(inputs, payments=2), _bond(inputs, payments=2, **{"yield": inputs["new-yield"]})
    return Solution(
        [
            Figure(message("Price at the new yield"), _figure(after), "82.0744", "86.8546"),
            Figure(message("Price at the first yield"), _figure(before), "87.5378"),
        ],
        chart=_price_curve(before),
    )


def _gap(inputs: ExampleInputs) -> Solution:
    bands = [
        Band(days, inputs[f"assets-{number}"], inputs[f"liabilities-{number}"])
        for number, days in enumerate(BAND_ENDS, 1)
    ]
    gap = repricing_gap(bands, inputs["capital"])
    rows = gap.bands
    gaps = [
        Figure(message("Gap, days {band}", band=band), value, right)
        for band, value, right in zip(BANDS, rows["gap"], PUBLISHED_GAPS, strict=True)
    ]
    *cumulative, last = (
        Figure(message("Cumulative gap, days {band}", band=band), value, right)
        for band, value, right in zip(BANDS, rows["cumulative"], CUMULATIVE_GAPS, strict=True)
    )
    return Solution(
        [
            replace(last, printed="7"),
            Figure(message("All assets ÷ all liabilities"), gap.total["ratio"], "0.99496"),
            Figure(message("Second band: gap ÷ capital"), rows["to_capital"].iloc[1], "0.94"),
            Figure(message("Second band: gap ÷ assets"), rows["to_assets"].iloc[1], "0.13019"),
            *gaps,
            *cumulative,
        ],
        chart=LessonOutcome(
            message(
                "Above zero, more assets than liabilities reprice, so a rise in rates adds to the margin."
            ),
            LessonAxis(message("Days until repricing")),
            LessonAxis(message("Assets − liabilities")),
            BANDS,
            (
                ChartSeries(message("Repricing gap"), rows["gap"], "bars", "other"),
                ChartSeries(message("Cumulative gap"), rows["cumulative"]),
            ),
        ),
    )


def _beta(inputs: ExampleInputs) -> Solution:
    return Solution([Figure(message("Beta"), beta(inputs["with-index"], inputs["variance"]), "0.7190545")])


def _terms(coupon: float, years: int, rate: float) -> dict[str, Field]:
    return {
        "coupon": Field(message("Coupon (% a year)"), coupon, 0, 50),
        "years": Field(message("Years"), years, 1, 50, whole=True),
        "yield": Field(message("Yield (%)"), rate, 0, 50),
    }


def _bands(assets: tuple[int, ...], liabilities: tuple[int, ...]) -> dict[str, Field]:
    fields = {}
    for number, (band, lent, owed) in enumerate(zip(BANDS, assets, liabilities, strict=True), 1):
        fields[f"assets-{number}"] = Field(message("Assets, days {band}", band=band), lent)
        fields[f"liabilities-{number}"] = Field(message("Liabilities, days {band}", band=band), owed)
    return fields


EXAMPLES = {
    17: Example(
        message("Duration and convexity"),
        message(
            "A ten-year bond of face 100 pays 4 a year and yields 8%. What is it worth, and what does it "
            "lose if the yield rises 400 basis points?"
        ),
        message("The relative change in price is about −modified duration × Δy + ½ × convexity × Δy²."),
        _duration,
        _terms(4, 10, 8) | {"move": Field(message("Move (basis points)"), 400, -2000, 2000)},
        conclusion=message(
            "For so large a move, duration alone overstates the loss by five points; with convexity, the "
            "estimate is within one."
        ),
    ),
    18: Example(
        message("What moves a duration"),
        message(
            "A ten-year bond of face 100 pays 4 a year and yields 8%. What happens to its Macaulay "
            "duration with a coupon of {coupon:level}, or with a maturity of 12 years?",
            coupon=0.055,
        ),
        message("Macaulay duration is the average time to the payments, weighted by their present values."),
        _variations,
        _terms(4, 10, 8)
        | {
            "other-coupon": Field(message("Other coupon (%)"), 5.5, 0, 50),
            "other-years": Field(message("Other maturity (years)"), 12, 1, 50, whole=True),
        },
        conclusion=message(
            "A higher coupon returns more of the value early, so the duration falls. Two more years raise"
            " it by less than two, since distant payments weigh little."
        ),
    ),
    19: Example(
        message("Convexity of a short bond"),
        message(
            "A three-year bond of face 100 pays 12 a year and yields 9%. What are its price and convexity?"
        ),
        message(
            "Multiply each payment's present value by t × (t + 1), add them up, and divide by the price ×"
            " (1 + y)²."
        ),
        _convexity,
        _terms(12, 3, 9),
        conclusion=message("The coupon is above the yield, so the price is above 100."),
    ),
    20: Example(
        message("A bond with half-yearly coupons"),
        message(
            "A ten-year bond of face 100 has a coupon of 8% a year, paid in two halves. What is it worth "
            "at a yield of 10% a year, compounded half-yearly, and then at 11%?"
        ),
        message(
            "Count in half-years: each pays half the annual coupon, and is discounted at half the annual "
            "yield."
        ),
        _half_yearly,
        _terms(8, 10, 10) | {"new-yield": Field(message("New yield (%)"), 11, 0, 50)},
        slip=message(
            "The source's second price is wrong, and duration shows it at a glance: with a modified "
            "duration above 6, one more point of yield must take about 6% off the price. Its figure takes "
            "off less than 1%."
        ),
    ),
    21: Example(
        message("A bank's repricing gap"),
        message(
            "A bank with a capital of 50 has the assets and liabilities below, sorted by the days until "
            "their rates are reset. What is each band's gap, and where is the bank exposed to a change in"
            " rates?"
        ),
        message("A band's gap is its assets minus its liabilities."),
        _gap,
        _bands((307, 361, 389, 179, 36, 35, 75), (279, 314, 348, 239, 54, 55, 100))
        | {"capital": Field(message("Capital"), 50)},
        slip=message(
            "The source drops the minus sign of the last cumulative gap: 18 − 25 is −7. Its own ratio of "
            "assets to liabilities, below 1, confirms it."
        ),
        conclusion=message(
            "Here assets reprice sooner in the first 90 days, so a fall in rates would squeeze the margin"
            " at first."
        ),
    ),
    22: Example(
        message("The beta of a share"),
        message(
            "A share's covariance with the market index is {covariance:.7f}, and the index's variance is "
            "{variance:.7f}. What is its beta?",
            covariance=6.5570059,
            variance=9.1189274,
        ),
        message(
            "β = covariance ÷ variance of the index, the slope of the share's returns against the market's. "
            "Below 1, the share follows the market less than fully; its own risk comes on top of that."
        ),
        _beta,
        {
            "with-index": Field(message("Covariance with the index"), 6.5570059, -1e12),
            "variance": Field(message("Variance of the index"), 9.1189274),
        },
    ),
}
