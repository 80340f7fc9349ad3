from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from pytest import approx

from riskcore.curves.curve import Curve, Node, choose_curve, find_curves
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData, SeriesInfo, SeriesKind
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import Upload, read_market, read_positions
from riskcore.risk.result import value_at_risk
from tests.instruments.books import market_frame
from tests.instruments.oracles import holdings_of

LEVELS = {"S": 100, "CETES 28": 0.07, "CETES 364": 0.08}
BILL = Position("CETES", 1, type="bill", days=91)
BOND = Position("CETES 364", 1, type="bond", days=900, coupon=0.05)
OPTION = Position("S", 1, type="option", right="call", strike=100, days=30, volatility=0.2)


def rates_named(**files):
    info = {
        name: SeriesInfo(SeriesKind.RATE, True, f"{file}.csv")
        for file, names in files.items()
        for name in names
    }
    return MarketData(pd.DataFrame(5.0, pd.DatetimeIndex(["2024-01-02"]), list(info)), info)


@pytest.mark.parametrize(
    ("names", "days", "reading"),
    [
        (["10 Yr", "1 Mo", "1.5 Month"], [365 / 12, 365 / 8, 3650], ("file", "par", "semiannual")),
        (["DGS6MO", "DGS1", "DGS10"], [182.5, 365, 3650], ("DGS", "par", "semiannual")),
        (["RIFLGFCM06_N.B", "RIFLGFCY02_N.B"], [182.5, 730], ("RIFLGFC", "par", "semiannual")),
        (["CETES 28", "Cetes a 91 días", "CETES_182D"], [28, 91, 182], ("CETES", "zero", "simple-360")),
        (["1", "7", "30", "360"], [1, 7, 30, 360], ("file", "zero", "simple-360")),
        (["Bono 3 años", "Bono 10 años"], [1095, 3650], ("Bono", "par", "bono-m")),
        (["Zero 1Y", "Zero 5Y"], [365, 1825], ("Zero", "zero", "annual")),
    ],
)
def test_curves_are_assembled_from_names(names, days, reading):
    (curve,) = find_curves(rates_named(file=[*names, "TFIT08261125"]))
    assert [node.days for node in curve.nodes] == approx(days)
    assert (curve.name, curve.kind, curve.compounding) == reading


def test_a_curve_goes_by_its_name_file_or_prefix():
    market = rates_named(banxico=["MX CETES 28", "MX CETES 91"], treasury=["1 Mo", "2 Yr"])
    curves = find_curves(market)
    for text, number in {"mx cetes": 0, "CETES": 0, "banxico.csv": 0, "Treasury": 1}.items():
        assert choose_curve(text, curves, market) is curves[number]
    assert choose_curve("Curva", curves[1:], market) is curves[1]
    for text in ("curve", "swap"):
        with pytest.raises(InputError, match="MX CETES, treasury"):
            choose_curve(text, curves, market)


def test_an_edited_curve_replaces_the_one_found_and_changes_the_digest():
    edited = Curve("cetes", (Node("CETES 364", 100), Node("CETES 28", 82)), "zero", "annual")
    stated = replace(BILL, convention="discount-360")
    assert holdings_of(LEVELS, stated, curves=[edited]).values[0] == approx(10 * 1.075 ** (-91 / 365))
    assert holdings_of(LEVELS, stated).values[0] == approx(10 * (1 - 0.071875 * 91 / 360))
    assert Portfolio((BILL,), curves=(edited,)).digest != Portfolio((BILL,)).digest


def test_a_treasury_curve_prices_a_par_bond_at_par_and_a_bill_on_its_investment_basis():
    levels = {"3 Mo": 0.056, "6 Mo": 0.055, "1 Yr": 0.053, "2 Yr": 0.049, "5 Yr": 0.046}
    bond = Position("curve", 1, type="bond", maturity=date(2029, 6, 14), coupon=0.046)
    bill = Position("curve", 1, type="bill", days=182.5, convention="discount-360")
    values = holdings_of(levels, bond, bill).values
    # The bond is a leap day longer than five years of 365.
    assert values[0] == approx(100, abs=0.02)
    assert values[1] == approx(100 / 1.0275)


@pytest.mark.parametrize(
    ("position", "complaint"),
    [
        (replace(BILL, days=None, maturity=date(2024, 6, 14)), "It matured on 14 Jun 2024"),
        (replace(BILL, days=None), "Give its maturity"),
        (replace(BILL, days=-3), "“days” must be a number above zero"),
        (replace(BILL, days=float("nan")), "“days” must be a number above zero"),
        (replace(BILL, days=1e9), "over 100 years"),
        (replace(BILL, days=900), "the curve CETES ends at 364"),
        (replace(BILL, series="TIIE"), "Curves found: Mine, CETES"),
        (replace(BILL, series="Mine"), "needs the node GONE"),
        (replace(BILL, series=None), "column “series”"),
        (replace(BILL, face=0), "“face” must be"),
        (replace(BILL, convention="bono-m"), "simple-360, discount-360"),
        (replace(BOND, coupon=8), "Write 8%"),
        (replace(BOND, coupon=None), "column “coupon”"),
        (replace(BOND, frequency=5), "payments a year"),
        (replace(BOND, frequency=4, convention="bono-m"), "every 182 days"),
        (replace(OPTION, right="american"), "call, put"),
        (replace(OPTION, strike=None), "column “strike”"),
        (replace(OPTION, volatility=20), "Write 8%"),
        (replace(OPTION, volatility="VIX"), "no series named “VIX”"),
        (replace(OPTION, rate=7), "Write 8%"),
        (Position("S", value=5, type="forward", strike=1, days=9), "Give a quantity"),
        (replace(BILL, series="CETES 364", days=9000, convention="discount-360"), "give no price"),
    ],
)
def test_an_impossible_term_names_its_row(position, complaint):
    mine = Curve("Mine", (Node("CETES 28", 28), Node("GONE", 182)))
    with pytest.raises(InputError) as error:
        holdings_of(LEVELS, Position("S", 1), replace(position, name="Bad"), curves=[mine])
    assert str(error.value).startswith("Position 2 (Bad): ")
    assert complaint in str(error.value)


@pytest.mark.parametrize(
    "arguments",
    [
        ((),),
        ((Node("A", 28), Node("B", 28)),),
        ((Node("A", float("nan")),),),
        ((Node("A", 28),), "par", "simple-360"),
        ((Node("A", 28),), "forward"),
    ],
)
def test_an_impossible_curve_is_refused(arguments):
    with pytest.raises(InputError, match="Curve Mine: "):
        Curve("Mine", *arguments)


def test_par_yields_that_imply_a_negative_discount_factor_name_the_row():
    with pytest.raises(InputError, match=r"Position 1 .* give no price"):
        holdings_of({"1 Yr": 0.01, "20 Yr": 0.01, "30 Yr": 0.3}, replace(BOND, series="curve", days=10_000))


def test_every_default_leaves_a_note():
    notes = "\n".join(map(str, holdings_of(LEVELS, BILL, BOND, OPTION).valuation.notes))
    for expected in (
        "zero-coupon yields with simple interest, ACT/360",
        "bill gives no face value, it is 10 a unit",
        "bond gives no face value, it is 100 a unit",
        "it is act-act",
        "twice a year",
        "CETES 364 is taken as one yield, with semiannual compounding",
        "gives no rate, it is 0%",
    ):
        assert expected in notes


def test_files_in_percent_reach_the_instruments_as_fractions():
    frame = market_frame()[["SHARE", "VOL", "CETES 28", "CETES 91"]].round(4)
    frame.iloc[-1] = [100, 20, 5, 5]
    positions = (
        b"type,series,quantity,days,right,strike,volatility,rate\noption,SHARE,1,365,call,100,VOL,CETES 91\n"
    )
    market = read_market(Upload("market.csv", frame.to_csv().encode()))
    assert value_at_risk(market, read_positions(Upload("book.csv", positions))).value == approx(
        10.4506, abs=5e-5
    )
