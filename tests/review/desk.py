"""A small simulated desk for the review's tests."""

from dataclasses import replace
from datetime import date

from riskcore import Portfolio, Position, Settings
from riskcore.analytics.stress import Scenario, Shock
from riskcore.review.daily import build_review
from riskcore.review.limits import Limit
from riskcore.review.workspace import Workspace
from tests.markets import as_upload, simulated_prices

PRICES = simulated_prices(160).round(6)
BOOKS = Portfolio(
    (
        Position("A0", 100, book="Shares"),
        Position("A1", -40, book="Shares/Hedge"),
        Position("A2", 70, book="Other"),
    )
)


def desk(prices=PRICES, portfolio=BOOKS, **more):
    defaults = {"name": "Desk", "settings": Settings(window=100), "method": "delta-normal"}
    return Workspace(uploads=(as_upload(prices),), portfolio=portfolio, **defaults | more)


def review_of(workspace, store=None, today=date(2024, 12, 31)):
    return build_review(workspace.market(), workspace, store and store.past(workspace.name), today=today)


HOSTILE = "=1+1 <script>alert(1)</script> ![](x) **b** $x$"


def hostile_desk(traded=True):
    """Every name that a user can give tries to be a formula, a tag and an image."""
    prices = PRICES.rename(columns={"A0": HOSTILE}).iloc[: None if traded else -1]
    book = HOSTILE.replace("/", "")
    positions = (Position(HOSTILE, 300 if traded else 100, book=book), Position("A1", -40, name="![](x)"))
    workspace = desk(
        portfolio=Portfolio(positions),
        name=HOSTILE,
        currency="<script>![](x)",
        limits=(Limit(1, book), Limit(1, "![](x)")),
        scenarios=(Scenario(HOSTILE, (Shock(HOSTILE, -90),)),),
    )
    return replace(workspace, uploads=(as_upload(prices, "![](x)<script>.csv"),))
