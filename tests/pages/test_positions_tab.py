"""The Data page's Positions tab, and what the other pages and the reports say of a statement's lines."""

import io
from dataclasses import replace
from datetime import date

import openpyxl
import pytest

from riskcore import Portfolio, Position, Settings
from riskcore.portfolio.portfolio import LineChoice, Snapshot
from riskcore.reports import build_report
from riskcore.review.daily import build_review
from riskcore.review.limits import Limit
from riskcore.review.workspace import Workspace
from tests.markets import as_upload, simulated_prices
from tests.pages.app import open_page, text_of

LAST = {"ACME": 100, "BOLT.L": 450, "CORN": 50, "INDEX": 5000, "GBPUSD": 1.25, "Banco": 20}
PRICES = simulated_prices(60, len(LAST)).set_axis(list(LAST), axis=1)
PRICES = PRICES / PRICES.iloc[-1] * list(LAST.values())
ACME, UNKNOWN = Position("ACME", 90, price=100), Position("ACMEE", 10, price=100, name="Acme B")


def holding(*positions, currency="USD", **more):
    portfolio, settings = Portfolio(positions, **more), Settings(scenarios=500)
    return Workspace(uploads=(as_upload(PRICES),), portfolio=portfolio, currency=currency, settings=settings)


def open_tab(workspace, **kept):
    return open_page("data", workspace, data_section=1, **kept)


def click(app, label):
    next(one for one in app.button if one.label.replace("\\", "") == label).click().run()
    assert not app.exception, app.exception[0].stack_trace
    return text_of(app)


def select(app, label, value):
    next(one for one in app.selectbox if one.label == label).set_value(value).run()
    assert not app.exception, app.exception[0].stack_trace
    return text_of(app)


def test_a_doubtful_match_is_asked_and_its_answer_can_be_changed():
    app = open_tab(holding(ACME, UNKNOWN), settled_lines=True)
    assert "1 of the 2 lines cannot be priced" in text_of(app)
    assert "2 positions** worth 10,000" in click(app, "It is ACME")
    assert app.session_state["workspace"].portfolio.choices == (LineChoice("ACMEE", "ACME"),)
    assert "cover 90.0% of the book" in click(app, "Leave it out")
    assert "ACMEE → INDEX" in select(app, "Give it a proxy", "INDEX")
    assert "cannot be priced" in click(app, "Forget my choice")


def test_hundreds_of_lines_come_largest_first_and_are_left_out_in_one_click():
    app = open_tab(holding(ACME, *(Position(f"Z{number}", number, price=0.02) for number in range(1, 301))))
    said = text_of(app)
    assert said.index("**Z300**") < said.index("**Z299**") and "**Z200**" not in said
    assert "cover 90.8% of the book" in click(app, "Leave out all 300")
    # Only these were agreed to, so a new line in tomorrow's file is asked about.
    tomorrow = app.session_state["workspace"].with_positions(Portfolio([ACME, Position("Z7", 1), UNKNOWN]))
    assert "1 of the 3 lines cannot be priced" in text_of(open_tab(tomorrow))


@pytest.mark.parametrize("route", ["daily_review", "value_at_risk"])
def test_other_pages_send_the_user_to_the_tab_without_flags(route):
    app = open_page(route, holding(ACME, UNKNOWN))
    assert "on the Data page, under Positions" in text_of(app) and "--" not in text_of(app)
    assert app.session_state["kept"]["data-section"] == 1


@pytest.mark.parametrize("route", ["value_at_risk", "interest_rates"])
def test_a_page_says_its_coverage_once_and_first(route):
    app = open_page(route, holding(ACME, UNKNOWN, leave_out_unpriced=True))
    (mark,) = app.main.get_by_key("refusals").get("html")
    assert "Part of the book: 1 line left out" in mark.proto.body and text_of(app).count("cover 90.0%") == 1
    assert "the portfolio will lose" not in text_of(app)


def test_bonds_take_their_curve_all_at_once():
    bills = [Position(f"T{days}", 10, type="bill", face=100, days=days) for days in (30, 60)]
    yields = as_upload((PRICES[["ACME"]] / 25).set_axis(["CETES 91"], axis=1))
    book = holding(*bills)
    app = open_tab(replace(book, uploads=(*book.uploads, yields)))
    # 1,000 / (1 + 4% × 30/360) + 1,000 / (1 + 4% × 60/360)
    assert "worth 1,990.06" in select(app, "Price all 2 bills and bonds from (USD)", "CETES 91")


def test_a_missing_rate_is_named_and_found_among_the_series():
    app = open_tab(holding(ACME, Position(type="cash", amount=2000, currency="MXN")))
    assert "The exchange rate from MXN to USD is missing" in text_of(app)
    select(app, "Or say which loaded series it is", "Banco")
    assert "worth 9,100.00 USD" in click(app, "It means 1 USD = 20 MXN")


def test_the_base_currency_converts_unless_it_is_only_relabelled():
    app = open_tab(replace(holding(Position("ACME", value=1000)), limits=(Limit(50),)))
    said = select(app, "Base currency", "GBP")
    assert "worth 800.00 GBP" in said and "converted at 0.8" in said and "1/GBPUSD" in said
    assert app.session_state["workspace"].limits[0].amount == pytest.approx(40)
    assert "No loaded exchange rate converts GBP into JPY" in select(app, "Base currency", "JPY")
    app = open_tab(holding(Position("ACME", value=1000)), currency_only_label=True)
    assert "worth 1,000.00 JPY" in select(app, "Base currency", "JPY")


def test_the_question_about_suffixes_takes_one_click():
    app = open_tab(holding(Position("ACME", 1), Position("BOLT.L", 8)))
    said = click(app, "Yes, use these currencies")
    assert "worth 145.00 USD" in said and "different currencies" not in said


@pytest.mark.parametrize(
    "line",
    [
        Position("BOLT.L", 800, currency="GBP", price=4.5),
        Position("BOLT.L", 800, currency="GBP", price=450, stated_value=4500, value_currency="USD"),
    ],
)
def test_a_gap_in_pence_is_mended_where_it_shows(line):
    app = open_tab(holding(ACME, line))
    assert "ours is 100.00 times the statement's" in text_of(app)
    assert "agrees with the statement**: 13,500" in select(app, "Currency of its prices", "GBX")


def test_absurd_terms_and_the_snapshot_in_use_are_shown():
    put = Position("ACME", 1, type="option", right="put", strike=100, days=30, volatility=3.5)
    day = PRICES.index[-5].date()
    book = holding(replace(ACME, stated_on=date(2100, 1, 1)), snapshots=(Snapshot(day, (put,)),))
    said = text_of(open_tab(book))
    assert "hard to believe" in said and "An edit changes that date alone" in said


def test_a_future_has_exposure_and_no_value():
    app = open_page("positions", holding(ACME, Position("INDEX", -2, type="future", multiplier=50)))
    assert "worth **9,000.00 USD" in text_of(app)
    assert "Futures&#x27; exposure" in text_of(app) and "500,000" in text_of(app)


def sheets_of(workspace):
    review = build_review(workspace.market(), workspace)
    report = build_report(review, workspace, methods=(), sections=["stress", "reconciliation"])
    book = openpyxl.load_workbook(io.BytesIO(report.render("xlsx")))
    return {sheet.title: list(sheet.values) for sheet in book}


def test_a_report_reconciles_with_gaps_first_and_each_sheet_says_its_coverage():
    split = Position("CORN", 10, price=100)
    sheets = sheets_of(holding(ACME, split, UNKNOWN, leave_out_unpriced=True))
    corn, acme, total = (row[:7] for row in sheets["Reconciliation"][-3:])
    assert corn == ("CORN", 100, 50, 1000, 500, -0.5, "A split")
    assert acme[0] == "ACME" and total[3:6] == (10_000, 9_500, -0.05)
    for title in ("Daily review", "Stress", "Reconciliation", "Data notes", "Live model"):
        assert "cover 90.4% of the book" in str(sheets[title])


def over_the_peso_sample(text):
    app = open_tab(Workspace.from_sample("currencies"))
    box = next(one for one in app.file_uploader if one.label.startswith("Positions file"))
    box.set_value(("export.csv", text.encode(), "text/csv")).run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def test_a_statement_loaded_before_its_prices_is_not_in_the_samples_currency_and_keeps_its_reading():
    app = over_the_peso_sample(
        "Symbol,Quantity,Price,Market Value\nACME,70,$100.00,$7000.00\nCash,,,$500.00\n"
    )
    assert "Next, load their prices" in text_of(app) and "MXN" not in text_of(app)
    app.session_state["unsettled"] = {"waiting-files": (as_upload(PRICES),)}
    said = text_of(app.run())
    assert "2 positions** worth 7,500.00 (" in said and "export.csv was read as 2 positions" in said


def test_positions_in_the_samples_own_series_keep_its_currency():
    assert " MXN (Asset: 1)" in text_of(over_the_peso_sample("series,quantity\nUSDMXN,1000\n"))
