"""A team server's pages, with the signed-in identity given. The browser's test signs in for real."""

import pytest
from streamlit import user_info
from streamlit.testing.v1 import AppTest

from pages.common import navigation, sign_in
from riskcore.review.limits import Limit
from riskcore.review.storage.location import store_path
from riskcore.review.team import TEAM_VARIABLE
from tests.pages.app import text_of
from tests.pages.test_drafts import reload, shown, with_limit
from tests.pages.visits import change, press, visit
from tests.review.desk import desk, review_of
from tests.review.team import ANALYST, BOTH, REVIEWER, STRANGER, VIEWER, claims, team_file


@pytest.fixture
def be(monkeypatch, tmp_path, shelf, store):
    for name in ("Desk", "Secret"):
        store.add(review_of(shelf.create(desk(name=name)).workspace))
    monkeypatch.setenv(TEAM_VARIABLE, str(team_file(tmp_path)))
    monkeypatch.setattr(sign_in, "_signed_out", set())
    return lambda told: monkeypatch.setattr(user_info, "_get_user_info", lambda: told)


def everything(app):
    return text_of(app) + str([one.options for one in app.selectbox]) + str([one.label for one in app.button])


@pytest.mark.parametrize(
    "told", [{}, claims(STRANGER), claims(BOTH, exp=1), claims(BOTH, email_verified=False)]
)
def test_a_page_run_without_app_py_shows_nothing_to_someone_not_admitted(be, told):
    be(told)
    for path in navigation.FOLDER.glob("*.py"):
        app = AppTest.from_file(str(path), default_timeout=60)
        app.query_params["portfolio"] = "Desk"
        assert not app.run().exception and "workspace" not in app.session_state, path
        assert [one.label for one in app.button] in (["Sign in"], ["Sign out"]) and "Desk" not in everything(
            app
        )


def test_a_viewer_explores_one_portfolio_and_writes_nothing(be):
    be(claims(VIEWER))
    stored = store_path().read_bytes()
    for route in ("daily_review", "overview", "history", "workspaces"):
        said = everything(visit(route))
        assert "Desk" in said and "Secret" not in said and str(store_path()) not in said
    app = change(with_limit(visit(), 5), horizon=2)
    assert (
        "Your role cannot apply: limits, Horizon" in text_of(app) and app.button(key="apply-draft").disabled
    )
    assert "You have no role" in text_of(visit(portfolio="Secret"))
    assert store_path().read_bytes() == stored
    be(claims(BOTH))
    assert shown(reload(app)).limits == () and "Drafts not applied" not in text_of(visit("workspaces"))


def test_an_analyst_applies_all_but_the_limit_that_they_tried(be, shelf):
    be(claims(ANALYST))
    app = press(change(with_limit(visit(), 5), horizon=2), "Apply")
    record = shelf.load("Desk").workspace
    assert (record.settings.horizon, record.limits, shown(app).limits) == (2, (), (Limit(5, "Other"),))


def test_a_role_that_is_taken_away_takes_the_session_and_its_draft(be, tmp_path):
    be(claims(ANALYST))
    app = with_limit(visit(), 5)
    path = tmp_path / "team.toml"
    path.write_text(path.read_text().replace("portfolios.Desk", "portfolios.Other"))
    assert "You have no role" in text_of(app.run()) and not shown(app).uploads
    path.write_text("[auth")
    assert "has a fault" in text_of(app.run()) and not app.button


def test_an_analysts_new_portfolio_is_saved_without_its_limits(be, shelf):
    shelf.delete("Desk")
    be(claims(ANALYST))
    app = visit(sample="shares")
    press(app, "Store this review").text_input(key="review-name").set_value("Desk")
    press(app, "Save and store")
    assert shelf.load("Desk").workspace.limits == () and shown(app).limits == (Limit(0.05, is_share=True),)


def test_signing_out_ends_the_other_tabs_too(be, monkeypatch):
    be(claims(BOTH))
    monkeypatch.setattr(sign_in.st, "logout", lambda: None)
    first, second = visit(portfolio="Desk"), visit(portfolio="Desk")
    press(first, "Sign out")
    assert "Sign in to see" in text_of(second.run()) and "Desk" not in everything(second)


def test_whoever_stored_a_run_is_not_offered_its_sign_off(be):
    be(claims(BOTH))
    app = press(change(visit(portfolio="Desk"), decay=0.9), "Apply")
    be(claims(REVIEWER))
    assert "once an analyst stores them" in text_of(visit(portfolio="Desk"))
    be(claims(BOTH))
    press(press(app, "Store this review"), "Comments")
    assert "another reviewer must sign it off" in text_of(app)
    assert not [one for one in app.button if one.label.startswith("Sign off")]
    be(claims(REVIEWER))
    assert "signed off by" in text_of(press(press(visit(portfolio="Desk"), "Sign off"), "Sign off this day"))
