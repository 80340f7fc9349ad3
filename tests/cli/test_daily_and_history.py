"""riskcore daily, history and app."""

import csv
from dataclasses import replace

import pytest

from riskcore import Portfolio, Settings, value_at_risk
from riskcore.cli.arguments.parser import Parser
from riskcore.cli.commands import app
from riskcore.review.limits import Limit
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.review.desk import PRICES, desk


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PRICES.to_csv("prices.csv")
    PRICES.iloc[-1:].to_csv("today.csv")
    (tmp_path / "book.csv").write_text("series,quantity\nA0,100\n")
    return "prices.csv", "--positions", "book.csv", "--method", "historical"


def test_a_breach_exits_3_and_is_still_stored(command, files):
    var = value_at_risk(PRICES, {"A0": 100}, "historical").var
    assert command("daily", *files, "--limit", var * 1.01)[0] == 0
    status, content, _errors = command("daily", *files, "--limit", var * 0.99, "--json")
    assert (status, content["var"], content["revision"]) == (3, pytest.approx(var), 2)
    assert content["limits"][0]["status"] == "breach"
    assert [run["status"] for run in command("history", "--revisions", "--json")[1]["runs"]] == [
        "warning",
        "breach",
    ]


def test_the_report_is_written_and_its_failure_does_not_hide_a_breach(command, files, tmp_path):
    status, content, _errors = command("daily", *files, "--output", "day.html", "--json")
    assert status == 0 and f"{content['var']:,.2f}" in (tmp_path / "day.html").read_text(encoding="utf-8")
    (tmp_path / "taken.html").mkdir()
    status, _output, errors = command("daily", *files, "--output", "taken.html", "--limit", 1)
    assert status == 3 and "cannot be written" in errors
    status, _output, errors = command("daily", *files, "--output", "no/day.pdf", "--limit", 1)
    assert (status, len(RunStore(store_path()).runs())) == (3, 3) and "does not exist" in errors


def test_a_past_date_is_run_with_the_positions_and_limits_stored_then(command, files):
    shelf = WorkspaceStore(store_path())
    saved = shelf.create(desk(limits=(Limit(1e6),)))
    past = ("daily", "--workspace", "Desk", "--as-of", "2024-12-30", "--json")
    first = command(*past)[1]
    today = replace(saved.workspace, portfolio=Portfolio.from_quantities({"A0": 1e5}), limits=(Limit(1),))
    shelf.update(saved, today)
    assert command("daily", "--workspace", "Desk")[0] == 3
    status, again, _errors = command(*past, "today.csv")
    assert (status, again["var"], again["limits"]) == (0, first["var"], first["limits"])
    assert "those stored for 30 Dec 2024" in again["notes"][0]
    given = command(*past, "--positions", "book.csv")[1]
    assert given["value"] == pytest.approx(100 * PRICES["A0"].iloc[-2])
    assert shelf.load("Desk").workspace == today
    assert "today's positions" in command(*past, "--as-of", "2024-12-27")[1]["warnings"][0]


def test_strict_stores_the_run_and_exits_2_for_stale_prices_or_an_unchecked_limit(command, files):
    WorkspaceStore(store_path()).create(desk(limits=(Limit(1, "Renamed"),)))
    fixed = ("--as-of", "2024-12-31")
    assert command("daily", *files, *fixed, "--strict")[0] == 0
    status, content, errors = command("daily", *files, "--strict", "--json")
    assert (status, content["revision"]) == (2, 2) and errors.strip() == content["warnings"][0]
    assert content["trust"] != "yes"
    assert command("daily", *files, "--strict", "--limit", 1)[0] == 3
    status, _output, errors = command("daily", "--workspace", "Desk", *fixed, "--strict")
    assert (status, errors.strip()) == (2, "1 limit was not checked: Renamed.")


def test_other_terms_lead_the_output_and_a_cleared_breach_stays_visible(command, files):
    command("daily", *files, "--limit", 1)
    first_line = command("daily", *files, "--confidence", 95)[1].splitlines()[0]
    assert first_line.startswith("Warning: The terms (95%, 1 day") and "review (99%, 1 day" in first_line
    assert "An earlier revision was in breach on 31 Dec 2024" in command("history")[1]


def test_the_report_has_the_sign_off_and_comments(command, files, tmp_path):
    def report(name):
        command(name, *files, "--name", "Desk", "--output", "day.html")
        return (tmp_path / "day.html").read_text(encoding="utf-8")

    assert "Not signed off" in report("report")
    command("daily", *files, "--name", "Desk")
    store = RunStore(store_path())
    store.add_remark(store.runs()[0], "sign-off", "Reviewer", "<script>Sold")
    text = report("daily")
    assert "Revision 2, signed off by Reviewer" in text and "&lt;script&gt;Sold" in text
    assert "replays today" in text


def test_history_has_one_entry_a_date_of_each_portfolio(command, files):
    for name, day in (("A", "2024-12-30"), ("A", "2024-12-31"), ("A", "2024-12-31"), ("B", "2024-12-31")):
        assert command("daily", *files, "--name", name, "--as-of", day, "--store", "own.db")[0] == 0
    runs = command("history", "--name", "A", "--store", "own.db", "--recompute", "--json")[1]["runs"]
    assert [(run["as_of"], run["revision"]) for run in runs] == [("2024-12-30", 1), ("2024-12-31", 2)]
    assert runs[0]["pnl"] == pytest.approx(runs[1]["value"] - runs[0]["value"])
    assert all(run["recomputed_var"] == run["var"] for run in runs)
    assert len(command("history", "--store", "own.db", "--json")[1]["runs"]) == 3
    status, _output, errors = command("history", "--name", "AA", "--store", "own.db")
    assert status == 2 and "Nearest names: A" in errors
    assert command("history", "--json")[1]["runs"] == [] and not store_path().exists()


def test_a_saved_workspace_takes_the_days_files_but_not_its_options(command, files):
    shelf = WorkspaceStore(store_path())
    saved = shelf.create(
        desk(PRICES.iloc[:-1], limits=(Limit(1, "Other"),), settings=Settings(as_of="2024-12-02"))
    )
    assert command("daily", "--name", "Desk", "--json")[1]["as_of"] == "2024-12-30"
    for _time in range(2):
        status, content, _errors = command(
            "daily", "--workspace", "Desk", "today.csv", "--horizon", 2, "--json"
        )
        assert (status, content["as_of"], content["change"]["stored"]) == (3, "2024-12-31", True)
    workspace = shelf.load("Desk").workspace
    assert (len(workspace.uploads), workspace.settings) == (2, saved.workspace.settings)


@pytest.mark.parametrize(
    "words",
    [
        ("--workspace", "Missing"),
        ("prices.csv", "--limit", "-5"),
        ("prices.csv", "--name", " "),
        ("today.csv",),
        ("prices.csv", "--output", "day.txt"),
        (),
    ],
)
def test_bad_input_exits_2_and_stores_nothing(command, files, words):
    status, output, errors = command("daily", *words)
    assert (status, output, store_path().exists()) == (2, "", False) and errors


def test_names_stay_text_in_the_exported_history(command, files):
    assert "Guardada" in command("daily", *files, "--name", "=1+1", "--currency", "@x", "--lang", "es")[1]
    store = RunStore(store_path())
    store.add_remark(store.runs()[0], "sign-off", "=HYPERLINK(1)", "'); DROP TABLE runs; --")
    assert command("history", "--output", "history.csv")[0] == 0
    with open("history.csv", encoding="utf-8-sig") as file:  # noqa: PTH123
        (row,) = csv.DictReader(file)
    assert (row["Portfolio"], row["Currency"], row["Signed off by"]) == ("'=1+1", "'@x", "'=HYPERLINK(1)")
    assert row["Remarks"].endswith("DROP TABLE runs; --")
    assert command("history", "--output", store.path)[0] == 2 and len(store.runs()) == 1


def flags(*words):
    app.add_arguments(parser := Parser("riskcore app", ""))
    return app.streamlit_flags(parser.read(words))


def test_the_dashboard_listens_beyond_this_machine_only_when_shared():
    assert {"--server.address=127.0.0.1", "--browser.serverAddress=127.0.0.1"} <= set(flags())
    assert "--server.allowedHosts=*" not in flags()
    assert {"--server.address=0.0.0.0", "--server.maxUploadSize=25"} <= set(flags("--shared"))
    with pytest.raises(ValueError, match="Add --shared"):
        flags("--address", "0.0.0.0")
