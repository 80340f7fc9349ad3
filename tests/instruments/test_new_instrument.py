"""A type of instrument that is defined here alone, and is then found in every method, analysis and report.

The annuity pays its face value once a year. So it must give the figures of a strip of bills, which the library
prices without it.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcore import Portfolio, Position, Settings, components, read_positions, run_backtest, standard_stress
from riskcore.analytics.exposure import by_position
from riskcore.analytics.rates import bands_of, key_rate_dv01, map_cash_flows, rate_risk
from riskcore.curves.cash_flows import CashFlows
from riskcore.curves.compounding import COMPOUNDINGS
from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.fixed_income import FixedIncome
from riskcore.instruments.schedule import dates_every
from riskcore.instruments.term_parser import Terms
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


class Annuity(FixedIncome):
    label = message("Annuity")
    synonyms = "anualidad"
    columns = ("series", "face", "maturity", "days")

    @classmethod
    def from_position(cls, position, context):
        terms, own = Terms(position, context), COMPOUNDINGS["annual"]
        days, payment = dates_every(365, terms.days())[1:], terms.positive("face")
        yields = terms.yields(terms.given("series"), own)
        terms.check_coverage(yields, days)
        legs = (
            CashFlows(yields, payment, day, np.array([payment]), own, day, name=message(str(number)))
            for number, day in enumerate(days[:, None], start=1)
        )
        return cls(tuple(legs), tuple(terms.notes))


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(INSTRUMENTS, "annuity", Annuity)


FRAME = market_frame(320)[["SHARE", "USD", "3 Mo", "6 Mo", "1 Yr", "2 Yr", "5 Yr", "10 Yr"]]
MARKET, SETTINGS = as_market(FRAME.assign(EUR=22.0)), Settings(window=250, scenarios=2_000)
SHARE = Position("SHARE", 100)
ANNUITY = Position("curve", 500, name="Pension", type="annuity", days=1800, face=40, fx="USD")
LEGS = [replace(ANNUITY, type="bill", name=str(days), days=days) for days in range(340, 1801, 365)]


def both(methods="delta-normal"):
    return [value_at_risk(MARKET, [SHARE, *held], methods, settings=SETTINGS) for held in ([ANNUITY], LEGS)]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_its_backtest(method):
    annuity, legs = both(method)
    assert (annuity.value, annuity.var, annuity.es) == approx((legs.value, legs.var, legs.es), rel=1e-5)
    assert annuity.var > 2 * value_at_risk(MARKET, [SHARE], method, settings=SETTINGS).var
    annuity, legs = (
        run_backtest(MARKET, [SHARE, *held], method, settings=SETTINGS.change(window=310))[method].days
        for held in ([ANNUITY], LEGS)
    )
    # Where GARCH's likelihood is flat, rounding decides where its fit stops.
    within = 0.01 if method == "filtered-garch" else 1e-5
    assert annuity[["var", "pnl"]].to_numpy() == approx(legs[["var", "pnl"]].to_numpy(), rel=within)


def test_attribution_and_exposure():
    annuity, legs = both()
    assert components(annuity).frame["var"]["Pension"] == approx(
        components(legs).frame["var"].drop("SHARE").sum()
    )
    assert by_position(annuity.inputs.holdings)["value"].iloc[1] == approx(
        legs.inputs.holdings.values[1:].sum()
    )


def test_every_stress_scenario():
    annuity, legs = ({one.key: one.pnl for one in standard_stress(result).outcomes} for result in both())
    assert annuity == approx(legs)
    assert annuity["rates+100"] < -10_000


def test_duration_gap_and_mapping():
    annuity, legs = (result.inputs for result in both())
    assert list(rate_risk(annuity.holdings).positions.index) == [
        f"Pension: {number}" for number in range(1, 6)
    ]
    assert rate_risk(annuity.holdings).total["value"] == approx(rate_risk(legs.holdings).total["value"])
    by_node = [key_rate_dv01(one.holdings).sum(numeric_only=True).to_dict() for one in (annuity, legs)]
    assert by_node[0] == approx(by_node[1])
    assert bands_of(annuity.holdings) == bands_of(legs.holdings)
    assert map_cash_flows(annuity).var == approx(map_cash_flows(legs).var)


def test_the_reader_and_the_editor():
    text = b"nombre,tipo,serie,cantidad,dias,nominal,fx\nPension,Anualidad,curve,500,1800,40,USD\n"
    assert read_positions(Upload("book.csv", text)).positions == (ANNUITY,)
    rows = to_rows([ANNUITY], "annuity")
    rows.loc[0, "face"] = 60
    assert with_edits((SHARE, ANNUITY), "annuity", rows) == (SHARE, replace(ANNUITY, face=60))


def workspace():
    portfolio = Portfolio((SHARE, ANNUITY))
    return Workspace(uploads=(as_upload(FRAME, "curve.csv"),), portfolio=portfolio, settings=SETTINGS)


def test_the_review_and_every_report():
    review = build_review(workspace().market(), workspace())
    assert review.figures.var == approx(both("recommended")[0].var)
    report = build_report(review, workspace())
    written = {form: report.render(form) for form in FORMATS}
    assert all(written.values()) and b"Annuity" in written["html"] and b"Pension" in written["html"]


@pytest.mark.parametrize("route", ["positions", "attribution", "interest_rates", "stress", "data"])
def test_the_pages(route):
    app = open_page(route, workspace(), data_section=1)
    tables = "".join(table.value.to_csv() for table in app.dataframe)
    charts = "".join(chart.proto.spec for chart in app.get("plotly_chart"))
    assert not app.error and ("Annuity" if route == "data" else "Pension") in text_of(app) + tables + charts
