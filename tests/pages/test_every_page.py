"""Every tab of every page, on awkward portfolios and with hostile names."""

import re

import pytest

from pages.common.navigation import GROUPS
from riskcore import Portfolio, Position, Settings
from riskcore.review.workspace import Workspace
from tests.markets import as_upload, simulated_prices
from tests.pages.app import open_page, text_of

ROUTES = [route for group in GROUPS.values() for route in group]
WITHOUT_DATA = {"lessons", "worked_examples", "calculator", "glossary", "history", "workspaces"}
PRICES = simulated_prices(320, 3)
NAMES = ["<script>x</script>", "![](x)", "$a$ **b** :red[c] <a href='x'>d</a>"]


def workspace(prices, *positions, **settings):
    portfolio = Portfolio(positions) if positions else None
    return Workspace(
        uploads=(as_upload(prices),), portfolio=portfolio, settings=Settings(scenarios=500, **settings)
    )


AWKWARD = {
    "one asset": workspace(PRICES[["A0"]]),
    "a constant price": workspace(PRICES[["A0"]] * 0 + 50),
    "a constant among others": workspace(PRICES.assign(A1=50.0)),
    "zero net value": workspace(PRICES, Position("A0", value=1000), Position("A1", value=-1000)),
    "only shorts": workspace(PRICES, Position("A0", -10), Position("A1", -5)),
    "only bills": workspace(
        (PRICES[["A0"]] / 20).set_axis(["CETES 91"], axis=1), Position("CETES 91", 1000, type="bill", days=80)
    ),
    "only cash": workspace(PRICES, Position(type="cash", quantity=1000)),
    "30 days": workspace(PRICES[-30:]),
    "monthly": workspace(simulated_prices(70, 3, frequency="ME"), horizon=2),
}


def every_tab(route, chosen, locale="en"):
    app = open_page(route, chosen, locale)
    yield app
    for group in [node for node in app.main if getattr(node, "type", "") == "tab_container"][:1]:
        key = group.proto.tab_container.id.split("-", 2)[2].rpartition(":")[0]
        for number in range(1, len(group.children)):
            app.session_state["kept"][key] = number
            assert not app.run().exception, app.exception[0].stack_trace
            yield app


@pytest.mark.parametrize("route", [route for route in ROUTES if route not in WITHOUT_DATA])
@pytest.mark.parametrize("case", AWKWARD)
def test_an_awkward_portfolio(route, case):
    for app in every_tab(route, AWKWARD[case]):
        assert not re.search(r"\b(nan|inf|None)\b", text_of(app))
        if route in ("daily_review", "value_at_risk", "positions", "data"):
            assert not app.error, app.error[0].value


@pytest.mark.parametrize("route", ROUTES)
def test_the_mixed_sample_in_spanish(route):
    mixed = Workspace.from_sample("mixed")
    for app in every_tab(route, Workspace(**vars(mixed) | {"settings": Settings(window=1500)}), "es_CO"):
        assert app.title and not app.error
        assert not re.search(r"\b(the|with|is|are)\b", text_of(app))


@pytest.mark.parametrize("route", [route for route in ROUTES if route not in WITHOUT_DATA])
def test_names_stay_text(route):
    held = [
        Position(name, 10 * (number + 1), book=name.replace("/", "")) for number, name in enumerate(NAMES)
    ]
    hostile = Workspace(
        **vars(workspace(PRICES.set_axis(NAMES, axis=1), *held)) | {"currency": "<b>$*", "name": ""}
    )
    for app in every_tab(route, hostile):
        markdown = [
            element.value
            for kind in ("markdown", "caption", "warning", "info", "error")
            for element in app.get(kind)
        ]
        markdown += [
            node.label for node in app if getattr(node, "type", "") != "tab" and hasattr(node, "label")
        ]
        markup = [element.proto.body for element in app.get("html")] + [
            chart.proto.spec for chart in app.get("plotly_chart")
        ]
        assert not [text for text in markdown if re.search(r"(?<!\\)(<script|<b>|\$a|!\[\]\(x\))", text)]
        assert not [text for text in markup if re.search(r"(<|\\u003c)(script|a href|b(>|\\u003e)\$)", text)]
