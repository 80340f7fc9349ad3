"""Swaps, floaters and bonds with spreads, through every analysis, the daily review, the editor and the reports."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from pytest import approx

from riskcore import (
    Portfolio,
    Position,
    Scenario,
    Settings,
    Shock,
    components,
    read_positions,
    run_backtest,
    standard_stress,
    value_at_risk,
)
from riskcore.analytics.exposure import by_position
from riskcore.analytics.rates import bands_of, key_rate_dv01, map_cash_flows, rate_risk
from riskcore.analytics.stress.shocks import apply_shocks
from riskcore.locations import SAMPLE_FOLDER
from riskcore.methods import METHODS
from riskcore.present.positions.editor_rows import positions_file, to_rows, with_edits
from riskcore.readers import Upload
from riskcore.reports import FORMATS, build_report
from riskcore.review.daily import build_review
from riskcore.review.realised_pnl import realised_pnl
from riskcore.review.runs import RunInputs
from riskcore.review.storage import codec
from riskcore.review.var_explain import explain_change
from riskcore.review.workspace import Workspace
from scripts.make_hedged_sample import simulate
from tests.markets import as_upload
from tests.pages.app import open_page, text_of

SAMPLE = Workspace.from_sample("hedged")
MARKET, SETTINGS = SAMPLE.market(), Settings(window=250, scenarios=4_000)
DATES = [day.date() for day in MARKET.frame.index]
TODAY, SPREAD = DATES[-1], "Sobretasa Bondes"


def held(name, kind, days, quantity=10_000, **terms):
    return Position(
        "TIIE", quantity, name=name, type=kind, face=100, maturity=TODAY + timedelta(days), **terms
    )


# The swap and the floater paid a coupon today.
BOOK = (
    held("IRS", "swap", 28 * 40, -30_000, coupon=0.08, convention="tiie-f", issue_date=date(2025, 1, 6)),
    held("Annual", "swap", 1000, 4_000, coupon=0.07, convention="sofr", fixing="TIIE 1D"),
    held("Bondes", "floater", 28 * 30, convention="bonde", spread=SPREAD),
    held("FRN", "floater", 900, convention="ibr", margin=0.01, coupon=0.083, spread=0.013),
    held("TES", "bond", 2000, coupon=0.07, convention="tes", spread=SPREAD),
    held(
        "New",
        "bond",
        1500,
        coupon=0.09,
        convention="bono-m",
        issue_date=TODAY - timedelta(20),
        price=99.0,
        stated_on=DATES[-3],
    ),
    held("Paper", "bill", 150, spread=0.004),
    held("Plain", "bond", 700, coupon=0.08, convention="bono-m"),
)
ROWS = {row.name: number for number, row in enumerate(BOOK)}


@cache
def result(method="delta-normal", **settings):
    return value_at_risk(MARKET, BOOK, method, settings=SETTINGS.change(**settings))


def shocked(*shocks):
    return apply_shocks(result(), Scenario("Mine", tuple(map(Shock.parse, shocks)))).position_pnl


def test_the_sample_is_what_its_script_writes_and_needs_no_warning():
    for name, text in simulate().items():
        assert (SAMPLE_FOLDER / name).read_text() == text
    assert not [one for one in value_at_risk(MARKET, SAMPLE.portfolio).notes if one.is_warning]


@pytest.mark.parametrize("method", ["delta-normal", "historical", "monte-carlo", "recommended"])
def test_a_bond_hedged_by_a_swap_keeps_little_but_its_spread_risk(method):
    bond, swap = SAMPLE.portfolio.positions[:2]

    def var(*positions):
        return value_at_risk(MARKET, positions, method, settings=SETTINGS).var

    riskless = replace(bond, spread=None)
    assert var(riskless, swap) < 0.03 * var(riskless)
    assert 2 * var(riskless, swap) < var(bond, swap) < 0.3 * var(bond)
    assert var(riskless, replace(swap, quantity=-swap.quantity)) == approx(2 * var(riskless), rel=0.03)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_its_backtest(method):
    """Rates move little in a day, so the book is nearly linear, and a backtest's last forecast is that day's VaR."""
    assert result(method).var == approx(result(method, revaluation="linear").var, rel=0.02)
    assert 0.5 < result(method).var / result().var < 2
    fixed = [
        replace(row, maturity=None, days=(row.maturity - TODAY).days, price=None, issue_date=None)
        for row in BOOK[2:]
    ]
    fixed += [replace(BOOK[0], maturity=None, days=28 * 40, issue_date=None)]
    last = run_backtest(MARKET, fixed, method, settings=SETTINGS, last=3)[method].days.iloc[-1]
    before, now = (
        value_at_risk(MARKET, fixed, method, settings=SETTINGS.change(as_of=day)) for day in DATES[-2:]
    )
    assert last["var"] == approx(
        before.var, rel=0.05 if method in ("monte-carlo", "filtered-garch") else 1e-4
    )
    assert last["pnl"] == approx(now.value - before.value)


def test_sensitivities_and_attribution_agree_with_full_revaluation():
    holdings = result().inputs.holdings
    steps = 1e-6 * np.eye(len(holdings.levels))
    slopes = (holdings.position_pnl(steps) - holdings.position_pnl(-steps)).T / 2e-6
    assert holdings.position_exposures() == approx(slopes, rel=1e-5, abs=0.1)
    assert holdings.pnl(steps * 1e3) == approx(holdings.position_pnl(steps * 1e3).sum(axis=1), abs=1e-6)
    for method in ("delta-normal", "historical"):
        for by in ("position", "factor", "type"):
            assert components(result(method), by=by).frame["var"].sum() == approx(result(method).var)


def test_rates_and_spreads_are_shocked_apart():
    holdings = result().inputs.holdings
    rates, spreads, table = (
        shocked("rates=0.01bp") * 100,
        shocked("spreads=0.01bp") * 100,
        by_position(holdings),
    )
    assert rates == approx(table["rate"].to_numpy(), abs=1e-2)
    assert rates == approx(-key_rate_dv01(holdings).sum(axis=1).to_numpy(), abs=1e-2)
    assert spreads == approx(table["spread"].to_numpy(), abs=1e-2)
    assert -spreads.sum() == approx(rate_risk(holdings).total["spread_dv01"], rel=1e-4)
    assert [row.name for row, loss in zip(BOOK, spreads, strict=True) if not loss] == [
        "IRS",
        "Annual",
        "Plain",
    ]
    assert abs(rates[ROWS["Bondes"]]) < 0.01 * abs(spreads[ROWS["Bondes"]])
    assert np.flatnonzero(shocked(f"{SPREAD}=10bp")).tolist() == [ROWS["Bondes"], ROWS["TES"]]
    outcomes = {one.key: one.pnl for one in standard_stress(result()).outcomes}
    assert outcomes["spreads+100"] == approx(100 * spreads.sum(), rel=0.03)
    assert outcomes["sell-off"] == approx(shocked("rates=200bp", "spreads=100bp").sum())
    plain = standard_stress(value_at_risk(MARKET, BOOK[-1:], "delta-normal"))
    assert not any("spreads" in one.key for one in plain.outcomes)


def test_duration_mapping_and_the_gap():
    inputs = result().inputs
    risk, mapping = rate_risk(inputs.holdings), map_cash_flows(inputs)
    legs = risk.positions
    assert legs["value"].sum() == approx(result().value) == approx(mapping.nodes["value"].sum())
    assert legs.loc["IRS: floating leg", ["value", "dv01"]].tolist() == approx([3e6, 0])
    assert legs.loc["IRS: fixed leg", "dv01"] == approx(
        key_rate_dv01(inputs.holdings).loc["IRS"].sum(), rel=0.02
    )
    assert legs.loc["New", "clean"] == approx(99, abs=0.5) and abs(legs.loc["FRN", "modified"]) < 0.02
    curve = risk.price_against_yield([0, 1e-4, 0.01])
    assert curve["exact"].to_numpy() == approx(curve["convexity"].to_numpy(), rel=1e-4)
    assert mapping.var == approx(mapping.unmapped_var, rel=0.05)
    assert [(band.assets, band.liabilities) for band in bands_of(inputs.holdings)] == [
        (3e6 + 2e6, 4e5),
        *[(0, 0)] * 2,
        (1e6, 0),
        *[(0, 0)] * 2,
        (4e5 + 3e6, 3e6),
    ]


def test_time_decay_earns_the_overnight_rate_and_the_spread():
    holdings = result().inputs.holdings
    level = dict(zip(holdings.valuation.factors.names, holdings.levels, strict=True))
    earned, bondes = holdings.decay(14), ROWS["Bondes"]
    assert earned[bondes] / holdings.values[bondes] * 360 / 14 == approx(
        level["TIIE 1D"] + level[SPREAD], rel=0.003
    )
    still, aged = (result("historical", horizon=10, time_decay=one) for one in (False, True))
    assert still.var - aged.var == approx(earned.sum(), rel=0.1)


@pytest.mark.parametrize("row", BOOK, ids=ROWS)
def test_a_days_pnl_is_the_change_in_value_plus_what_was_paid(row):
    """From a Friday to a Monday, on which two of them pay their 28-day coupon."""
    row, (friday, monday) = replace(row, coupon=None) if row.type == "floater" else row, DATES[-2:]
    then, now = (
        RunInputs(MARKET, Portfolio([row]), SETTINGS.change(as_of=day), "delta-normal") for day in DATES[-2:]
    )
    fixings = MARKET.frame["TIIE 1D"].loc[str(monday - timedelta(28)) :] / 100
    rates, lengths = fixings.to_numpy()[:-1], np.diff(fixings.index).astype("timedelta64[D]").astype(int)
    paid = {
        "IRS": 3e6 * (np.prod(1 + rates * lengths / 360) - 1 - 0.08 * 28 / 360),
        "Bondes": 1e6 * (np.prod((1 + rates / 360) ** lengths) - 1),
    }.get(row.name, 0)
    before, after = then.prepared.holdings, now.prepared.holdings
    changes = before.valuation.factors.changes(before.levels[None], after.levels[None])
    aged = before.pnl(changes, before.valuation.blocks_after((monday - friday).days))[0]
    assert aged == approx(now.result.value - then.result.value + paid, abs=1.0)
    # Without time decay no time passes, so no coupon can show as a loss.
    assert realised_pnl(then, MARKET, monday).pnl == approx(before.pnl(changes)[0])


def test_new_marks_are_no_trades():
    marks = {"FRN": {"coupon": 0.084, "spread": 0.014}, "New": {"price": 98.0, "stated_on": TODAY}}
    books = BOOK, [replace(row, **marks.get(row.name, {})) for row in BOOK]
    then, now = (
        RunInputs(MARKET, Portfolio(book), SETTINGS.change(as_of=day), "delta-normal")
        for book, day in zip(books, DATES[-2:], strict=True)
    )
    change = explain_change(then, now)
    assert not change.trades and change.parts["trades"] == 0
    assert sum(change.parts.values()) == approx(now.result.var - then.result.var)


def test_the_editor_the_download_and_the_store_keep_every_term():
    for kind in ("swap", "floater", "bond", "bill"):
        own = [row for row in BOOK if row.type == kind]
        assert with_edits(BOOK, kind, to_rows(own, kind)) == BOOK
    rows = to_rows(BOOK[2:4], "floater")
    rows.loc[1, ["margin", "spread", "fixing"]] = 1.25, "2%", "TIIE 1D"
    assert with_edits(BOOK, "floater", rows)[3] == replace(
        BOOK[3], margin=0.0125, spread=0.02, fixing="TIIE 1D"
    )
    download = positions_file(BOOK).frame.to_csv(index=False).encode()
    assert read_positions(Upload("book.csv", download)).positions == BOOK
    assert codec.loads(Portfolio, codec.dumps(Portfolio(BOOK))).positions == BOOK


WORKSPACE = Workspace(
    uploads=(as_upload(MARKET.frame.iloc[-275:], "curve.csv"),), portfolio=Portfolio(BOOK), settings=SETTINGS
)


def test_the_review_and_every_report():
    review = build_review(WORKSPACE.market(), WORKSPACE)
    assert (
        review.figures.var == approx(value_at_risk(WORKSPACE.market(), BOOK, settings=SETTINGS).var)
        and review.track
        and review.change
    )
    report = build_report(review, WORKSPACE)
    written = {form: report.render(form) for form in FORMATS}
    assert all(written.values())
    assert all(text in written["html"] for text in (b"Swap", b"Floating-rate note", b"Credit spreads"))


@pytest.mark.parametrize(
    ("route", "shown"),
    [
        ("positions", "Bondes"),
        ("attribution", "IRS"),
        ("stress", "Credit spreads"),
        ("interest_rates", "Spread DV01"),
    ],
)
def test_the_pages(route, shown):
    app = open_page(route, WORKSPACE)
    assert not app.error and shown in text_of(app) + "".join(
        chart.proto.spec for chart in app.get("plotly_chart")
    )
