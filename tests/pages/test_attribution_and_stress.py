from dataclasses import replace

import pytest

from riskcore.analytics.stress import Scenario, Shock
from riskcore.instruments.position import Position
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review.workspace import Workspace
from riskcore.settings import Settings
from tests.markets import as_upload, simulated_prices
from tests.pages.app import open_page, text_of

VIEWS = {
    "attribution": [{"attribution-section": tab} for tab in range(6)]
    + [{"attribution-section": tab, "attribution-by": by} for by in ("book", "factor") for tab in (1, 2)],
    "stress": [{"stress-section": tab} for tab in (0, 1, 2, 3, 5)]
    + [{"stress-section": 2, "replay-kind": kind} for kind in ("worst", "adverse")]
    + [{"stress-section": 3, "stressed-kind": "pushed"}, {"stress-section": 4, "stress-view": "moves"}],
}


def workspace(prices, *positions):
    portfolio = Portfolio(positions) if positions else None
    return Workspace(uploads=(as_upload(prices),), portfolio=portfolio, settings=Settings(scenarios=1000))


WORKSPACES = {
    "mixed": replace(Workspace.from_sample("mixed"), settings=Settings(scenarios=1000)),
    "one short, 30 days": workspace(simulated_prices(30, 1), Position("A0", -5)),
    "hedged": replace(Workspace.from_sample("hedged"), settings=Settings(scenarios=1000)),
    "only bills": workspace(
        (simulated_prices(300, 1) / 20).set_axis(["CETES 91"], axis=1),
        Position("CETES 91", 100, type="bill", days=91),
    ),
    "constant": workspace(simulated_prices(300, 1).assign(A0=5.0)),
    "monthly, zero net": workspace(
        simulated_prices(40, 2, frequency="ME"), Position("A0", value=9), Position("A1", value=-9)
    ),
}


@pytest.mark.parametrize("name", WORKSPACES)
@pytest.mark.parametrize("route", VIEWS)
def test_every_view_draws(route, name):
    app = open_page(route, WORKSPACES[name])
    for view in VIEWS[route]:
        app.session_state["kept"] = dict(view)
        assert not app.run().exception, (view, app.exception[0].stack_trace)
        has_no_loss = name == "constant" and view.get("stress-section") == 4
        assert len(app.error) == has_no_loss, (view, text_of(app))


def test_attribution_shows_the_worked_figures():
    text = text_of(open_page("attribution", attribution_method="historical"))
    assert "of the VaR of about 1,670 MXN (99%, 1 day)" in text


def test_any_two_dates_are_replayed_and_others_are_explained():
    app = open_page("stress", stress_section=2, replay_kind="dates")
    start = next(box for box in app.text_input if box.label == "From the close of")
    assert "2 May 2003 to 30 Jun 2003" in text_of(start.set_value("2003-05-02").run())
    assert app.text_input(key=start.key).set_value("2004-01-01").run().error and not app.exception


def test_a_scenario_is_built_saved_edited_and_removed():
    app = open_page("stress", stress_section=1)
    app.text_input(key="shock-percent-class:prices:en").set_value("-50").run()
    app.text_input(key="shock-name:en").set_value("Crash *1*").run()
    app.button(key="shock-name-save").click().run()
    assert app.session_state["workspace"].scenarios == (
        Scenario("Crash *1*", (Shock("prices", -50, is_class=True),)),
    )
    assert "is “Crash *1*”: a loss of **27,730.00 MXN**" in text_of(app)
    app.session_state["kept"] = {"stress-section": 5}
    app.run().button(key="scenario-edit").click().run()
    assert app.text_input(key="shock-percent-class:prices:en").value == "−50"
    app.session_state["kept"] = {"stress-section": 5}
    app.run().button(key="scenario-remove").click().run()
    assert app.session_state["workspace"].scenarios == ()
