"""A manager's two days, the drafts tried beside them, and a shared server."""

import sys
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


def reloaded(visitor):
    return visitor.open(visitor.page.url.removeprefix(f"{visitor.url}/"))


def test_two_days_and_what_was_tried_in_between(browser, tmp_path):
    prices = PRICES.set_axis(pd.bdate_range(end=date.today(), periods=len(PRICES), name="date"))
    prices.iloc[:-1].to_csv(tmp_path / "history.csv")
    prices.iloc[-1:].to_csv(tmp_path / "today.csv")
    for name, quantity in (("first.csv", 1000), ("second.csv", 3000)):
        (tmp_path / name).write_text(f"series,book,quantity\nA0,Shares,{quantity}\nA1,Hedge,-100\n")
    first = value_at_risk(prices.iloc[:-1], {"A0": 1000, "A1": -100})
    second = value_at_risk(prices, {"A0": 3000, "A1": -100})
    yesterdays, todays = (f"Value {one.value:,.{2 * (one.value < 100_000)}f}" for one in (first, second))
    store = RunStore(tmp_path / "home" / "riskcore.sqlite")

    with serving(tmp_path / "home") as server:
        manager = Visitor(browser, server.url).open("data")
        manager.upload("Price files", tmp_path / "history.csv").upload("Positions", tmp_path / "first.csv")
        reloaded(manager).sees("this portfolio is not saved")
        manager.go("Daily review").sees(yesterdays).sees("reconstructed")
        manager.click("Limits").type("Total", round(1.5 * first.var))
        manager.sees("inside every limit").click("Store this review")
        manager.main.get_by_label("Name", exact=True).fill("Desk")
        manager.click("Save and store").sees("Revision 1, stored")

        # A trade entered while today's prices wait belongs to today, even over a reload.
        manager.click("Add today's prices").upload("Today's prices", tmp_path / "today.csv")
        manager.sees("No past value changes").go("Data").upload("Positions", tmp_path / "second.csv")
        reloaded(manager).click("Replace this portfolio's positions")
        reloaded(manager).click("Review today's files").sees("become official with them: positions")
        manager.click("Accept these prices and positions").sees(todays).sees("A limit is breached: Total")
        manager.sees("mainly from trades").sees(f"bought A0 for {2000 * prices['A0'].iloc[-1]:,.0f}")
        assert fits_without_scrolling(manager)
        manager.click("Store this review").click("Sign off")
        manager.page.get_by_label("Your name").fill("Reviewer")
        manager.page.get_by_label("Comment", exact=True).fill("To be sold tomorrow")
        manager.click("Comment on the breach").click("Sign off this day").sees("signed off by Reviewer")
        assert [run.var for run in store.runs()] == pytest.approx([first.var, second.var])
        manager.context.close()

    stored = store.path.read_bytes()
    with serving(tmp_path / "home", command=(sys.executable, "-m", "tests.browser.faulty")) as server:
        manager = Visitor(browser, server.url).open().sees(todays).sees("signed off by Reviewer")
        manager.type("Confidence", "90").sees("untouched. Revision 1, signed off by Reviewer")
        manager.go("Data").click("Positions", "tab").click("Start again with equal weights")
        reloaded(manager).sees("not official: positions, Confidence 99% → 90%")

        # The same address in another browser is a draft of its own.
        other = Visitor(browser, server.url).open(manager.page.url.removeprefix(f"{server.url}/"))
        other.click("Discard").go("Daily review").sees(todays).click("New").sees("This portfolio is empty")
        is_untouched, record = store.path.read_bytes() == stored, WorkspaceStore(store.path).stamp("Desk")
        other.page.go_back()
        other.sees(todays).click("New")
        other.upload("Price files", tmp_path / "history.csv").sees("this portfolio is not saved")
        assert is_untouched and WorkspaceStore(store.path).stamp("Desk") == record
        other.click("Save…").page.get_by_label("Name", exact=True).fill("Other")
        other.page.keyboard.press("Enter")
        other.page.wait_for_url("**portfolio=Other*")
        other.context.close()
        reloaded(manager).sees("not official: positions").click("Apply").go("Portfolios")
        manager.sees("You are working in Desk").select("Version", "Version 2").click("Restore as a draft")
        reloaded(manager).click("Apply").go("Daily review").sees(todays).sees("signed off by Reviewer")

        manager.open(f"?portfolio=Desk&as_of={first.as_of}").sees(yesterdays).sees("inside every limit")
        manager.go("Reports").sees("run stored that day").sees("inside every limit")
        reloaded(manager).sees("A limit is breached").go("History").sees("2 days stored")
        manager.click("Open a day", "tab").sees("To be sold tomorrow").sees("mainly from trades")

        manager.open("?portfolio=Desk&horizon=2&lang=es").sees("Se excede un límite")
        assert fits_without_scrolling(manager)
        horizon = manager.page.locator('input[aria-label="Horizonte"]')
        horizon.fill("13")
        horizon.press("Enter")
        manager.sees("Algo falló en riskcore")
        assert "ZeroDivision" not in manager.page.content()
        assert not manager.page.get_by_test_id("stException").is_visible()
        manager.page.get_by_role("button", name="Deshacer mi último cambio").click()
        manager.sees("Horizonte 1 → 2").sees("Se excede un límite")

        # The day's VaR is drawn while its history is still being computed.
        manager.page.goto(f"{server.url}/?portfolio=Desk&horizon=7")
        manager.sees("How much can we lose?").sees("A limit is breached").sees("Working it out")
        store.path.with_name("go-on").touch()
        manager.sees("VaR and P&L over time").context.close()


def test_a_shared_server_keeps_visitors_apart_and_its_store_shut(browser, tmp_path):
    path = tmp_path / "riskcore.sqlite"
    WorkspaceStore(path).create(desk(name="Secret"))
    RunStore(path).add(review_of(desk(name="Secret")))
    stored = path.read_bytes()
    (tmp_path / "own.riskcore").write_bytes(export_workspace(hostile_desk()))

    with serving(tmp_path, "--shared", "--address", "127.0.0.1") as server:
        student = Visitor(browser, server.url).open("workspaces").sees("shared server")
        student.upload("Open a .riskcore file", tmp_path / "own.riskcore")
        student.go("Review", "Daily review")
        student.sees(HOSTILE.replace("/", "")).click("Limits")
        assert not student.main.locator(
            "script:not(.st-key-scripts script), .katex, img:not([src^='data:'])"
        ).count()
        assert not [url for url in student.requests if url.endswith("/x")] + student.outside_requests
        other = Visitor(browser, server.url).open("history?lang=es").sees("servidor compartido")
        other.go("Revisar", "Revisión diaria").sees("ilustrativos")
        text = other.page.inner_text("body")
        assert "Secret" not in text and "=1+1" not in text and fits_without_scrolling(other)
        for visitor in (student, other):
            visitor.context.close()
    assert path.read_bytes() == stored
