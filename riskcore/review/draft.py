"""A trial on top of a portfolio's record, and how two people's changes to one portfolio are merged."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import Upload
from riskcore.review.item_merge import BY_ITEM
from riskcore.review.workspace import Workspace
from riskcore.settings import SETTINGS

# By the name of its part, each field but the settings. One setting is called `scenarios` too.
_FIELDS = {
    "stress_scenarios" if one.name == "scenarios" else one.name: one.name
    for one in fields(Workspace)
    if one.name != "settings"
}
# The parts that a change of the base currency converts.
_MONEY = ("currency", "portfolio", "total", "limits")


def parts(workspace: Workspace) -> dict[str, Any]:
    """What can change independently, by name: each field of a workspace, and each of its settings."""
    own = {part: getattr(workspace, name) for part, name in _FIELDS.items()}
    return own | {name: getattr(workspace.settings, name) for name in SETTINGS}


def differences(before: Workspace, after: Workspace) -> dict[str, Any]:
    """The `parts` of `after` that are not those of `before`."""
    old = parts(before)
    return {name: new for name, new in parts(after).items() if new is not old[name] and new != old[name]}


def with_parts(workspace: Workspace, changes: Mapping[str, Any]) -> Workspace:
    """A workspace with some of its `parts` replaced."""
    settings = workspace.settings.change(**{name: new for name, new in changes.items() if name in SETTINGS})
    return replace(
        workspace,
        settings=settings,
        **{name: changes[part] for part, name in _FIELDS.items() if part in changes},
    )


def merge(base: Workspace, mine: Workspace, theirs: Workspace) -> tuple[Workspace, tuple[str, ...]]:
    """A three-way merge, and the parts in which both sides changed the same thing differently: there `mine` has won.

    Positions merge by row, limits by subject, scenarios by name and price files by series.
    """
    my_changes, their_changes = differences(base, mine), differences(base, theirs)
    contested = {name for name, new in my_changes.items() if their_changes.get(name, new) != new}
    merged, currencies = dict(my_changes), {_currency(mine), _currency(theirs)} - {""}
    is_mixed = len(currencies) > 1 and all(side.keys() & _MONEY for side in (my_changes, their_changes))
    if is_mixed:
        # Amounts in two currencies cannot stand together, so one side's stay as a whole.
        own = {name: new for name, new in differences(theirs, mine).items() if name in _MONEY}
        merged |= own
        contested |= own.keys()
    sides = parts(base), parts(mine), parts(theirs)
    for name in contested & BY_ITEM.keys() - set(_MONEY if is_mixed else ()):
        merged[name], is_contested = BY_ITEM[name](*(side[name] for side in sides))
        if not is_contested:
            contested.remove(name)
    if {"portfolio", "positions_file"} & my_changes.keys() and "portfolio" in their_changes:
        # The file can be read again, which must not take away rows that came from the other side.
        held = merged.get("portfolio", theirs.portfolio)
        files = (one.positions_file for one in (mine, theirs) if _rows(one.portfolio) == _rows(held))
        merged["positions_file"] = next(files, None)
        contested.discard("positions_file")
    return with_parts(theirs, merged), tuple(name for name in merged if name in contested)


def _currency(workspace: Workspace) -> str:
    return workspace.currency or (workspace.portfolio.currency if workspace.portfolio else "")


def _rows(portfolio: Portfolio | None) -> object:
    return portfolio and (portfolio.positions, portfolio.snapshots)


@dataclass(frozen=True, kw_only=True)
class Draft:
    """What one tab shows (`workspace`), and what it started from (`base`): a record, a sample or nothing.

    `stamp` is the record's, and blank for a portfolio that is not saved. `contested` are the changed parts
    that someone else has since changed too. `waiting_prices` and `waiting_positions` are today's files,
    which are not in use until they are accepted, and `unsettled` has other uploads by the question that they
    wait on. `token` names the copy that outlasts a reload.
    """

    base: Workspace
    workspace: Workspace
    stamp: str = ""
    contested: tuple[str, ...] = ()
    waiting_prices: tuple[Upload, ...] = ()
    waiting_positions: Upload | None = None
    unsettled: Mapping[str, tuple[Upload, ...]] = field(default_factory=dict)
    token: str = ""

    @property
    def changes(self) -> dict[str, Any]:
        """The parts that applying would make official. The valuation date is only a view, and never is."""
        return differences(self.base, self.workspace.undated)

    @property
    def is_waiting(self) -> bool:
        """Whether any of today's files are yet to be accepted."""
        return bool(self.waiting_prices or self.waiting_positions)

    @property
    def is_trial(self) -> bool:
        """Whether a saved portfolio is shown with changes that are not official, or has files waiting."""
        return bool(self.stamp and (self.changes or self.is_waiting))

    @property
    def work(self) -> dict[str, Any]:
        """What was entered beyond the settings, which are few enough to go in the page's address."""
        entered = {name: new for name, new in self.changes.items() if name not in SETTINGS}
        return entered | (
            {"waiting": (self.waiting_prices, self.waiting_positions)} if self.is_waiting else {}
        )

    @property
    def at_stake(self) -> dict[str, Any]:
        """All that a reload would lose: the `work`, and the files that wait on a question."""
        return self.work | ({"unsettled": self.unsettled} if self.unsettled else {})

    def on(self, record: Workspace, stamp: str) -> "Draft":
        """The same changes, made to a later state of the record."""
        base = record.undated
        merged, contested = merge(self.base, self.workspace, base)
        remaining = differences(base, merged)
        still = tuple(name for name in remaining if name in (*self.contested, *contested))
        return replace(self, base=base, workspace=merged, stamp=stamp, contested=still)
