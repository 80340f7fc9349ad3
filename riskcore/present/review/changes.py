"""How one state of a portfolio differs from another: a draft from its record, or a version from the one before."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields
from datetime import date
from typing import Any

from riskcore.instruments.position import COLUMNS, Position
from riskcore.methods import METHODS
from riskcore.present.common.controls import setting_value
from riskcore.present.common.table import Table
from riskcore.present.review.history import moment
from riskcore.review.draft import differences
from riskcore.review.limits import MEASURES, Limit
from riskcore.review.storage.workspaces import Version, WorkspaceStore
from riskcore.review.workspace import Workspace
from riskcore.settings import SETTINGS
from riskcore.text import _, formats, message

# What changed, from what and to what. None is for something that was not there.
Change = tuple[str, str | None, str | None]

_PRICES, _POSITIONS, _LIMITS = message("prices"), message("positions"), message("limits")
_SUBJECTS = {
    **dict.fromkeys(("uploads", "remedies", "sample", "accepted", "corrections"), _PRICES),
    **dict.fromkeys(("portfolio", "total", "positions_file", "reading_choices"), _POSITIONS),
    **dict.fromkeys(("limits", "warn_from"), _LIMITS),
    "currency": message("base currency"),
    "stress_scenarios": message("stress scenarios"),
    "method": message("the review's method"),
    "name": message("name"),
}


def subjects(before: Workspace, after: Workspace, names: Iterable[str]) -> list[str]:
    """The changed parts in a word or two each, and a setting with its old and new value."""

    def subject(name: str) -> str:
        if name not in SETTINGS:
            return str(_SUBJECTS[name])
        return "{} {} → {}".format(*_setting_change(name, before, after))

    return list(dict.fromkeys(map(subject, names)))


def changes_table(before: Workspace, after: Workspace) -> Table:
    """Every difference, one a row: what it is in, what it was and what it is."""
    rows = list(_changes(before, after))
    headings = (_("What"), _("Before"), _("After"))
    return Table.of(*((heading, [row[place] for row in rows]) for place, heading in enumerate(headings)))


def version_label(version: Version) -> str:
    """A version's number and time, and who made it."""
    label = _("Version {number}, {time}", number=version.number, time=moment(version.saved_at))
    return f"{label}, {version.author}" if version.author else label


def trail_table(store: WorkspaceStore, record: Workspace) -> Table:
    """Who changed what in a portfolio's record, when, and from what to what: the latest first."""
    rows: list[tuple[object, ...]] = []
    before = None
    for version in store.versions(record.name):
        after = store.restored(version, record) if version.digest else None
        if before and after:
            changes = list(_changes(before, after))
        else:
            changes = [(_("Portfolio"), None, _("Saved") if after else _("Deleted"))]
        rows[:0] = [
            (version.number, moment(version.saved_at), version.author or None, *one) for one in changes
        ]
        before = after
    headings = (_("Version"), _("When"), _("Who"), _("What"), _("Before"), _("After"))
    return Table.of(*((heading, [row[place] for row in rows]) for place, heading in enumerate(headings)))


def _changes(before: Workspace, after: Workspace) -> Iterator[Change]:
    changed = differences(before, after)
    yield from (_setting_change(name, before, after) for name in changed if name in SETTINGS)
    for name, label, write in (
        ("currency", _("Base currency"), lambda one: one.currency or None),
        ("total", _("Total value"), lambda one: _text(one.total)),
        ("method", _("Method"), lambda one: str(METHODS[one.headline_method].label)),
        ("warn_from", _("Warning level"), lambda one: formats.level(one.warn_from)),
    ):
        if name in changed:
            yield label, write(before), write(after)
    yield from _compared(
        *({_limit_label(one): _limit_amount(one) for one in w.limits} for w in (before, after))
    )
    for label, was, now in _row_changes(*map(_reference_rows, (before, after))):
        yield _("Reference portfolio: {text}", text=label), was, now
    for label, part in ((_("Price file"), "uploads"), (_("Stress scenario"), "scenarios")):
        old, new = getattr(before, part), getattr(after, part)
        yield from ((label, one.name, None) for one in old if one not in new)
        yield from ((label, None, one.name) for one in new if one not in old)
    if "remedies" in changed:
        yield _("Remedies to the prices"), _text(len(before.remedies)), _text(len(after.remedies))
    if "portfolio" in changed:
        yield from _portfolio_changes(before, after)


def _setting_change(name: str, before: Workspace, after: Workspace) -> Change:
    return (
        str(SETTINGS[name].label),
        setting_value(before.settings, name),
        setting_value(after.settings, name),
    )


def _text(value: Any) -> str | None:
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, float | int):
        return formats.formatted(value, ",.12g")
    return None if value is None else str(value)


def _compared(old: dict[str, str], new: dict[str, str]) -> Iterator[Change]:
    return (
        (label, old.get(label), new.get(label)) for label in old | new if old.get(label) != new.get(label)
    )


def _limit_label(limit: Limit) -> str:
    if limit.rule:
        return _("UCITS limit")
    return (
        _(
            "Limit on {scope} ({measure} {confidence:level}, horizon {horizon})",
            scope=limit.scope,
            measure=MEASURES[limit.measure],
            confidence=limit.confidence,
            horizon=limit.horizon,
        )
        + " %" * limit.is_share
    )


def _limit_amount(limit: Limit) -> str:
    if limit.reference:
        return _("{times} times the VaR of {name}", times=limit.amount, name=limit.reference.name)
    if limit.rule:
        return _("{share:level} of net assets", share=limit.amount)
    return formats.level(limit.amount) if limit.is_share else str(_text(limit.amount))


def _portfolio_changes(before: Workspace, after: Workspace) -> Iterator[Change]:
    if before.portfolio is None or after.portfolio is None:
        old, new = (
            _("{count} rows", count=len(one.portfolio.positions)) if one.portfolio else _("Equal weights")
            for one in (before, after)
        )
        yield _("Positions"), old, new
        return
    yield from _row_changes(before.portfolio.positions, after.portfolio.positions)
    for label, part in (
        (_("Yield curves"), "curves"),
        (_("Matches, proxies and lines left out"), "choices"),
        (_("Positions on earlier dates"), "snapshots"),
    ):
        if (earlier := getattr(before.portfolio, part)) != (later := getattr(after.portfolio, part)):
            yield label, _text(len(earlier)), _("{count}, changed", count=len(later))


def _reference_rows(workspace: Workspace) -> list[Position]:
    return [row for one in workspace.limits if one.reference for row in one.reference.portfolio.positions]


def _row_changes(before: Iterable[Position], after: Iterable[Position]) -> Iterator[Change]:
    were, are = _by_label(before), _by_label(after)
    for key in were | are:
        if (was := were.get(key)) != (now := are.get(key)):
            yield key[0], _terms(was, now) if was else None, _terms(now, was) if now else None


def _by_label(positions: Iterable[Position]) -> dict[tuple[str, int], Position]:
    """Rows with the same label are paired in their order."""
    seen, found = Counter[str](), {}
    for position in positions:
        seen[position.label] += 1
        found[position.label, seen[position.label]] = position
    return found


def _terms(position: Position, other: Position | None) -> str:
    """The columns in which a row differs from `other`; without one, its size."""
    names = [one.name for one in fields(Position) if one.name in COLUMNS or one.name == "tags"]
    if other is None:
        names = ["quantity", "value", "amount", "weight"]
    terms = [
        _term(name, value)
        for name in names
        if (value := getattr(position, name)) is not None and value != getattr(other, name, None)
    ]
    return "; ".join(filter(None, terms)) or "–"


def _term(name: str, value: Any) -> str:
    if name == "tags":
        return ", ".join(f"{tag} {text}" for tag, text in value.items())
    is_percent = COLUMNS[name].kind in ("share", "rate") and not isinstance(value, str)
    return f"{str(COLUMNS[name].label).removesuffix(' (%)')} {formats.level(value) if is_percent else _text(value)}"
