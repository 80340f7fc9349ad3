"""A simulated desk with rows in every table, and the kept files of version 2 that are made from it.

Until version 2 is released, `python -m tests.review.stored_desk` may write those files again.
"""

import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from riskcore.review.access import Access
from riskcore.review.limits import Limit
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspace_file import export_workspace
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.market.test_closes import oil_desk
from tests.review.desk import review_of

STORE_2, FILE_2 = (Path(__file__).with_name(f"version_2.{kind}") for kind in ("sqlite", "riskcore"))
STORES_1 = sorted((Path(__file__).parents[1] / "release" / "2e81520").glob("*.sqlite"))
ANALYST, REVIEWER = Access("analyst@example.com"), Access("reviewer@example.com")


def fill(path):
    """Three days of "Desk": a breach that is signed off and then run again, and two versions."""
    shelf, store = WorkspaceStore(path, ANALYST), RunStore(path, ANALYST)
    saved = shelf.create(oil_desk())
    limits = (Limit(1),)
    WorkspaceStore(path, REVIEWER).update(saved, replace(saved.workspace, limits=limits))
    days = [replace(oil_desk(as_of=day), limits=limits) for day in ("2024-11-06", "2024-11-07", "2024-11-08")]
    runs = [store.add(review_of(day, store)) for day in days]
    RunStore(path, REVIEWER).add_remark(runs[0], "breach", "", "A simulated breach.")
    RunStore(path, REVIEWER).add_remark(runs[-1], "sign-off", "")
    store.add(review_of(days[-1], store))


def tables(path):
    """Every row of a store, by table, read without riskcore."""
    with closing(sqlite3.connect(path)) as connection:
        names = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {name: connection.execute(f"SELECT * FROM {name}").fetchall() for (name,) in names}


def version(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def all_recompute(store):
    return all(run.agrees_with(store.inputs(run).result.var) for run in store.runs())


if __name__ == "__main__":
    STORE_2.unlink()
    fill(STORE_2)
    FILE_2.write_bytes(export_workspace(WorkspaceStore(STORE_2).load("Desk").workspace, RunStore(STORE_2)))
