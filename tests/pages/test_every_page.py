"""Every tab of every page, on awkward portfolios and with hostile names."""

import re

import pytest

from pages.common import results
from pages.common.cache import Cache
from pages.common.navigation import GROUPS
from riskcore import Portfolio, Position, Settings
from riskcore.review.workspace import Workspace
from tests.markets import as_upload, simulated_prices
from tests.pages.app import open_page, text_of
from tests.pages.cached_text import watch_the_cache

ROUTES = [route for group in GROUPS.values() for route in group]
WITHOUT_DATA = {"lessons", "calculator", "glossary", "history", "workspaces", "overview"}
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

# Where a page gives words and no figure, and which words. A place is a route and a tab, or TOP above the tabs.
TOP = "top"
NO_BONDS = {("interest_rates", TOP): "holds no bills or bonds, so it has no duration"}
NO_HEDGE = {("attribution", TOP): "no loss to split", ("attribution", "Best hedges"): "No trade in a single"}
NO_VARIANCE = {("assumptions", TOP): "The changes are the same throughout"}
NO_FRONTIER = {("market_model", "Efficient frontier"): "A frontier needs at least two shares"}
NO_BENCHMARK = {("market_model", "Against a benchmark"): "net value is negative or small"}
NO_LOSS = {("reports", TOP): "we lose nothing over 1 day"}
ONE_FACTOR = {
    ("matrices", TOP): "so each matrix is a single number",
    ("matrices", "Correlated draws"): "Correlation needs at least two risk factors",
}
BASEL = ("backtest", "Traffic light and capital")
IN_EVERY_CASE = {
    BASEL: "The Basel plus factor needs 250 daily forecasts",
    ("daily_review", "Limits in detail"): "No limits are set",
    ("stress", "Saved scenarios"): "No scenario is saved yet",
    ("interest_rates", "Curve"): "No curve was found in the data",
    # These are not refusals: they have no figure to give.
    ("data", TOP): "Your data has",
    ("data", "Quality"): "The series that the portfolio uses share all their",
    ("data", "How the files were read"): "prices.csv gave these series",
    ("data", "Paste a table"): "Copy the cells in your spreadsheet",
    ("data", "Samples and templates"): "Most downloads need no template",
}
REGRESSIONS = (
    TOP,
    "Beta and alpha",
    "Systematic and specific risk",
    "Security market line",
    "Several factors",
)
REFUSALS = {
    "one asset": NO_BONDS | ONE_FACTOR | NO_FRONTIER,
    "a constant price": {
        **NO_BONDS | ONE_FACTOR | NO_FRONTIER | NO_HEDGE | NO_VARIANCE | NO_LOSS,
        **{("market_model", place): "A0 never moves in the window" for place in REGRESSIONS},
        ("stress", "Reverse stress"): "No scenario was found that loses 100,000",
    },
    "a constant among others": NO_BONDS
    | {("market_model", "Several factors"): "A1 never moves in the window"},
    "zero net value": NO_BONDS | NO_BENCHMARK,
    "only shorts": NO_BONDS | NO_BENCHMARK,
    "only bills": {
        **ONE_FACTOR,
        ("interest_rates", "Cash-flow mapping"): "priced from one yield, so there is nothing to map",
        ("market_model", TOP): "The data holds no prices, so there is no index",
    },
    "only cash": {
        **NO_BONDS | NO_FRONTIER | NO_HEDGE | NO_VARIANCE | NO_LOSS,
        ("daily_review", "Worst stress results"): "No stress scenario applies",
        ("stress", TOP): "there is nothing to stress",
        ("stress", "Saved scenarios"): None,  # The page has no tabs then.
        ("matrices", TOP): "so it has no risk factors",
    },
    "30 days": NO_BONDS | {("stress", "Stressed VaR"): "there is no worst year to find"},
    "monthly": NO_BONDS | {BASEL: "The Basel plus factor needs daily data"},
}
# Notices that comment on an answer, where any other stands in for one.
COMMENTS = ("Mean returns are very noisy", "The covariance matrix is singular")


def every_tab(route, chosen, locale="en"):
    app = open_page(route, chosen, locale)
    yield app
    for group in [node for node in app.main if getattr(node, "type", "") == "tab_container"][:1]:
        key = group.proto.tab_container.id.split("-", 2)[2].rpartition(":")[0]
        for number in range(1, len(group.children)):
            app.session_state["kept"][key] = number
            assert not app.run().exception, app.exception[0].stack_trace
            yield app


def elements(block):
    """What is in view in a block: not what its tabs and fold-outs hold."""
    for node in block.children.values():
        if not hasattr(node, "children"):
            yield node
        elif node.type not in ("tab_container", "expander"):
            yield from elements(node)


def words(found, *kinds):
    texts = [one.label if one.type == "text_area" else one.value for one in found if one.type in kinds]
    return [re.sub(r"[\\*\u2060]", "", text) for text in texts]


def refusal(block, is_top):
    """What a block says in place of an answer; None if it has a figure, a chart or a table, and no notice."""
    found = list(elements(block))
    notices = [text for text in words(found, "error", "info") if not text.startswith(COMMENTS)]
    markup = " ".join(one.proto.body for one in found if one.type == "html")
    has_answer = (
        any(one.type in ("plotly_chart", "dataframe") for one in found)
        or re.search(r'<td|class="(figure|big)"', markup)
        or (is_top and re.search(r"\d[.,]\d\d|about \d", " ".join(words(found, "markdown"))))
    )
    if has_answer and not notices:
        return None
    return " ".join(notices or words(found, "markdown", "text_area"))


@pytest.mark.parametrize("route", [route for route in ROUTES if route not in WITHOUT_DATA])
@pytest.mark.parametrize("case", AWKWARD)
def test_an_awkward_portfolio_is_answered_except_where_a_refusal_is_expected(route, case):
    said = {}
    for number, app in enumerate(every_tab(route, AWKWARD[case])):
        assert not re.search(r"\b(nan|inf|None)\b", text_of(app))
        said[TOP] = said.get(TOP) or refusal(app.main, is_top=True)
        if tabs := app.main.tabs:
            said[tabs[number].label] = refusal(tabs[number], is_top=False)
    assert len(said) > 1 or said[TOP] or route in ("reports", "try_a_trade"), "the tabs are missing"
    listed = IN_EVERY_CASE | REFUSALS[case]
    expected = {place: text for (page, place), text in listed.items() if page == route and text}
    refused = {place: text for place, text in said.items() if text is not None}
    assert refused.keys() == expected.keys(), refused
    for place, text in expected.items():
        assert text in refused[place]


@pytest.mark.parametrize("route", ROUTES)
def test_the_mixed_sample_in_spanish(route, monkeypatch):
    mixed, leaks = Workspace.from_sample("mixed"), watch_the_cache(monkeypatch)
    for app in every_tab(route, Workspace(**vars(mixed) | {"settings": Settings(window=1500)}), "es_CO"):
        assert app.title and not app.error
        assert not re.findall(r".{0,40}\b(?:the|with|is|are)\b(?!-).{0,40}", text_of(app))
    assert not leaks


def test_a_page_reads_the_same_after_a_visitor_in_another_locale(monkeypatch):
    hedged = Workspace.from_sample("hedged")

    def read(*locales):
        monkeypatch.setattr(results, "shared", Cache())
        app = [open_page("interest_rates", hedged, locale) for locale in locales][-1]
        return text_of(app), [table.value.to_csv() for table in app.dataframe]

    assert read("es_CO", "en") == read("en")


@pytest.mark.parametrize("route", [route for route in ROUTES if route not in WITHOUT_DATA])
def test_names_stay_text(route):
    held = [
        Position(name, 10 * (number + 1), book=name.replace("/", "")) for number, name in enumerate(NAMES)
    ]
    hostile = Workspace(
        **vars(workspace(PRICES.set_axis(NAMES, axis=1), *held)) | {"currency": "<b>$*", "name": ""}
    )
    for app in every_tab(route, hostile):
        assert not app.error, app.error[0].value
        markdown = [
            element.value
            for kind in ("markdown", "caption", "warning", "info", "error")
            for element in app.get(kind)
        ]
        markdown += [
            node.label for node in app if getattr(node, "type", "") != "tab" and hasattr(node, "label")
        ]
        markup = [one.proto.body for one in app.get("html") if not one.proto.unsafe_allow_javascript] + [
            chart.proto.spec for chart in app.get("plotly_chart")
        ]
        assert not [text for text in markdown if re.search(r"(?<!\\)(<script|<b>|\$a|!\[\]\(x\))", text)]
        assert not [text for text in markup if re.search(r"(<|\\u003c)(script|a href|b(>|\\u003e)\$)", text)]
