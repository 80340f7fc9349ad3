"""A fund's limit, against closed forms and plain loops."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcore import Portfolio, Position, Settings, value_at_risk
from riskcore.analytics.attribution import ProposedTrade, what_if
from riskcore.errors import InputError
from riskcore.present.review.changes import changes_table
from riskcore.present.review.fund import fund_sentences
from riskcore.review.access import Access, AccessError
from riskcore.review.base_currency import in_currency
from riskcore.review.limits import Limit, check_limits, with_limit
from riskcore.review.past_day import stored_review
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspace_file import export_workspace, import_workspace
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.review.ucits import Reference
from tests.markets import simulated_prices
from tests.review.desk import desk, review_of

PRICES = simulated_prices(520).round(6)
CHANGES = np.log(PRICES).diff().dropna()
Z = 2.3263478740408408
YEAR = Settings(window=250, covariance="equal")
ABSOLUTE = Limit.of_ucits()


def relative(name="index.csv", **values):
    return Limit.of_ucits(Reference(name, Portfolio.from_values(values)))


def holding(cash=0, **values):
    rows = [Position(name, value=value) for name, value in values.items()]
    return Portfolio([*rows, *[Position(type="cash", quantity=cash, name="Cash")] * bool(cash)])


def fund(portfolio=None, limit=ABSOLUTE, prices=PRICES, settings=YEAR, **more):
    return desk(prices, portfolio or holding(A0=1000), limits=(limit,), settings=settings, **more)


def normal_var(end=None, **values):
    return Z * math.sqrt(20) * sum(CHANGES[name] * value for name, value in values.items())[:end][-250:].std()


def third_worst(end=None):
    """The third worst of 250 one-day losses on 1,000 of A0."""
    return -1000 * np.sort(np.expm1(CHANGES["A0"][:end][-250:]))[2]


def warnings_of(review):
    return " ".join(map(str, review.warnings))


@pytest.mark.parametrize(
    "tried", [{}, {"confidence": 0.95, "horizon": 5}, {"window": 20}, {"normal_factor": 1}]
)
def test_the_absolute_limit_keeps_the_rules_terms_whatever_is_tried(tried):
    use = review_of(fund(settings=YEAR.change(**tried))).rule_use
    assert (use.allowed, use.used) == approx((200, normal_var(A0=1000)))


def test_the_limit_is_of_net_assets_even_where_longs_and_shorts_nearly_cancel():
    review = review_of(fund(holding(A0=1000, A1=-950)))
    assert review.percent_is_of_gross
    assert (review.rule_use.allowed, review.status) == (approx(10), "breach")


def test_the_reference_is_scaled_to_net_assets_and_need_not_be_held():
    for size in (1, 5e6):
        use = review_of(fund(holding(500, A0=1000), relative(A1=0.6 * size, A2=0.4 * size))).rule_use
        assert (use.allowed, use.used) == approx((2 * normal_var(A1=900, A2=600), normal_var(A0=1000)))


@pytest.mark.parametrize(("borrowed", "status"), [(0, "fine"), (990, "warning"), (1010, "breach")])
def test_twice_the_leverage_of_the_reference_is_the_limit(borrowed, status):
    review = review_of(fund(holding(-borrowed, A0=1000 + borrowed), relative(A0=1), method="recommended"))
    used = (1000 + borrowed) / 2000
    assert (review.status, review.rule_use.share) == (status, approx(used))
    assert (review.fund.used.lowest, review.fund.used.highest) == approx((used, used))


def test_too_few_overlapping_changes_are_scaled_from_one_day_and_it_is_said():
    review = review_of(fund(method="historical", settings=YEAR.change(horizon=20)))
    assert review.rule_use.used == approx(math.sqrt(20) * third_worst())
    assert "√20" in str(fund_sentences(review)[1])
    assert review.var_limit is None


def test_enough_overlapping_changes_are_replayed():
    result = value_at_risk(simulated_prices(5400), {"A0": 1}, "historical", window=5399, horizon=20)
    (use,) = check_limits(result, [ABSOLUTE])
    assert (use.used, use.basis.is_scaled) == (result.var, False)


@pytest.mark.parametrize("terms", [{}, {"confidence": 0.95, "horizon": 10}, {"window": None}])
def test_the_year_matches_a_plain_loop(terms):
    year = review_of(fund(method="historical", settings=YEAR.change(**terms))).fund
    # Left to itself, the window gives way so that a whole year is tested.
    window = len(CHANGES) - 250 if "window" in terms else 250
    losses, count = -1000 * np.expm1(CHANGES["A0"]), len(CHANGES)
    daily = {end: np.sort(losses[end - window : end])[-3] for end in range(count - 250, count + 1)}
    beyond = [losses.index[end].date() for end in range(count - 250, count) if losses.iloc[end] > daily[end]]
    assert beyond
    assert ([one.day for one in year.overshootings], year.tested, year.days) == (beyond, 250, 250)
    if window == 250:
        var = math.sqrt(20) * np.array(list(daily.values())[1:])
        assert (year.var.lowest, year.var.mean, year.var.highest) == approx(
            (var.min(), var.mean(), var.max())
        )
        assert (year.share.mean, year.used.mean) == approx((var.mean() / 1000, var.mean() / 200))


@pytest.mark.parametrize("method", ["recommended", "delta-normal", "filtered-ewma", "age-weighted"])
def test_a_reconstructed_day_has_the_var_that_its_own_review_would_have(method, monkeypatch):
    monkeypatch.setattr("riskcore.review.fund_year.Range.of", lambda figures: figures)
    held = Portfolio.from_quantities({"A0": 100, "A1": 50})
    year = review_of(fund(held, relative(A2=1), method=method)).fund
    for day in year.var.index[[0, 137, -2]]:
        result = value_at_risk(PRICES, held, method, settings=YEAR, as_of=day)
        (use,) = check_limits(result, [relative(A2=1)])
        assert (year.var[day], year.used[day]) == approx((use.used, use.share))


@pytest.mark.parametrize("count", [4, 5])
def test_more_than_four_overshootings_are_to_be_reported(count):
    changes = np.resize([0.01, -0.01], len(PRICES))
    changes[-10 : -10 - 40 * count : -40] = -0.05
    review = review_of(fund(prices=PRICES.assign(A0=100 * np.exp(changes.cumsum()))))
    assert (len(review.fund.overshootings), review.fund.is_to_be_reported) == (count, count > 4)
    assert ("to be reported" in warnings_of(review)) == (count > 4)


def test_stored_days_keep_their_own_figures_and_a_past_day_its_limit(tmp_path):
    store, limit = RunStore(tmp_path / "store.sqlite"), relative(A1=1)
    for end, value in ((-3, 1000), (-2, 9000), (-1, 1000)):
        store.add(review_of(fund(holding(A0=value), limit, PRICES[:end]), store))
    review = review_of(fund(limit=limit), store)
    assert (review.fund.days, review.fund.stored, review.fund.tested_stored) == (250, 3, 3)
    assert review.fund.var.highest == approx(normal_var(-2, A0=9000))
    run = store.add(review)
    assert store.standing(review).run == run
    assert store.figures(run).fund == review.fund
    then = stored_review(store, store.runs("Desk")[1], fund())
    assert (then.rule_use.limit, then.rule_use.allowed) == (limit, approx(2 * normal_var(-2, A1=9000)))


@pytest.mark.parametrize(
    ("workspace", "reason"),
    [
        (lambda: fund(holding(A0=1000, A1=-1200)), "Add the fund's cash"),
        (lambda: fund(prices=PRICES.resample("W-FRI").last()), "needs daily prices, and these are weekly"),
        (lambda: fund(limit=relative(Gone=1)), "index.csv cannot be priced"),
        (lambda: fund(limit=relative(A1=1, A2=-1)), "no positive net value"),
    ],
)
def test_a_limit_that_cannot_be_checked_says_why_and_can_be_stored(workspace, reason, tmp_path):
    review, store = review_of(workspace()), RunStore(tmp_path / "store.sqlite")
    assert (review.status, review.fund) == ("unchecked", None)
    assert reason in warnings_of(review)
    assert store.add(review) == store.standing(review).run


def test_doubts_about_the_history_and_the_reference_are_warnings():
    short = review_of(fund(prices=PRICES[:101]))
    assert "only 100 daily changes" in warnings_of(short)
    assert "too short" in " ".join(map(str, fund_sentences(short)))
    assert "without leverage" in warnings_of(review_of(fund(limit=relative(A1=2, A2=-1))))
    stale = PRICES.assign(A1=PRICES["A1"][:-2])
    assert "before the fund's" in warnings_of(review_of(fund(limit=relative(A1=1), prices=stale)))


def test_a_trade_that_is_paid_for_does_not_raise_the_limit():
    trial = what_if(review_of(fund()).result, ProposedTrade("A0", 1000))
    (use,) = check_limits(trial.after, [ABSOLUTE], net_assets=trial.before.value)
    assert (use.allowed, use.used) == approx((200, normal_var(A0=2000)))


def test_one_form_of_the_rule_replaces_the_other_and_no_other_limit():
    own = Limit(0.1, is_share=True, horizon=20)
    assert with_limit((own, ABSOLUTE), relative(A1=1)) == (relative(A1=1), own)
    with pytest.raises(InputError, match="only rule"):
        replace(ABSOLUTE, horizon=1)


def test_a_change_of_the_reference_is_described_row_by_row():
    def described(old, new):
        return changes_table(fund(limit=old), fund(limit=new)).frame.to_numpy().tolist()

    assert described(ABSOLUTE, relative(A1=1))[0] == [
        "UCITS limit",
        "20% of net assets",
        "2 times the VaR of index.csv",
    ]
    assert described(relative(A1=1), relative(A1=2)) == [["Reference portfolio: A1", "Value 1", "Value 2"]]


def test_the_reference_follows_a_change_of_base_currency():
    prices = PRICES.rename(columns={"A2": "USDMXN"})
    workspace = fund(limit=relative(A0=1), prices=prices, currency="MXN")
    assert review_of(in_currency(workspace, workspace.market(), "USD")).rule_use.share == approx(0.5)


def test_the_commands_add_the_limit_and_report_the_year(command, tmp_path):
    PRICES.to_csv(prices := tmp_path / "prices.csv")
    (held := tmp_path / "fund.csv").write_text(
        "name,series,type,value\nShares,A0,asset,3000\nLoan,,cash,-2000\n"
    )
    (index := tmp_path / "index.csv").write_text("series,weight\nA0,100%\n")
    words = (
        prices,
        "--positions",
        held,
        "--store",
        tmp_path / "s.sqlite",
        "--method",
        "historical",
        "--window",
        250,
    )
    _status, found, _errors = command("daily", *words, "--limit", 1e6, "--rule", "ucits", "--json")
    assert [(one["rule"], one["horizon"]) for one in found["limits"]] == [(None, 1), ("ucits", 20)]
    used = 3 * math.sqrt(20) * third_worst()
    assert (found["limits"][1]["limit"], found["limits"][1]["used"]) == approx((200, used))
    status, found, _errors = command("daily", *words, "--rule", "ucits", "--reference", index, "--json")
    assert (status, found["limits"][0]["limit"], found["fund"]["reference_var"]) == approx(
        (3, used * 2 / 3, used / 3)
    )
    report = tmp_path / "report.html"
    assert command("report", *words, "--rule", "ucits", "--reference", index, "--output", report)[0] == 0
    for text in (
        "3.00 times",
        "Overshootings",
        "Lowest VaR",
        "Mean VaR",
        "Highest VaR",
        "no claim of compliance",
    ):
        assert text in report.read_text(encoding="utf-8")
    index.write_text("series,weight\nGone,100%\n")
    for flags, problem in (
        (("--rule", "ucits", "--reference", index), "index.csv cannot be priced"),
        (("--reference", index), "add --rule ucits"),
        (("--rule", "cnbv"), "no rule “cnbv”"),
    ):
        status, _output, errors = command("daily", *words, *flags)
        assert (status, problem in errors) == (2, True)


def test_only_a_reviewer_changes_the_rule_and_it_travels_in_a_workspace_file(tmp_path):
    path, workspace = tmp_path / "store.sqlite", fund(limit=relative(A1=1))
    saved, analyst = (
        WorkspaceStore(path).create(workspace),
        Access("a@example.org", frozenset({("analyst", "*")})),
    )
    other = replace(workspace, limits=(relative(A2=1),))
    with pytest.raises(AccessError):
        WorkspaceStore(path, analyst).update(saved, other)
    with pytest.raises(AccessError):
        RunStore(path, analyst).add(review_of(other))
    assert RunStore(path, analyst).add(review_of(workspace)).revision == 1
    assert import_workspace("fund.riskcore", export_workspace(workspace)).limits == workspace.limits
