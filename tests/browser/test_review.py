"""A manager's two days, and a shared server."""

from datetime import date

import pandas as pd
import pytest

from riskcore import value_at_risk
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspace_file import export_workspace
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.browser.driver import Visitor, serving
from tests.review.desk import HOSTILE, PRICES, desk, hostile_desk, review_of

pytestmark = pytest.mark.browser


def fits_without_scrolling(visitor):
    box = visitor.main.locator(".answers").bounding_box()
    return box["y"] + box["height"] <= 768 and visitor.page.get_by_test_id("stSidebar").is_visible()


def test_two_days(browser, tmp_path):
    prices = PRICES.set_axis(pd.bdate_range(end=date.today(), periods=len(PRICES), name="date"))
    prices.iloc[:-1].to_csv(tmp_path / "history.csv")
    prices.iloc[-1:].to_csv(tmp_path / "today.csv")
    for name, quantity in (("first.csv", 1000), ("second.csv", 3000)):
        (tmp_path / name).write_text(f"series,book,quantity\nA0,Shares,{quantity}\nA1,Hedge,-100\n")
    first = value_at_risk(prices.iloc[:-1], {"A0": 1000, "A1": -100}).var
    second = value_at_risk(prices, {"A0": 3000, "A1": -100}).var

    with serving(tmp_path / "home") as server:
        manager = Visitor(browser, server.url).open("data")
        manager.upload("Price files", tmp_path / "history.csv").upload("Positions", tmp_path / "first.csv")
        manager.go("Review", "Daily review").sees(f"{first:,.2f}").sees("The history is reconstructed")
        manager.click("Limits").page.get_by_label("Total").fill(str(round(1.5 * first)))
        manager.page.keyboard.press("Enter")
        manager.sees("inside every limit").click("Store this review")
        manager.page.get_by_label("Name", exact=True).fill("Desk")
        manager.click("Save and store").sees("Revision 1, stored")

        manager.click("Add today's prices").upload("Today's prices", tmp_path / "today.csv")
        manager.sees("No past value changes").upload("Today's positions", tmp_path / "second.csv")
        manager.click("Accept these prices").sees(f"{second:,.2f}").sees("A limit is breached: Total")
        manager.sees("mainly from trades").sees(f"bought A0 for {2000 * prices['A0'].iloc[-1]:,.0f}")
        assert fits_without_scrolling(manager)
        manager.click("Store this review").click("Sign off")
        manager.page.get_by_label("Your name").fill("Reviewer")
        manager.page.get_by_label("Comment", exact=True).fill("To be sold tomorrow")
        manager.click("Comment on the breach").click("Sign off this day").sees("signed off by Reviewer")
        manager.context.close()

    with serving(tmp_path / "home") as server:
        manager = Visitor(browser, server.url).open()
        manager.sees(f"{second:,.2f}").sees("A limit is breached").sees("signed off by Reviewer")
        manager.go("Review", "History").sees("2 days stored").sees(f"{first:,.0f}")
        manager.click("Open a day", "tab").sees("To be sold tomorrow").sees("mainly from trades")
        manager.open("?lang=es").sees("Se excede un límite")
        assert fits_without_scrolling(manager)
        manager.context.close()


def test_a_shared_server_keeps_visitors_apart_and_its_store_shut(browser, tmp_path):
    path = tmp_path / "riskcore.sqlite"
    WorkspaceStore(path).create(desk(name="Secret"))
    RunStore(path).add(review_of(desk(name="Secret")))
    stored = path.read_bytes()
    (tmp_path / "own.riskcore").write_bytes(export_workspace(hostile_desk()))

    with serving(tmp_path, "--shared", "--address", "127.0.0.1") as server:
        student = Visitor(browser, server.url).open("workspaces").sees("shared server")
        student.upload("Open a workspace file", tmp_path / "own.riskcore")
        student.go("Review", "Daily review")
        student.sees(HOSTILE.replace("/", "")).click("Limits")
        assert not student.main.locator("script, .katex, img:not([src^='data:'])").count()
        assert not [url for url in student.requests if url.endswith("/x") or not url.startswith(server.url)]
        other = Visitor(browser, server.url).open("history?lang=es").sees("servidor compartido")
        other.go("Revisar", "Revisión diaria").sees("ilustrativos")
        text = other.page.inner_text("body")
        assert "Secret" not in text and "=1+1" not in text and fits_without_scrolling(other)
        for visitor in (student, other):
            visitor.context.close()
    assert path.read_bytes() == stored
