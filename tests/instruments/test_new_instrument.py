"""A type of instrument that is defined here alone, and is then found in every method, analysis and report.

The swap receives a fixed coupon and pays a floating rate that resets tomorrow. So it must give the figures of a
bought bond and a sold one-day bill, which the library prices without it.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcore import Portfolio, Position, Settings, components, read_positions, run_backtest, standard_stress
from riskcore.analytics.exposure import by_position
from riskcore.analytics.rates import bands_of, key_rate_dv01, map_cash_flows, rate_risk
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.bond import Bond
from riskcore.instruments.fixed_income import FixedIncome
from riskcore.methods import METHODS
from riskcore.present.positions.editor_rows import to_rows, with_edits
from riskcore.readers import Upload
from riskcore.reports import FORMATS, build_report
from riskcore.review.daily import build_review
from riskcore.review.workspace import Workspace
from riskcore.risk.result import value_at_risk
from riskcore.text import message
from tests.instruments.books import as_market, market_frame
from tests.markets import as_upload
from tests.pages.app import open_page, text_of


class Swap(FixedIncome):
    label = message("Swap")
    synonyms = "permuta"
    columns = Bond.columns
    conventions = Bond.conventions
    is_unfunded = True

    @classmethod
    def from_position(cls, position, context):
        bond = Bond.from_position(position, context)
        fixed, tomorrow = bond.legs[0], np.ones(1)
        floating = replace(
            fixed, days=tomorrow, yield_days=tomorrow, amounts=np.array([fixed.face]), accrued=0.0, sign=-1
        )
        return cls((replace(fixed, name=message("fixed")), replace(floating, name=message("floating"))))


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(INSTRUMENTS, "swap", Swap)


FRAME = market_frame(320)[["SHARE", "USD", "3 Mo", "6 Mo", "1 Yr", "2 Yr", "5 Yr", "10 Yr"]]
MARKET, SETTINGS = as_market(FRAME.assign(EUR=22.0)), Settings(window=250, scenarios=2_000)
SHARE = Position("SHARE", 100)
SWAP = Position("curve", 500, name="IRS", type="swap", days=1800, coupon=0.05, fx="USD")
LEGS = [replace(SWAP, type="bond"), Position("curve", -500, name="Floating", type="bill", days=1, fx="USD")]


def both(methods="delta-normal"):
    return [value_at_risk(MARKET, [SHARE, *held], methods, settings=SETTINGS) for held in ([SWAP], LEGS)]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_its_backtest(method):
    swap, legs = both(method)
    assert (swap.value, swap.var, swap.es) == approx((legs.value, legs.var, legs.es), rel=1e-5)
    assert swap.var > 2 * value_at_risk(MARKET, [SHARE], method, settings=SETTINGS).var
    swap, legs = (
        run_backtest(MARKET, [SHARE, *held], method, settings=SETTINGS.change(window=310))[method].days
        for held in ([SWAP], LEGS)
    )
    assert swap[["var", "pnl"]].to_numpy() == approx(legs[["var", "pnl"]].to_numpy(), rel=1e-5)


def test_attribution_and_exposure():
    swap, legs = both()
    assert components(swap).frame["var"]["IRS"] == approx(components(legs).frame["var"].drop("SHARE").sum())
    assert by_position(swap.inputs.holdings)["value"].iloc[1] == approx(legs.inputs.holdings.values[1:].sum())


def test_every_stress_scenario():
    swap, legs = ({one.key: one.pnl for one in standard_stress(result).outcomes} for result in both())
    assert swap == approx(legs)
    assert swap["rates+100"] < -10_000


def test_duration_gap_and_mapping():
    swap, legs = (result.inputs for result in both())
    assert list(rate_risk(swap.holdings).positions.index) == ["IRS: fixed", "IRS: floating"]
    assert rate_risk(swap.holdings).total["dv01"] == approx(rate_risk(legs.holdings).total["dv01"], rel=1e-4)
    by_node = [key_rate_dv01(one.holdings).sum(numeric_only=True).to_dict() for one in (swap, legs)]
    assert by_node[0] == approx(by_node[1])
    assert bands_of(swap.holdings) == bands_of(legs.holdings)
    assert map_cash_flows(swap).var == approx(map_cash_flows(legs).var)


def test_the_reader_and_the_editor():
    text = b"nombre,tipo,serie,cantidad,dias,cupon,fx\nIRS,Permuta,curve,500,1800,5%,USD\n"
    assert read_positions(Upload("book.csv", text)).positions == (SWAP,)
    rows = to_rows([SWAP], "swap")
    rows.loc[0, "coupon"] = 6
    assert with_edits((SHARE, SWAP), "swap", rows) == (SHARE, replace(SWAP, coupon=0.06))


def workspace():
    portfolio = Portfolio((SHARE, SWAP))
    return Workspace(uploads=(as_upload(FRAME, "curve.csv"),), portfolio=portfolio, settings=SETTINGS)


def test_the_review_and_every_report():
    review = build_review(workspace().market(), workspace())
    assert review.figures.var == approx(both("recommended")[0].var)
    report = build_report(review, workspace())
    written = {form: report.render(form) for form in FORMATS}
    assert all(written.values()) and b"Swap" in written["html"] and b"IRS" in written["html"]


@pytest.mark.parametrize("route", ["positions", "attribution", "interest_rates", "stress", "data"])
def test_the_pages(route):
    app = open_page(route, workspace(), data_section=1)
    tables = "".join(table.value.to_csv() for table in app.dataframe)
    charts = "".join(chart.proto.spec for chart in app.get("plotly_chart"))
    assert not app.error and ("Swap" if route == "data" else "IRS") in text_of(app) + tables + charts
