"""A team server behind a mock OpenID Connect provider on loopback."""

import json
import re
from datetime import date

import pandas as pd
import pytest
from oidc_provider_mock import User, run_server_in_thread

from pages.common import navigation
from riskcore.review.limits import Limit
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.browser.driver import Visitor, free_port, serving
from tests.cli.mail_server import mail_server
from tests.review.desk import PRICES, desk, review_of
from tests.review.team import ANALYST, REVIEWER, STRANGER, VIEWER, team_file

pytestmark = pytest.mark.browser


def sign_in(visitor, email, route=""):
    visitor.open(route).page.wait_for_function("sessionStorage.length")
    visitor.page.get_by_role("button", name="Sign in").click()
    visitor.page.get_by_role("button", name=email, exact=True).click()
    visitor.page.wait_for_url(re.compile(re.escape(f"{visitor.url}/{route}")))
    visitor.main.locator("h1").first.wait_for()
    return visitor.settle()


def gets_nothing(visitor, said):
    """From any route, and in all that the server sends rather than only in what is drawn."""
    frames = []
    visitor.page.on(
        "websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(frame))
    )
    visitor.open("history").sees(said)
    for route in ("", *navigation.PAGES):
        frames.append(b"--next--")
        # As the Back button asks for a page, which is much quicker than loading the browser's side afresh.
        visitor.page.evaluate(
            "path => { history.replaceState({}, '', path); dispatchEvent(new PopStateEvent('popstate')) }",
            f"/{route}",
        )
        for _look in range(600):
            if said.encode() in b"".join(frames).rpartition(b"--next--")[2]:
                break
            visitor.page.wait_for_timeout(50)
        else:
            pytest.fail(f"/{route} gave no refusal")
    visitor.settle()
    sent = b"".join(frames)
    return b"Desk" not in sent and b"Secret" not in sent


def test_an_analyst_stores_a_breach_and_a_reviewer_signs_it(browser, command, tmp_path):
    prices = PRICES.set_axis(pd.bdate_range(end=date.today(), periods=len(PRICES), name="date"))
    prices.iloc[-1:].to_csv(tmp_path / "today.csv")
    runs, shelf = RunStore(tmp_path / "riskcore.sqlite"), WorkspaceStore(tmp_path / "riskcore.sqlite")
    for name in ("Desk", "Secret"):
        runs.add(review_of(shelf.create(desk(prices.iloc[:-1], name=name, limits=(Limit(100),))).workspace))
    people = [
        User(sub=email, claims={"email": email, "email_verified": True})
        for email in (ANALYST, REVIEWER, VIEWER, STRANGER)
    ]
    with run_server_in_thread(user_claims=people) as provider:
        team = team_file(tmp_path, port := free_port(), f"http://127.0.0.1:{provider.server_port}")
        with serving(tmp_path, "--team", str(team), port=port) as server:
            outsider = Visitor(browser, server.url)
            assert gets_nothing(outsider, "Sign in to see")
            assert gets_nothing(sign_in(outsider, STRANGER), "has no role on this server")
            outsider.context.close()

            analyst = sign_in(Visitor(browser, server.url), ANALYST).click("Add today's prices")
            analyst.upload("Today's prices", tmp_path / "today.csv").click("Accept these prices")
            analyst.sees("A limit is breached").click("Store this review").sees("not signed off")
            assert not analyst.page.get_by_role("button", name="Sign off").count()
            analyst.context.close()

            stored = runs.path.read_bytes()
            viewer = sign_in(Visitor(browser, server.url), VIEWER).click("Comments").sees("not add any")
            viewer.click("Limits").type("Total", 9_000).sees("Your role cannot apply: limits")
            assert viewer.page.get_by_role("button", name="Apply").is_disabled()
            assert runs.path.read_bytes() == stored
            viewer.context.close()

            reviewer = sign_in(Visitor(browser, server.url), REVIEWER, "overview").sees(
                "1 of 1 needs attention"
            )
            assert "Secret" not in reviewer.page.content() and not reviewer.barriers()
            reviewer.main.get_by_role("button", name="Open").click()
            reviewer.sees("Are we inside our limits?").click("Sign off").sees(ANALYST.replace("@", "\u2060@"))
            reviewer.click("Sign off this day").sees("signed off by reviewer")
            reviewer.page.get_by_role("button", name="Sign out").click()
            reviewer.page.get_by_role("button", name="End session").click()
            reviewer.sees("Sign in to see").context.close()

    run = runs.runs("Desk")[-1]
    assert (run.as_of, run.status, runs.stored_by(run)) == (prices.index[-1].date(), "breach", ANALYST)
    assert [(one.run, one.kind, one.author) for one in runs.remarks()] == [(run.id, "sign-off", REVIEWER)]

    with mail_server(store_path().parent) as inbox:
        settings = "".join(f"{key} = {json.dumps(value)}\n" for key, value in inbox.lines.items())
        store_path().with_name("config.toml").write_text(settings)
        assert command("daily", "--workspace", "Desk", "--store", runs.path, "--mail")[0] == 3
    (mail,) = inbox.mails
    assert mail["Subject"].startswith("A limit is breached: Desk") and len(list(mail.iter_attachments())) == 1
