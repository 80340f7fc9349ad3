"""A workspace file of version 2 carries a portfolio's history, whole or not at all."""

import hashlib
import io
import json
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as some

from riskcore import InputError
from riskcore.readers.common import size_limits
from riskcore.review.access import OWNER, ROLES, Access, AccessError
from riskcore.review.storage import codec, workspace_file
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspace_file import (
    carries_history,
    export_workspace,
    import_workspace,
    save_workspace_file,
)
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.review.desk import desk, review_of
from tests.review.stored_desk import FILE_2, STORE_2, STORES_1, all_recompute, tables


@pytest.fixture
def theirs(tmp_path):
    return RunStore(Path(shutil.copy(STORE_2, tmp_path)))


@pytest.fixture
def mine(tmp_path):
    return WorkspaceStore(tmp_path / "mine" / "store.sqlite")


def exported(store, name="Desk"):
    return export_workspace(WorkspaceStore(store.path).load(name).workspace, store)


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def index_of(content):
    return json.loads(members(content)["workspace.json"])


def story(path, name):
    """All that the stores' own methods tell of a portfolio, without its name and its runs' numbers."""
    store, shelf = RunStore(path), WorkspaceStore(path)
    runs, workspace = store.runs(name), shelf.load(name).workspace
    places = {run.id: place for place, run in enumerate(runs)}
    assert {store.figures(run).name for run in runs} == {name}
    assert {shelf.restored(one, workspace).name for one in shelf.versions(name)} <= {name}
    return {
        "workspace": replace(workspace, name=""),
        "runs": [(replace(run, id=0, name=""), store.stored_by(run), store.portfolio(run)) for run in runs],
        "figures": [codec.dumps(replace(store.figures(run), name="")) for run in runs],
        "markets": [store.inputs(run).market.closing_prices.to_csv() for run in runs],
        "remarks": [replace(one, run=places[one.run]) for one in store.remarks(name)],
        "versions": [
            (one.saved_at, one.author, one.digest and replace(shelf.restored(one, workspace), name=""))
            for one in shelf.versions(name)
            # The import adds a version of its own once workspaces have a field that the kept files lack.
            if one.author != OWNER.author
        ],
    }


def test_every_row_comes_back_in_an_empty_store(theirs, mine):
    shares = []
    saved = save_workspace_file("desk.riskcore", content := exported(theirs), mine, shares.append)
    assert (index_of(content)["version"], carries_history(content), shares) == (2, True, [0, 0.25, 0.5, 0.75])
    assert saved == mine.load("Desk") and import_workspace("desk.riskcore", content) == saved.workspace
    old, new = tables(theirs.path), tables(mine.path)
    # A table that the store gains must be carried too, or named here.
    for table in old.keys() - {"workspaces", "blobs", "files"}:
        assert new[table][: len(old[table]) if table == "versions" else None] == old[table] != [], table


def test_the_kept_file_of_version_2_opens_whole_and_takes_new_runs(theirs, mine):
    workspace = save_workspace_file(FILE_2.name, FILE_2.read_bytes(), mine).workspace
    assert (found := story(mine.path, "Desk")) == story(theirs.path, "Desk") and len(found["versions"]) == 2
    store = RunStore(mine.path)
    store.add(review := review_of(workspace, store))
    assert (review.earlier_runs, review.track.stored) == (3, 3) and all_recompute(store)


@pytest.mark.parametrize("source", STORES_1, ids=lambda path: path.stem)
def test_the_history_of_a_store_of_version_1_is_carried(source, mine, tmp_path):
    old = RunStore(Path(shutil.copy(source, tmp_path)))
    name = old.names()[0]
    save_workspace_file("old.riskcore", exported(old, name), mine)
    assert story(mine.path, name) == story(old.path, name)
    assert old.path.read_bytes() == source.read_bytes()


def test_a_file_without_history_is_still_version_1(theirs):
    for content in (export_workspace(desk()), export_workspace(desk(name="Unsaved"), theirs)):
        assert index_of(content).keys() == {"format", "version", "written_by", "workspace"}
        assert (index_of(content)["version"], carries_history(content)) == (1, False)


def test_a_file_without_history_or_name_is_saved_under_its_own_and_as_rights_allow(mine):
    content, long = export_workspace(desk(name="")), "x" * 120
    names = [
        save_workspace_file(f"{stem}.riskcore", content, mine).workspace.name for stem in ("a", long, long)
    ]
    assert names == ["a", "x" * 100, "x" * 96 + " (2)"] and mine.load("a").workspace == desk(name="a")
    analyst = replace(mine, access=Access("analyst@example.com", frozenset({("analyst", "b")})))
    assert save_workspace_file("b.riskcore", content, analyst).workspace.name == "b"
    with pytest.raises(AccessError):
        save_workspace_file("c.riskcore", content, analyst)


@pytest.mark.parametrize("there", ["a workspace", "runs", "a deleted portfolio's trail"])
def test_a_history_never_joins_or_replaces_a_namesakes(theirs, mine, there):
    if there == "runs":
        store = RunStore(mine.path)
        store.add_remark(store.add(review_of(desk())), "sign-off", "Reviewer")
    else:
        mine.create(desk())
    if "deleted" in there:
        mine.delete("Desk")
    before, content = tables(mine.path), exported(theirs)
    names = [save_workspace_file("desk.riskcore", content, mine).workspace.name for _time in range(2)]
    after = tables(mine.path)
    assert names == ["Desk (2)", "Desk (3)"]
    assert all(after[table][: len(rows)] == rows for table, rows in before.items())
    assert (
        len(RunStore(mine.path).remarks("Desk")) == len(RunStore(mine.path).runs("Desk")) == (there == "runs")
    )
    assert story(mine.path, "Desk (3)") == story(theirs.path, "Desk")
    # Nor does a file carry anything of the store's other portfolios.
    assert (
        index_of(exported(RunStore(mine.path), "Desk (2)"))["history"]["remarks"]
        == index_of(content)["history"]["remarks"]
    )


def test_export_needs_a_role_and_a_team_server_imports_no_history(theirs, mine):
    viewer = Access("viewer@example.com", frozenset({("viewer", "Desk")}))
    content = exported(replace(theirs, access=viewer))
    assert carries_history(content)
    with pytest.raises(AccessError, match="no role"):
        exported(replace(theirs, access=replace(viewer, grants=frozenset({("analyst", "Other")}))))
    everything = replace(viewer, grants=frozenset((role, "*") for role in ROLES))
    with pytest.raises(AccessError, match="team server"):
        save_workspace_file("desk.riskcore", content, replace(mine, access=everything))
    assert not mine.path.exists()


def test_a_file_that_could_not_be_opened_again_is_not_written(theirs, monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_FILES", 5)
    with pytest.raises(InputError, match="too large"):
        exported(theirs)


def edited(change, is_resealed=False):
    """The kept file after `change(index, files)`; if `is_resealed`, with its digest made as the manual says."""
    files, buffer = members(FILE_2.read_bytes()), io.BytesIO()
    change(index := json.loads(files.pop("workspace.json")), files)
    if is_resealed:
        del index["digest"]
        index["digest"] = sha256(json.dumps(index, sort_keys=True, separators=(",", ":")).encode())
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, member in (files | {"workspace.json": json.dumps(index)}).items():
            archive.writestr(name, member)
    return buffer.getvalue()


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def row(table, place=-1, **values):
    return lambda index, _files: index["history"][table][place].update(values)


def part(column, change, **values):
    """Change the JSON that a column of the last run refers to, and the run's own `values`."""

    def apply(index, files):
        run = index["history"]["runs"][-1]
        change(content := json.loads(files[f"files/{run[column]}"]))
        new = json.dumps(content).encode()
        files[f"files/{sha256(new)}"] = new
        run.update(values | {column: sha256(new)})

    return apply


def member(find, change):
    def apply(index, files):
        name = f"files/{find(index)}"
        files[name] = change(files[name])

    return apply


HAND_EDITS = {
    "a signer": row("remarks", author="someone@example.com"),
    "who stored it": row("runs", author="someone@example.com"),
    "a P&L": row("outcomes", pnl=0.0),
    "a remark removed": lambda index, _files: index["history"]["remarks"].pop(),
    "a limit": lambda index, _files: index["workspace"].update(limits=[]),
    "the digest removed": lambda index, _files: index.pop("digest"),
    "called version 1": lambda index, _files: index.update(version=1),
    "a price": member(
        lambda index: index["workspace"]["uploads"][0]["content"], lambda old: old[:-3] + b"9\n"
    ),
    "figures": member(lambda index: index["history"]["runs"][0]["figures"], lambda old: old + b" "),
    "a market lost": lambda index, files: files.pop(f"files/{index['history']['markets'][1]}"),
}
RESEALED = {
    "a VaR": (row("runs", var=1.0), "damaged"),
    "a breach": (row("runs", status="fine"), "damaged"),
    "a limit": (row("runs", var_limit=1e9), "damaged"),
    "a revision": (row("runs", revision=1), "damaged"),
    "a market": (row("runs", market=-1), "damaged"),
    "a remark's run": (row("remarks", run=4), "damaged"),
    "a remark's kind": (row("remarks", kind="approval"), "damaged"),
    "a time": (row("versions", saved_at="yesterday"), "damaged"),
    "an outcome twice": (row("outcomes", run=0, settled_by=1), "damaged"),
    "a later field": (row("runs", later=1), "newer version"),
    "a VaR everywhere": (
        part("figures", lambda one: one.update(var=1.5, limits=[]), var=1.5, var_limit=None, status=None),
        "1.5000, and recomputes",
    ),
    "a position": (part("portfolio", lambda one: one["positions"][0].update(quantity=1)), "recomputes"),
    "a series": (part("portfolio", lambda one: one["positions"][0].update(series="GAS")), "GAS"),
}


@pytest.mark.parametrize("edit", HAND_EDITS)
def test_a_file_edited_by_hand_is_refused_with_nothing_written(mine, edit):
    with pytest.raises(InputError, match=r"desk\.riskcore is damaged"):
        save_workspace_file("desk.riskcore", edited(HAND_EDITS[edit]), mine)
    assert not mine.path.exists()


@pytest.mark.parametrize("edit", RESEALED)
def test_new_digests_do_not_pass_a_history_that_contradicts_itself(mine, edit):
    change, reason = RESEALED[edit]
    with pytest.raises(InputError, match=reason):
        save_workspace_file("desk.riskcore", edited(change, is_resealed=True), mine)
    assert not mine.path.exists()


def test_a_failure_at_the_last_step_leaves_no_history_behind(mine, monkeypatch):
    def full(*_arguments):
        raise OSError(28, "No space left on device")

    mine.create(desk(name="Other"))
    before, unchanged = tables(mine.path), edited(lambda *_both: None, is_resealed=True)
    monkeypatch.setattr(workspace_file, "write_workspace", full)
    with pytest.raises(InputError, match="No space left"):
        save_workspace_file("desk.riskcore", unchanged, mine)
    assert tables(mine.path) == before


@given(some.integers(0, 10**6), some.booleans())
def test_a_damaged_file_is_refused_or_read_right(tmp_path_factory, place, is_cut):
    content, mine = (
        bytearray(FILE_2.read_bytes()),
        WorkspaceStore(tmp_path_factory.mktemp("one") / "store.sqlite"),
    )
    content[place := place % len(content)] ^= 0x55
    try:
        save_workspace_file("desk.riskcore", bytes(content[:place] if is_cut else content), mine)
    except InputError as error:
        assert "desk.riskcore" in str(error) and not mine.path.exists()
    else:
        assert tables(mine.path)["runs"] == tables(STORE_2)["runs"]
