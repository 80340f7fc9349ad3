"""What every command shares: wildcards, the guard on what it writes, and consoles that fail or lack characters."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from riskcore.cli import COMMANDS, main
from riskcore.review.storage.location import store_path
from riskcore.text.console import in_encoding
from scripts import translations
from tests.markets import simulated_prices

QUICK = ("--method", "historical", "--window", "30")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("A0", "A1"):
        simulated_prices(60)[[name]].to_csv(f"{name}.csv")
    Path("book.csv").write_text("series,quantity\nA0,10\nA1,-30\n")


def series_in(command, *words):
    return [one["name"] for one in command("inspect", *words, "--json")[1]["series"]]


def test_a_wildcard_gives_each_file_once_and_no_folder_or_lock_file(command):
    Path("~$A9.csv").write_text("locked")
    Path("A8.csv").mkdir()
    assert series_in(command, "*A?.csv") == series_in(command, "A[01].csv") == ["A0", "A1"]
    assert series_in(command, "A1.csv", "A*.csv", "A?.csv") == ["A1", "A0"]
    named = command("var", "A0.csv", "A1.csv", "--positions", "book.csv", *QUICK, "--json")
    assert named[0] == 0 and command("var", "*.csv", "--positions", "b*", *QUICK, "--json") == named


def test_a_real_name_wins_over_a_pattern(command):
    simulated_prices(60)[["A2"]].to_csv("A[0].csv")
    assert series_in(command, "A[0].csv") == ["A2"]
    Path("Prices [2024]").mkdir()
    Path("A1.csv").rename("Prices [2024]/A1.csv")
    assert series_in(command, "Prices [2024]/*.csv") == ["A1"]


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("var B*.txt", "No file matches B*.txt"),
        ("var A0.csv --positions A?.csv", "--positions takes one file, and A?.csv matches 2: A0.csv, A1.csv"),
        ("backtest --pnl A*", "--pnl takes one file"),
        ("stress A0.csv --scenario-file *.json", "No file matches *.json"),
        ("history --store *.sqlite", "No file matches *.sqlite"),
    ],
)
def test_a_wildcard_with_no_match_or_too_many_is_explained(command, words, problem):
    status, _output, errors = command(*words.split())
    assert status == 2 and problem in errors


@pytest.mark.parametrize(
    "words",
    [
        "backtest A0.csv --output a0.CSV",
        "backtest A*.csv --output A1.csv",
        "backtest A0.csv --output hard.csv",
        "backtest --pnl A0.csv --output ./A0.csv",
        "report A0.csv --positions book.csv --output soft.html",
        "daily A0.csv --store NEW.html --output new.html",
        "stress A0.csv --shock prices=-5% --save-scenarios a0.csv",
        "history --store A0.csv --output hard.csv",
    ],
)
def test_no_command_writes_over_what_it_reads(command, words):
    os.link("A0.csv", "hard.csv")
    Path("soft.html").symlink_to("book.csv")
    before = {file: file.read_bytes() for file in Path().iterdir()}
    status, _output, errors = command(*words.split())
    assert status == 2 and "Choose another file" in errors
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_the_usual_store_is_guarded_when_another_is_named(command):
    assert "the store itself" in command("history", "--store", "other.sqlite", "--output", store_path())[2]


class Failing(io.TextIOBase):
    def __init__(self, number):
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


@pytest.mark.parametrize("stream", [Failing(errno.EPIPE), Failing(errno.ENOSPC), None])
def test_failing_streams_change_no_status_and_no_file(monkeypatch, stream):
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    assert main(["daily", "A0.csv", *QUICK, "--limit", "1"]) == 3
    assert main(["history", "--output", "runs.csv"]) == 0
    assert len(Path("runs.csv").read_text("utf-8").splitlines()) == 2
    assert main(["var", "missing.csv"]) == 2


def test_output_lost_to_a_full_disk_is_reported(command, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    status, _output, errors = command("inspect", "A0.csv")
    assert status == 0 and "The printed output is incomplete" in errors


def test_a_breach_and_its_report_survive_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    words = ["daily", "A0.csv", *QUICK, "--limit", "1", "--strict", "--output", "day.html"]
    status = subprocess.call([sys.executable, "-m", "riskcore", *words], stdout=writer, stderr=writer)
    os.close(writer)
    assert status == 3 and "</html>" in Path("day.html").read_text("utf-8")


@pytest.mark.parametrize(("encoding", "day"), [("cp1252", "día"), ("cp850", "día"), ("ascii", "dia")])
def test_a_legacy_console_gets_its_own_encoding(monkeypatch, encoding, day):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding))
    for name in COMMANDS:
        with pytest.raises(SystemExit):
            main([name, "--help", "--lang", "es"])
    assert main(["var", "A?.csv", "--positions", "book.csv", *QUICK, "--lang", "es"]) == 0
    shown, last = console.buffer.getvalue().decode(encoding), simulated_prices(60).iloc[-1]
    assert f"1 {day}" in shown and "lambda;" in shown and "\\" not in shown
    assert f"{10 * last['A0'] - 30 * last['A1']:,.2f}" in shown


def test_every_character_of_every_message_has_a_stand_in():
    characters = set(translations.CATALOGUE.read_text("utf-8")) - {"\\"}
    assert [one for one in characters if "\\" in in_encoding(one, "ascii")] == []
    assert (
        in_encoding("σ₁ × √10 = −2 en “Peñoles”, 株", "ascii")
        == 'sigma1 x sqrt 10 = -2 en "Penoles", \\u682a'
    )


def test_a_program_can_print_results_and_errors_in_cp1252():
    program = """
import riskcore
result = riskcore.value_at_risk(riskcore.read_market("A0.csv"), {"A0": -1}, "age-weighted")
print(result, *result.notes)
riskcore.Settings(decay=-1)
"""
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert b"; value -" in done.stdout and b"with lambda = 0.99" in done.stdout
    assert b"Decay lambda must be from 0.01 to 0.99999, not -1." in done.stderr
