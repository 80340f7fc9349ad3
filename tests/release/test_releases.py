"""Whatever a release offered still works, and whatever it stored still opens. One folder a release."""

import json
import shutil
import sqlite3
import zipfile
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from pages.common.navigation import FOLDER
from riskcore.analytics.stress import dump_scenarios, load_scenarios
from riskcore.review.storage import codec
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspace_file import import_workspace
from riskcore.review.storage.workspaces import WorkspaceStore
from scripts import translations
from tests.release import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/calls.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def recorded(release, part):
    return json.loads((release / f"{part.__name__}.json").read_text(encoding="utf-8"))


def lost(old, new, path=""):
    """Where `new` lacks something of the JSON `old`, or has another value."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [one for key in old for one in lost(old[key], new.get(key, ...), f"{path}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [one for pair in zip(old, new, strict=True) for one in lost(*pair, f"{path}[]")]
    return [] if old == new else [path]


@pytest.mark.parametrize(
    "part", [surface.attributes, surface.flags, surface.json_keys, surface.stored_fields, surface.routes]
)
def test_no_name_is_gone(release, part):
    now = part()
    gone = {group: set(names) - set(now.get(group, ())) for group, names in recorded(release, part).items()}
    assert {group: names for group, names in gone.items() if names} == {}


def test_every_route_has_its_page(release):
    assert all((FOLDER / f"{route}.py").exists() for route in recorded(release, surface.routes)["routes"])


def test_every_call_still_fits(release):
    now = surface.calls()
    for name, old in recorded(release, surface.calls).items():
        by_position = [one for one in old if "POSITIONAL" in one[1]]
        assert now[name][: len(by_position)] == by_position, name
        assert [one for one in old if one not in now[name]] == [], name
        assert [one for one in now[name] if one not in old and one[2] == "required"] == [], name


def test_the_classic_methods_give_the_same_figures(release):
    now = surface.figures()
    for command, figures in recorded(release, surface.figures).items():
        assert now[command] == pytest.approx(figures, rel=1e-9), command


def test_a_stored_note_keeps_its_spanish(release):
    catalogue = translations.load()
    assert [one for one in recorded(release, surface.stored_templates) if not catalogue.get(one)] == []


def test_workspace_files_open_whole(release):
    files = sorted(release.glob("*.riskcore"))
    assert files
    for file in files:
        workspace, uploads = import_workspace(file.name, file.read_bytes()), {}
        with zipfile.ZipFile(file) as archive:
            stored = json.loads(archive.read("workspace.json"))["workspace"]
            assert lost(stored, codec.encode(workspace, uploads)) == []
            assert uploads == {digest: archive.read(f"files/{digest}") for digest in uploads}
        assert workspace.market().names


def test_scenario_files_open_whole(release):
    files = sorted(release.glob("scenarios*.json"))
    assert files
    for file in files:
        again = json.loads(dump_scenarios(load_scenarios(file.read_bytes())))
        assert lost(json.loads(file.read_bytes())["scenarios"], again["scenarios"]) == []


def test_stores_open_whole_and_recompute(release, tmp_path):
    files = sorted(release.glob("*.sqlite"))
    assert files
    for file in files:
        with closing(sqlite3.connect(shutil.copy(file, tmp_path / f"raw-{file.name}"))) as raw:
            blobs = {digest: zlib.decompress(blob) for digest, blob in raw.execute("SELECT * FROM blobs")}
            runs = {row[0]: row[1:] for row in raw.execute("SELECT id, var, figures, portfolio FROM runs")}
            saved = dict(raw.execute("SELECT name, content FROM workspaces"))
            remarks = raw.execute("SELECT run, kind, author, text FROM remarks ORDER BY id").fetchall()
        store = RunStore(Path(shutil.copy(file, tmp_path)))
        assert runs and {run.id for run in store.runs()} == runs.keys()
        for run in store.runs():
            var, figures, portfolio = runs[run.id]
            assert lost(json.loads(blobs[figures]), codec.encode(store.figures(run), {})) == []
            assert lost(json.loads(blobs[portfolio]), codec.encode(store.portfolio(run), {})) == []
            assert store.inputs(run).result.var == pytest.approx(var, rel=1e-9)
        assert [(one.run, one.kind, one.author, one.text) for one in store.remarks()] == remarks
        for name, content in saved.items():
            workspace = WorkspaceStore(store.path).load(name).workspace
            assert lost(json.loads(zlib.decompress(content)), codec.encode(workspace, {})) == []


def test_the_comparison_finds_a_lost_field_and_a_changed_value(release):
    assert lost({"a": [{"b": 1, "c": 2}], "d": 3}, {"a": [{"b": 1}], "d": 4, "e": 5}) == [".a[].c", ".d"]
