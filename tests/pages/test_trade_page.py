"""A trade that is applied gives the VaR and the limits that its trial showed."""

from dataclasses import replace
from datetime import date

import pytest

from riskcore import Portfolio, Position, Settings, value_at_risk
from riskcore.analytics.attribution import ProposedTrade, best_hedges, what_if
from riskcore.present.attribution import hedges_headline, hedges_table
from riskcore.present.common.sentences import rounded
from riskcore.present.trade import headline, limits_sentence
from riskcore.review.daily import begin_review
from riskcore.review.limits import Limit, LimitUse, check_limits
from riskcore.review.maturities import outstanding
from riskcore.review.workspace import Workspace
from riskcore.text import formats
from tests.markets import as_upload, simulated_prices
from tests.pages.app import open_page, text_of
from tests.pages.visits import press

PRICES = simulated_prices(120, 4).set_axis(["A", "B", "C", "Yield"], axis=1)
PRICES = PRICES / PRICES.iloc[-1] * [100, 50, 20, 5]
# The first two rows are in no result, so the others' places there differ from those in the portfolio.
ROWS = (
    Position("Yield", 10, type="bill", maturity=date(2001, 1, 1)),
    Position("UNKNOWN", 1, price=1),
    Position("A", 100, book="Long"),
    Position("A", value=5_000, book="Other"),
    Position("B", weight=0.5, book="Other"),
    Position("C", 0, book="Long"),
)
BOOK = Workspace(
    uploads=(as_upload(PRICES),),
    portfolio=Portfolio(ROWS, leave_out_unpriced=True),
    total=20_000,
    limits=(Limit(1_500), Limit(600, "Long"), Limit(900, "Other", confidence=0.95)),
    method="historical",
    settings=Settings(scenarios=500),
)
OPTION = {"series": "C", "right": "put", "strike": 20.0, "days": 90.0, "volatility": "30%", "book": "Long"}


@pytest.mark.parametrize(
    ("target", "terms", "changed"),
    [
        ("held:A", {}, replace(ROWS[2], quantity=120)),
        ("held:A (2)", {}, replace(ROWS[3], value=7_000)),
        ("held:B", {}, replace(ROWS[4], weight=0.6)),
        ("held:C", {}, replace(ROWS[5], quantity=100)),
        (
            "new:bond",
            {"days": 730.0, "coupon": 5.0},
            Position("Yield", value=2_000, name="Bond Yield 5% 730d", type="bond", days=730, coupon=0.05),
        ),
        (
            "new:swap",
            {"days": 730.0, "coupon": 5.0, "convention": "sofr"},
            Position(
                "Yield",
                2_000,
                name="Swap Yield 5% 730d",
                type="swap",
                face=1,
                days=730,
                coupon=0.05,
                convention="sofr",
            ),
        ),
        ("new:option", OPTION, Position(value=2_000, type="option", **OPTION | {"volatility": 0.3})),
    ],
)
def test_an_applied_trade_is_what_was_tried(target, terms, changed):
    typed = {f"trade_{target[4:]}_{name}": value for name, value in terms.items()}
    app = open_page("try_a_trade", BOOK, trade_target=target, **typed)
    tried = text_of(app) + "".join(table.value.to_csv() for table in app.dataframe)
    next(one for one in app.button if one.label == "Apply this trade").click().run()
    assert "The trade is in the draft's positions" in text_of(app)
    after = app.session_state["workspace"]
    assert [row for row in after.portfolio.positions if row not in ROWS] == [changed]
    market = after.market()
    result = value_at_risk(market, outstanding(market, after.held(market), after.settings), "historical")
    assert formats.money(result.var) in tried
    for use in check_limits(result, after.limits):
        assert f"{use.share:.1%}" in tried


def test_a_breach_is_said_first_and_a_trade_that_lacks_terms_says_which():
    app = open_page("try_a_trade", replace(BOOK, limits=(Limit(100), Limit(1e6, "Long"))))
    assert "The limit on Total **stays breached**" in text_of(app)
    next(one for one in app.text_input if one.label == "Amount").set_value("900,000,000").run()
    assert "It would **breach the limit** on Long" in text_of(app)
    said = text_of(open_page("try_a_trade", BOOK, trade_target="new:option"))
    assert "cannot be valued yet" in said and "Apply this trade" not in said


def test_a_swap_names_its_sides_and_paying_fixed_adds_to_a_payer():
    hedged = Workspace.from_sample("hedged")
    app = open_page("try_a_trade", hedged, trade_target="held:Pay fixed 8.1%", trade_side_swap=-1)
    (side,) = (one for one in app.button_group if one.label == "Side")
    assert side.options == ["Receive fixed", "Pay fixed"]
    (unit,) = (one for one in app.button_group if one.label == "Amount is in")
    assert unit.options == ["Notional (MXN)"]
    assert next(one for one in app.text_input if one.label == "Amount").value == "10,000,000"
    after = press(app, "Apply this trade").session_state["workspace"].portfolio.positions
    assert [row.quantity for row in after if row.type == "swap"] == [-1_100_000]
    said = text_of(open_page("data", hedged, data_section=1, position_type="swap"))
    assert "A positive quantity is **Receive fixed**, and a negative one **Pay fixed**" in said


def test_a_swap_as_the_best_hedge_names_its_side():
    hedged = Workspace.from_sample("hedged")
    payer = [row for row in hedged.portfolio.positions if row.type == "swap"]
    result = value_at_risk(hedged.market(), Portfolio(payer), "delta-normal")
    hedges = best_hedges(result)
    assert "**Receive fixed, on a notional of about 100,000,000**" in str(hedges_headline(hedges, result))
    assert list(hedges_table(hedges, result).frame["Side"]) == ["Receive fixed"]


def test_a_trial_on_a_past_date_is_applied_only_back_on_the_latest():
    app = open_page(
        "try_a_trade", replace(BOOK, settings=BOOK.settings.change(as_of=PRICES.index[-9].date()))
    )
    assert "cannot be applied to today's positions" in text_of(app)
    assert "Apply this trade" not in [one.label for one in app.button]
    app.button("trade-latest-date").click().run()
    assert press(app, "Apply this trade").session_state["workspace"].portfolio.positions[2].quantity == 120


@pytest.mark.parametrize(("units", "share"), [(50, 0.5), (-50, -0.5), (0.001, 1e-5), (-0.001, -1e-5)])
def test_the_headline_is_rounded_and_still_tells_a_small_change(units, share):
    result = value_at_risk(PRICES * 1000, {"A": 100}, "historical")
    said = str(headline(what_if(result, ProposedTrade("A", units, in_units=True))))
    verb = "raises" if units > 0 else "lowers"
    assert f"**{verb}** the VaR (99%, 1 day) by **about {rounded(abs(share) * result.var)}**" in said
    assert said.endswith(f"{'to' if abs(units) > 1 else 'still'} about {rounded((1 + share) * result.var)}.")


def test_rebalancing_is_told_in_the_grid_and_in_the_review():
    def notes(workspace):
        return [
            str(one) for one in begin_review(workspace.market(), workspace).notes if "rebalanced" in str(one)
        ]

    (said,) = notes(BOOK)
    assert said.endswith("no trade is shown: A (2), B.")
    assert not notes(replace(BOOK, portfolio=Portfolio(ROWS[2:3])))
    for row, is_told in ((ROWS[2], False), (ROWS[3], True), (ROWS[4], True)):
        page = open_page("data", replace(BOOK, portfolio=Portfolio([row])), data_section=1)
        assert ("is rebalanced to that size" in text_of(page)) == is_told


def test_the_limit_that_a_trade_worsens_is_named_before_one_that_it_leaves_alone():
    total, other = Limit(100), Limit(100, "Other")
    before = [LimitUse(total, 100, 68.8, "fine"), LimitUse(other, 100, 91.5, "warning")]
    after = [LimitUse(total, 100, 82.7, "warning"), before[1]]
    assert "that on Total is **close**, at 82%" in str(limits_sentence(before, after))
    assert "that on Other is **close**, at 91%" in str(limits_sentence(before, before))
