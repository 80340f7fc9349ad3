"""The file that a workspace is passed on in, and the stored formats of earlier releases."""

import io
import json
import shutil
import zipfile
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as some

from riskcore import InputError, Portfolio, Position, Settings
from riskcore.analytics.stress import Scenario, Shock
from riskcore.curves.curve import Curve, Node
from riskcore.market.remedies import Remedy
from riskcore.readers import Upload
from riskcore.review.limits import Limit
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspace_file import export_workspace, import_workspace
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.text import note
from tests.markets import as_upload
from tests.review.desk import PRICES, desk, review_of

FORMATS = Path(__file__).parents[1] / "release" / "2e81520"
OPTION = Position("A0", 5, type="option", maturity=date(2025, 6, 1), volatility="A1", rate=0.05, right="call")
CURVE = Curve("Own", (Node("A1", 91), Node("A2", 364)), "par", "annual")
EVERYTHING = replace(
    desk(),
    uploads=(Upload.of(as_upload(PRICES.iloc[-5:]), decimal=".", header_row=1),),
    remedies=(Remedy("split", "A0", "2024-12-30", 2.0),),
    portfolio=Portfolio(
        (OPTION, Position("A1", weight=0.5)),
        curves=(CURVE,),
        notes=(note("{a} {b:money}", a=[date.max], b=1.5),),
    ),
    total=1e6,
    currency="MXN",
    settings=Settings(confidence=0.975, as_of="2024-12-30", include_mean=True),
    scenarios=(
        Scenario("Fall", (Shock("prices", -10, is_class=True),)),
        Scenario("Replay", start="2024-01-02", end="2024-02-01"),
    ),
    limits=(Limit(0.02, "A/B", measure="es", is_share=True, horizon=10),),
    warn_from=0.9,
)


def edited(change):
    source, buffer = zipfile.ZipFile(io.BytesIO(export_workspace(EVERYTHING))), io.BytesIO()
    change(index := json.loads(source.read("workspace.json")))
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, json.dumps(index) if name == "workspace.json" else source.read(name))
    return buffer.getvalue()


def test_everything_entered_comes_back():
    again = import_workspace("desk.riskcore", export_workspace(EVERYTHING))
    assert again == EVERYTHING and again.portfolio.notes == EVERYTHING.portfolio.notes


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda index: index.update(version=3), "newer version"),
        (lambda index: index["workspace"]["settings"].update(later_setting=1), "newer version"),
        (lambda index: index.update(format="other"), "damaged"),
        (lambda index: index["workspace"].update(uploads=[]), "damaged"),
        (lambda index: index["workspace"]["uploads"][0].update(content="../../file"), "damaged"),
        (
            lambda index: index["workspace"]["portfolio"]["notes"][0].update(template="{b:999999999f}"),
            "damaged",
        ),
        (
            lambda index: index["workspace"]["portfolio"]["notes"][0].update(template="{b.__class__}"),
            "damaged",
        ),
        (lambda index: index["workspace"]["settings"].update(confidence=7), "Confidence must be"),
        (lambda index: index["workspace"].update(method="unknown"), "no method named"),
    ],
)
def test_a_newer_or_altered_file_is_refused(change, reason):
    with pytest.raises(InputError, match=reason):
        import_workspace("desk.riskcore", edited(change))


@given(some.data())
def test_a_value_of_the_wrong_kind_anywhere_is_refused(data):
    def spoil(index):
        holder, key = index, "workspace"
        while isinstance(inner := holder[key], dict | list) and inner and key != "values":
            holder, key = (
                inner,
                data.draw(some.sampled_from(list(inner) if isinstance(inner, dict) else range(len(inner)))),
            )
        holder[key] = [[None]]

    with pytest.raises(InputError):
        import_workspace("desk.riskcore", edited(spoil))


@given(some.integers(0, 10**6), some.booleans())
def test_a_damaged_file_is_refused_or_read_right(place, is_cut):
    content = bytearray(export_workspace(EVERYTHING))
    content[place % len(content)] ^= 0x55
    try:
        again = import_workspace(
            "desk.riskcore", bytes(content[: place % len(content)] if is_cut else content)
        )
    except InputError as error:
        assert "desk.riskcore" in str(error)
    else:
        assert again == EVERYTHING


def test_version_1_of_the_workspace_file_opens():
    workspace = import_workspace("version_1.riskcore", (FORMATS / "version_1.riskcore").read_bytes())
    assert (workspace.limits, workspace.scenarios) == (EVERYTHING.limits, EVERYTHING.scenarios)
    assert (workspace.portfolio, workspace.remedies) == (EVERYTHING.portfolio, EVERYTHING.remedies)
    assert workspace.market().names == ("A0", "A1", "A2")


def test_version_1_of_the_store_opens_recomputes_and_takes_new_runs(tmp_path):
    store = RunStore(Path(shutil.copy(FORMATS / "version_1.sqlite", tmp_path)))
    first, second = store.runs("Desk")
    assert all(run.agrees_with(store.inputs(run).result.var) for run in (first, second))
    assert first.outcome.ends == second.as_of and store.remarks()[0].kind == "sign-off"
    assert (store.figures(second).status, store.figures(second).change.trades[0].label) == (
        "breach",
        "A0 (2)",
    )
    workspace = WorkspaceStore(store.path).load("Desk").workspace
    assert store.add(review_of(workspace, store)).revision == 2
