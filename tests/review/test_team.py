"""The team's file, who is admitted, and what the store lets each role do."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from riskcore import InputError, Portfolio
from riskcore.present.review.changes import trail_table
from riskcore.review.access import AccessError
from riskcore.review.limits import Limit
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspaces import Saved, WorkspaceStore
from riskcore.review.team import read_team
from tests.review.desk import PRICES, desk, review_of
from tests.review.team import ANALYST, BOTH, REVIEWER, SECRET, STRANGER, VIEWER, claims, team_file

RECORD = desk(limits=(Limit(1),))


@pytest.fixture
def stores(tmp_path):
    """Gives a person's two stores. Desk and Secret each have a record and a run."""
    path = tmp_path / "store.sqlite"
    for workspace in (RECORD, replace(RECORD, name="Secret")):
        WorkspaceStore(path).create(workspace)
        RunStore(path).add_remark(RunStore(path).add(review_of(workspace)), "comment", "Owner", "Seen")

    def of(email, options=""):
        access = read_team(team_file(tmp_path, options=options)).admit(claims(email))
        return WorkspaceStore(path, access), RunStore(path, access)

    return of


def changing(**changes):
    return lambda shelf, runs: shelf.update(saved := shelf.load("Desk"), replace(saved.workspace, **changes))


ACTIONS = {
    "read": (lambda shelf, runs: runs.inputs(runs.runs("Desk")[0]), {VIEWER, ANALYST, REVIEWER, BOTH}),
    "positions": (changing(portfolio=None), {ANALYST, BOTH}),
    "prices": (changing(uploads=desk(PRICES.iloc[1:]).uploads), {ANALYST, BOTH}),
    "settings": (changing(settings=RECORD.settings.change(horizon=2)), {ANALYST, REVIEWER, BOTH}),
    "limits": (changing(limits=()), {REVIEWER, BOTH}),
    "warning level": (changing(warn_from=1.0), {REVIEWER, BOTH}),
    "limits, passed off as already there": (
        lambda shelf, runs: shelf.update(Saved(desk(limits=(Limit(9),)), shelf.stamp("Desk")), desk()),
        set(),
    ),
    "store": (lambda shelf, runs: runs.add(review_of(RECORD)), {ANALYST, BOTH}),
    "store without the limits": (lambda shelf, runs: runs.add(review_of(desk())), {BOTH}),
    "comment": (
        lambda shelf, runs: runs.add_remark(runs.runs()[0], "breach", "", "Why?"),
        {ANALYST, REVIEWER, BOTH},
    ),
    "sign": (lambda shelf, runs: runs.add_remark(runs.runs()[0], "sign-off", ""), {REVIEWER, BOTH}),
    "create": (lambda shelf, runs: shelf.create(desk(name="New")), {BOTH}),
    "replace": (lambda shelf, runs: shelf.create(desk(), replacing=True), {BOTH}),
    "delete": (lambda shelf, runs: shelf.delete("Desk"), {BOTH}),
}


@pytest.mark.parametrize("action", ACTIONS)
def test_the_store_allows_each_role_only_its_own(stores, action):
    do, allowed = ACTIONS[action]
    path = stores(BOTH)[0].path
    before = path.read_bytes()
    for email in (VIEWER, ANALYST, REVIEWER, BOTH):
        path.write_bytes(before)
        if email in allowed:
            do(*stores(email))
            continue
        with pytest.raises(InputError, match=r"Only a|nothing was saved"):
            do(*stores(email))
        assert path.read_bytes() == before


def test_another_portfolio_is_not_even_named(stores):
    (shelf, runs), (every, all_runs) = stores(REVIEWER), stores(BOTH)
    hidden = all_runs.runs("Secret")[0]
    assert (list(shelf.listing()), runs.names(), [run.name for run in runs.runs()]) == (["Desk"],) * 3
    assert runs.runs("Secret") == runs.remarks("Secret") == () and len(runs.remarks()) == 1
    disguised = replace(hidden, name="Desk")
    for read in (runs.figures, runs.portfolio, runs.inputs, runs.stored_by):
        with pytest.raises(AccessError):
            read(disguised)
    with pytest.raises(AccessError):
        runs.add_remark(disguised, "sign-off", "")
    with pytest.raises(AccessError):
        shelf.restored(every.versions("Secret")[0], desk())
    for read in (shelf.load, shelf.stamp, shelf.versions):
        for name in ("Secret", "Secrets"):
            with pytest.raises(AccessError, match=f"You have no role in “{name}”"):
                read(name)
    every.delete("Desk")
    with pytest.raises(InputError) as refusal:
        shelf.load("Desk")
    assert "Secret" not in str(refusal.value)


def test_a_sign_off_carries_the_identity_and_is_not_the_storers(stores):
    runs = stores(BOTH)[1]
    run = runs.add(review_of(RECORD))
    with pytest.raises(AccessError, match="You stored this review"):
        runs.add_remark(run, "sign-off", REVIEWER)
    stores(REVIEWER)[1].add_remark(run, "sign-off", "Someone else")
    stores(BOTH, "sign_own_runs = true")[1].add_remark(run, "sign-off", "")
    assert [one.author for one in runs.remarks("Desk") if one.is_sign_off] == [REVIEWER, BOTH]
    assert runs.stored_by(run) == BOTH


def test_the_trail_says_who_changed_what_and_is_only_added_to(stores):
    (analyst, _runs), (reviewer, _others) = stores(ANALYST), stores(REVIEWER)
    # Both began from the same record.
    seen = analyst.load("Desk")
    reviewer.update(seen, replace(seen.workspace, limits=(Limit(2),)))
    rows = (replace(RECORD.portfolio.positions[0], quantity=5), *RECORD.portfolio.positions[1:])
    record = analyst.update(seen, replace(seen.workspace, portfolio=Portfolio(rows))).workspace
    assert record == desk(portfolio=Portfolio(rows), limits=(Limit(2),))
    stores(BOTH)[0].delete("Desk")
    trail = trail_table(analyst, record).frame.drop(columns="When").fillna("").to_numpy().tolist()
    assert trail[:3] == [
        [4, BOTH, "Portfolio", "", "Deleted"],
        [3, ANALYST, "A0", "Quantity 100", "Quantity 5"],
        [2, REVIEWER, "Limit on Total (VaR 99%, horizon 1)", "1", "2"],
    ]
    with closing(sqlite3.connect(analyst.path)) as connection:
        for statement in ("DELETE FROM versions", "UPDATE versions SET author = ''"):
            with pytest.raises(sqlite3.IntegrityError):
                connection.execute(statement)


@pytest.mark.parametrize(
    ("told", "options", "is_admitted"),
    [
        (claims("Viewer@Example.com"), "", True),
        (claims(STRANGER), "", False),
        (claims(VIEWER, email_verified=False), "trust_unverified_email = true", False),
        (claims(VIEWER, email_verified="false"), "", False),
        (claims(VIEWER, email_verified=None), "", False),
        (claims(VIEWER, email_verified=None), "trust_unverified_email = true", True),
        (claims(VIEWER) | {"email": None}, "", False),
    ],
)
def test_only_a_confirmed_address_with_a_role_is_admitted(tmp_path, told, options, is_admitted):
    team = read_team(team_file(tmp_path, options=options))
    if is_admitted:
        assert team.admit(told).person == VIEWER
    else:
        with pytest.raises(AccessError):
            team.admit(told)


@pytest.mark.parametrize(("options", "end"), [("", 4_600), ("session_hours = 10", 37_000)])
def test_a_sign_in_ends_with_its_token_or_after_the_hours_set(tmp_path, options, end):
    team, told = read_team(team_file(tmp_path, options=options)), claims(VIEWER, iat=1_000, exp=4_600)
    assert not team.has_expired(told, end - 1) and team.has_expired(told, end) and team.has_expired({}, 0)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("[auth]", "[oauth]", "Sign-in needs these under [auth]: redirect_uri"),
        ('client_id = "riskcore"', "", "under [auth]: client_id."),
        (f'cookie_secret = "{SECRET}"', 'cookie_secret = "xxx"', "at least 32 random characters"),
        (f'cookie_secret = "{SECRET}"', f"cookie_secret = {SECRET}", "line 4, is not valid TOML"),
        ("\n[auth]", "\ufeff[auth]", "without BOM"),
        ("127.0.0.1:8501", "risk.example.com", "redirect_uri must start with https://"),
        ("/oauth2callback", "/", "followed by /oauth2callback"),
        ("viewers", "viewer", "“viewer” is not known there"),
        (f'["{VIEWER}"]', f'"{VIEWER}"', "must be a list of whole e-mail addresses"),
        (VIEWER, "*@example.com", "must be a list of whole e-mail addresses"),
        ("[team]", '[team]\nsign_own_runs = "false"', "true or false"),
        ("[team]", "[team]\nsession_hours = 0", "session_hours must be"),
        (
            'configuration"\n\n[team]',
            'configuration/common/"\n[team]\ntrust_unverified_email = true',
            "own tenant",
        ),
        ("", "", "The sign-in provider gave no settings"),
    ],
)
def test_without_working_sign_in_the_server_does_not_start(command, tmp_path, old, new, said):
    path = team_file(tmp_path)
    path.write_text(path.read_text().replace(old, new), encoding="utf-8")
    status, _output, errors = command("app", "--team", path)
    assert status == 2 and said in errors and SECRET not in errors
