"""Two people's changes to one portfolio: each survives, or the part is named as contested."""

import random
from dataclasses import replace
from datetime import date

import pytest

from riskcore import Portfolio, Position, Scenario, Shock
from riskcore.portfolio.portfolio import Snapshot
from riskcore.readers import Upload
from riskcore.review.draft import merge
from riskcore.review.limits import Limit
from riskcore.review.storage.workspaces import WorkspaceStore
from tests.markets import as_upload
from tests.review.desk import PRICES, desk

BASE = desk()
KINDS = {
    "portfolio": (
        lambda sizes: {"portfolio": Portfolio.from_quantities(sizes)},
        lambda one: [(row.label, row.quantity) for row in one.portfolio.positions],
    ),
    "limits": (
        lambda sizes: {"limits": tuple(Limit(size, name) for name, size in sizes.items())},
        lambda one: [(limit.book, limit.amount) for limit in one.limits],
    ),
    "stress_scenarios": (
        lambda sizes: {
            "scenarios": tuple(Scenario(name, (Shock("A0", size),)) for name, size in sizes.items())
        },
        lambda one: [(scenario.name, scenario.shocks[0].size) for scenario in one.scenarios],
    ),
}


def holding(*rows, **more):
    return replace(
        BASE, portfolio=Portfolio([Position(*row) if isinstance(row, tuple) else row for row in rows]), **more
    )


def cash(quantity):
    return Position(type="cash", quantity=quantity, name="Cash")


@pytest.mark.parametrize("part", KINDS)
def test_every_edit_survives_unless_the_same_item_was_changed_differently(part):
    (build, read), draw, names = KINDS[part], random.Random(17), "ABCDEFGH"

    def edited(sizes):
        new = sizes | {name: draw.choice([None, 1, 2, 3]) for name in draw.sample(names, draw.randint(0, 3))}
        kept = [(name, size) for name, size in new.items() if size]
        return dict(draw.sample(kept, len(kept)))

    clean = 0
    for _case in range(1_000):
        was = {"Kept": 1} | dict.fromkeys(draw.sample(names, 5), 1)
        my, their = edited(was), edited(was)
        base, mine, theirs = (replace(BASE, **build(one)) for one in (was, my, their))
        merged, contested = merge(base, mine, theirs)
        clash = any(was.get(name) != my.get(name) != their.get(name) != was.get(name) for name in names)
        may_be_renamed = part == "portfolio" and any(
            any(name not in side and other.get(name) != 1 for name in was)
            and any(name not in was and other.get(name) != size for name, size in side.items())
            for side, other in ((my, their), (their, my))
        )
        wanted = {
            name: (their if my.get(name) == was.get(name) else my).get(name) for name in ("Kept", *names)
        }
        wanted = my if may_be_renamed else {name: size for name, size in wanted.items() if size}
        assert sorted(read(merged)) == sorted(wanted.items())
        assert contested == (part,) * (clash or may_be_renamed)
        clean += not contested
    assert 500 < clean < 950


def test_two_analysts_trade_different_rows_and_the_store_keeps_both(tmp_path):
    shelf = WorkspaceStore(tmp_path / "store.sqlite")
    saved = shelf.create(holding(("A0", 1), ("A1", 1)))
    for number, rows in enumerate([(("A0", 2), ("A1", 1)), (("A0", 1), ("A1", 3))]):
        shelf.update(
            saved,
            holding(*rows, positions_file=Upload(f"{number}.csv", b"read again, it would undo a trade")),
        )
    assert shelf.load("Desk").workspace == holding(("A0", 2), ("A1", 3))


def test_rows_with_one_label_count_as_one():
    base, mine = holding(("A0", 1), ("A1", 1), ("A0", 2)), holding(("A0", 5), ("A1", 1), ("A0", 2))
    assert merge(base, mine, holding(("A0", 1), ("A1", 1), ("A0", 7))) == (mine, ("portfolio",))
    assert merge(base, mine, holding(("A0", 1), ("A1", 7), ("A0", 2))) == (
        holding(("A0", 5), ("A1", 7), ("A0", 2)),
        (),
    )


def test_two_trades_that_take_the_same_from_the_cash_are_contested():
    base = holding(("A0", 1), ("A1", 1), cash(100))
    mine, theirs = holding(("A0", 2), ("A1", 1), cash(50)), holding(("A0", 1), ("A1", 2), cash(50))
    assert merge(base, mine, theirs)[1] == ("portfolio",) and merge(base, mine, mine) == (mine, ())


def test_selling_one_row_each_does_not_leave_nothing():
    mine = holding(("A0", 1))
    assert merge(holding(("A0", 1), ("A1", 1)), mine, holding(("A1", 1))) == (mine, ("portfolio",))


def test_a_dated_file_is_not_merged_by_row_but_keeps_a_new_match():
    base, mine, dated = (
        holding(("A0", 1), ("A1", 1)),
        holding(("A0", 2), ("A1", 1)),
        holding(("A0", 1), ("A1", 3)),
    )
    earlier = Snapshot(date(2024, 12, 2), base.portfolio.positions)
    dated = replace(dated, portfolio=replace(dated.portfolio, snapshots=(earlier,)))
    assert merge(base, mine, dated) == (mine, ("portfolio",))
    matched, both = (
        replace(one, portfolio=one.portfolio.with_choice("A0", proxy="A2")) for one in (base, dated)
    )
    assert merge(base, matched, dated) == (both, ())


def test_amounts_in_two_currencies_are_never_mixed():
    base = desk(currency="MXN", limits=(Limit(200),))
    added, converted = (
        replace(base, limits=(Limit(200), Limit(100, "Other"))),
        desk(currency="USD", limits=(Limit(10),)),
    )
    for mine, theirs in ((added, converted), (converted, added)):
        merged, contested = merge(base, mine, theirs)
        assert merged == mine and set(contested) == {"currency", "limits"}


def test_price_files_merge_only_if_they_bring_different_series():
    old, today, other, corrected = (
        as_upload(frame, f"{number}.csv")
        for number, frame in enumerate([PRICES[:-1], PRICES[-1:], PRICES.add_prefix("B"), PRICES[-1:] * 1.01])
    )
    base, theirs = replace(BASE, uploads=(old,)), replace(BASE, uploads=(old, today))
    merged, contested = merge(base, replace(BASE, uploads=(old, other)), theirs)
    assert (merged.uploads, contested) == ((old, today, other), ())
    assert merge(base, replace(BASE, uploads=(old, corrected)), theirs)[1] == ("uploads",)
