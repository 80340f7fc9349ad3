"""riskcore daily --mail, against an SMTP server on this computer."""

import io
import json
import socket
import subprocess
import sys
from contextlib import ExitStack
from datetime import date, datetime
from email import message_from_bytes, policy

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as some
from pypdf import PdfReader

from riskcore.reports import Report
from riskcore.review.configuration import configuration_path
from riskcore.review.mail import smtp
from riskcore.review.mail.account import PASSWORD_VARIABLE, read_account
from riskcore.review.mail.letter import Letter
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.cli.mail_server import AUTHORITY, mail_server
from tests.review.desk import HOSTILE, PRICES, hostile_desk

PASSWORD = "correct-horse-battery"
DAILY = ("daily", "prices.csv", "--positions", "book.csv", "--method", "delta-normal", "--window", 100)
BREACH = (*DAILY, "--limit", 1, "--mail")
HEADERS = ["Auto-Submitted", "Content-Type", "Date", "From", "MIME-Version", "Message-ID", "Subject", "To"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    # smtplib would ask the resolver for this computer's name.
    monkeypatch.setattr(socket, "getfqdn", lambda: "client.example.com")
    fresh = pd.bdate_range(end=date.today(), periods=len(PRICES), name="date")
    PRICES.set_axis(fresh).to_csv("prices.csv")
    PRICES.to_csv("stale.csv")
    (tmp_path / "book.csv").write_text("series,quantity\nA0,100\n")


@pytest.fixture
def quick_pdf(monkeypatch):
    """For the tests that do not read the report."""
    monkeypatch.setattr(Report, "render", lambda *_arguments: b"%PDF")


def configure(lines):
    configuration_path().parent.mkdir(exist_ok=True)
    text = "".join(f"{key} = {json.dumps(value)}\n" for key, value in lines.items() if value is not None)
    configuration_path().write_text(text)


@pytest.fixture
def serve():
    with ExitStack() as stack:

        def start(*arguments, lines=None, **options):
            inbox = stack.enter_context(mail_server(configuration_path().parent, *arguments, **options))
            configure(inbox.lines | (lines or {}))
            return inbox

        yield start


def body(mail):
    return mail.get_body().get_content().replace("\r\n", "\n")


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_a_breach_arrives_with_its_pdf(command, serve, monkeypatch, tmp_path, security):
    inbox = serve(security, PASSWORD, lines={"mail_user": "desk", "mail_password": "outranked"})
    monkeypatch.setenv(PASSWORD_VARIABLE, PASSWORD)
    also = ("--output", "day.pdf") if security == "tls" else ()
    status, content, errors = command(*BREACH, *also, "--name", "Tesorería", "--json")
    assert (status, content["mail"], errors, inbox.logins) == (3, "sent", "", [("desk", PASSWORD)])
    (mail,) = inbox.mails
    assert inbox.envelopes[0].rcpt_tos == inbox.lines["mail_recipients"]
    assert mail["Subject"].startswith("A limit is breached: Tesorería, ")
    var = f"{content['var']:,.2f}"
    assert body(mail).startswith("Needs attention:\n- A limit is breached\n") and "**" not in body(mail)
    assert f"VaR 99%, 1 day: {var} of 1.00 (" in body(mail) and "as revision 1." in body(mail)
    (pdf,) = mail.iter_attachments()
    assert pdf.get_filename() == f"Tesorería-{content['as_of']}.pdf"
    assert var in "".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf.get_content())).pages)
    assert not also or pdf.get_content() == (tmp_path / "day.pdf").read_bytes()


def test_a_quiet_day_is_mailed_unless_only_attention_is_asked_for(command, serve, quick_pdf):
    inbox, only = serve(), ("--mail-when", "attention")
    status, content, _errors = command(*DAILY, "--json")
    assert (status, content["mail"]) == (0, None)
    status, output, _errors = command(*DAILY, "--mail", *only)
    assert (status, inbox.senders) == (0, []) and "No mail was sent" in output
    status, output, _errors = command(*DAILY, "--mail", "--lang", "es")
    assert status == 0 and "manager@example.com, analyst@example.com" in output
    assert command(*DAILY, *only, "--limit", content["var"] * 1.01)[0] == 0
    assert command(*DAILY, *only, "--output", "missing/day.html")[0] == 2
    assert command("daily", "stale.csv", *DAILY[2:], *only, "--name", "Stale")[0] == 0
    assert [mail["Subject"].split(":")[0] for mail in inbox.mails] == [
        "La revisión diaria está lista",
        "Close to a limit",
        "The run had a problem",
        "No review of the latest close",
    ]
    assert "The folder missing does not exist" in body(inbox.mails[2]) and inbox.logins == []
    status, _output, errors = command(*DAILY, "--mail-when", "never")
    assert (status, len(inbox.mails)) == (2, 4) and "always or attention" in errors


@pytest.mark.parametrize("words", [("missing.csv",), ("today-*.csv",), ("prices.csv", "--confidence", 700)])
def test_a_run_that_fails_is_a_missed_morning_and_is_told(command, serve, words):
    inbox = serve()
    status, output, errors = command("daily", *words, "--name", "Desk", "--mail-when", "attention", "--json")
    (mail,) = inbox.mails
    assert (status, output, store_path().exists()) == (2, "", False)
    assert mail["Subject"].startswith("The daily review failed: Desk, ") and not list(mail.iter_attachments())
    assert errors.splitlines()[-1] in body(mail) and "Mail sent to" in errors
    configure({})
    status, _output, unsent = command("daily", *words, "--mail")
    assert status == 2 and errors.splitlines()[-1] in unsent and "The mail was not sent" in unsent


def crash(*_arguments, **_options):
    raise MemoryError(PASSWORD)


def test_a_crash_is_told_and_one_in_the_pdf_hides_no_breach(command, serve, monkeypatch):
    inbox = serve()
    monkeypatch.setattr(Report, "render", crash)
    status, content, errors = command(*BREACH, "--json")
    assert (status, content["mail"]) == (3, "incomplete") and "The PDF could not be made" in errors
    monkeypatch.setattr(RunStore, "add", crash)
    with pytest.raises(MemoryError):
        command(*BREACH)
    breach, failure = inbox.mails
    assert "A limit is breached" in body(breach) and "The PDF could not be made" in body(breach)
    assert "MemoryError" in body(failure) and PASSWORD not in body(failure) + body(breach) + errors


UNSAFE = {
    "no STARTTLS": ({"security": "none"}, {}, "never sent unencrypted"),
    "no TLS": ({"security": "none"}, {"mail_security": "tls"}, "Check mail_server, mail_port"),
    "unknown authority": ({}, {"mail_ca_file": None}, "is not trusted"),
    "unknown authority, implicit": ({"security": "tls"}, {"mail_ca_file": None}, "is not trusted"),
    "another host's": ({"certificate": AUTHORITY.issue_cert("other.example.com")}, {}, "mismatch"),
    "another host's, implicit": (
        {"security": "tls", "certificate": AUTHORITY.issue_cert("other.example.com")},
        {},
        "mismatch",
    ),
    "expired": (
        {"certificate": AUTHORITY.issue_cert("127.0.0.1", not_after=datetime(2001, 1, 1))},
        {},
        "expired",
    ),
}


@pytest.mark.parametrize("case", UNSAFE)
def test_a_server_that_is_not_verified_is_told_nothing(command, serve, quick_pdf, case):
    options, lines, reason = UNSAFE[case]
    inbox = serve(password=PASSWORD, lines=lines | {"mail_password": PASSWORD}, **options)
    status, content, errors = command(*BREACH, "--json")
    assert (status, content["mail"], inbox.logins, inbox.senders) == (3, "failed", [], [])
    assert reason in errors and PASSWORD not in errors


def test_a_failure_to_send_changes_neither_the_run_nor_a_breach(command, serve, quick_pdf, monkeypatch):
    unmailed = command(*BREACH[:-1], "--json")[1]
    inbox = serve(password=PASSWORD)

    def fails(reason, mail="failed"):
        status, content, errors = command(*BREACH, "--json")
        assert (status, content["mail"]) == (3, mail) and reason in errors, errors
        assert content | {"mail": None, "revision": 1} == unmailed
        assert "horse" not in errors and "\x1b" not in errors

    configure(inbox.lines | {"mail_password": "wrong-horse"})
    fails("refused the user or the password (code 535)")
    configure(inbox.lines | {"mail_password": PASSWORD})
    inbox.replies = {"DATA": f"552 too large for {PASSWORD} \x1b[2J"}
    fails("552 too large")
    inbox.replies = dict.fromkeys(inbox.lines["mail_recipients"], "550 no such user")
    fails("550 no such user")
    assert inbox.mails == []
    del inbox.replies["manager@example.com"]
    fails("but not to analyst@example.com", "incomplete")
    assert [one.rcpt_tos for one in inbox.envelopes] == [["manager@example.com"]]
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        configure(inbox.lines | {"mail_port": silent.getsockname()[1]})
        fails("The connection to 127.0.0.1")
        silent.listen()
        monkeypatch.setattr(smtp, "SECONDS_TO_WAIT", 0.1)
        fails("timed out")
        assert command(*DAILY, "--mail")[0] == 2
    runs = RunStore(store_path()).runs()
    assert [(run.var, run.status) for run in runs[:-1]] == [(unmailed["var"], "breach")] * 7


@pytest.mark.parametrize("lacking", ["LOGIN", "PLAIN"])
def test_a_password_may_have_accents(serve, lacking):
    inbox = serve(password="año-1", lines={"mail_password": "año-1"}, auth_exclude_mechanism=[lacking])
    assert smtp.send(Letter("Subject", ()), read_account()) == ()
    assert inbox.logins == [("risk@example.com", "año-1")] and "año" not in repr(read_account())
    inbox.password = "another"
    with pytest.raises(ValueError, match="refused the user or the password"):
        smtp.send(Letter("Subject", ()), read_account())


LINES = {"mail_server": "127.0.0.1", "mail_sender": "a@example.com", "mail_recipients": "b@example.com"}


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ({"mail_server": None}, "like mail_server ="),
        ({"mail_server": f"smtp://user:{PASSWORD}@127.0.0.1"}, "like mail_server ="),
        ({"mail_security": "none"}, "like mail_security ="),
        ({"mail_port": "587"}, "like mail_port ="),
        ({"mail_sender": "a@example.com\nBcc: c@example.com"}, "like mail_sender ="),
        ({"mail_recipients": []}, "like mail_recipients ="),
        ({"mail_recipients": "b@example.com, c@example.com"}, "like mail_recipients ="),
        ({"mail_password": [PASSWORD]}, "like mail_password ="),
        ({"mail_user": "desk"}, PASSWORD_VARIABLE),
        ({"mail_ca_file": "config.toml"}, "cannot be read as certificates"),
        ({"mail_pasword": PASSWORD}, "Nearest names: mail_password"),
        ({f"mail_password = {PASSWORD} #": 1}, "cannot be read at line 4"),
    ],
)
def test_a_wrong_line_is_named_and_never_quoted(lines, reason):
    configure(LINES | lines)
    with pytest.raises(ValueError, match=reason) as raised:
        read_account()
    assert "config.toml" in str(raised.value) and PASSWORD not in str(raised.value)


def test_a_wrong_line_is_found_on_a_quiet_day_and_the_run_is_stored(command):
    status, content, errors = command(*DAILY, "--mail-when", "attention", "--json")
    assert (status, content["mail"], content["revision"]) == (2, "failed", 1) and "mail_server" in errors


def test_the_port_and_the_security_follow_each_other():
    for lines, expected in (
        ({}, (587, "starttls")),
        ({"mail_port": 465}, (465, "tls")),
        ({"mail_security": "tls"}, (465, "tls")),
    ):
        configure(LINES | lines)
        assert (read_account().port, read_account().security) == expected


def test_a_funds_mail_has_its_rule(command, serve, quick_pdf):
    inbox = serve()
    command(*DAILY, "--rule", "ucits", "--mail")
    assert "The fund's VaR at 99% over 20 days is" in body(inbox.mails[0])
    assert "- UCITS absolute VaR, VaR 99%, 20 days: " in body(inbox.mails[0])


def test_names_stay_text(command, serve, quick_pdf):
    inbox = serve()
    WorkspaceStore(store_path()).create(hostile_desk())
    assert command("daily", "--workspace", HOSTILE, "--mail")[0] == 3
    (mail,) = inbox.mails
    assert [part.get_content_type() for part in mail.iter_parts()] == ["text/plain", "application/pdf"]
    assert HOSTILE in mail["Subject"] and HOSTILE in body(mail)
    assert next(mail.iter_attachments()).get_filename() == "1_1_script_alert_1_script_x_b_x-2024-12-31.pdf"


@given(some.text(min_size=1, max_size=300))
@example("x\r\nBcc: c@example.com\r\n\r\n.\r\n")
@example("=?utf-8?q?x=0D=0ABcc:_c@example.com?=")
@example("ñ\u2028\u202e\udcff" * 60)
def test_no_text_can_add_a_header_or_a_line(text):
    sent = Letter(f"[{text}]", (text,)).as_bytes("a@example.com", ["b@example.com"])
    mail = message_from_bytes(sent, policy=policy.default)
    shown = "".join(one if one.isprintable() else " " for one in text)
    assert (sorted(mail.keys()), mail["Subject"], body(mail)) == (HEADERS, f"[{shown}]", f"{shown}\n")
    assert sent.isascii() and max(map(len, sent.split(b"\r\n"))) < 200


def test_without_the_flag_nothing_of_mail_is_imported(pytestconfig):
    unused = {"smtplib", "riskcore.review.mail", "riskcore.reports"}
    check = f"import sys, riskcore.cli.commands.daily; assert not {unused} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True, cwd=pytestconfig.rootpath)
