"""Who is using the store, and what they may do to each portfolio. The store asks before every read and write."""

import getpass
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from riskcore.errors import InputError
from riskcore.settings import SETTINGS

ROLES = ("viewer", "analyst", "reviewer")
EVERY_PORTFOLIO = "*"
# The parts of a workspace that only a reviewer may change.
LIMIT_PARTS = ("limits", "warn_from")


class AccessError(InputError):
    """Someone asked for something that their roles do not allow."""


@dataclass(frozen=True)
class Access:
    """A signed-in `person`, and their `grants` as (role, portfolio). Without grants, the store's owner.

    Every role reads. An analyst loads and stores, a reviewer sets limits and signs off, and both may change
    the settings and comment.
    """

    person: str = ""
    grants: frozenset[tuple[str, str]] | None = None
    may_sign_own: bool = True

    @property
    def is_owner(self) -> bool:
        """Whether this is whoever has the store's file, and so may do anything."""
        return self.grants is None

    @property
    def author(self) -> str:
        """The name in the trail: the signed-in address, or else the account on this computer."""
        return self.person or _account()

    def has(self, name: str, *roles: str) -> bool:
        """Whether the person has one of these roles, by default any, in the portfolio of that name."""
        wanted = {(role, where) for role in roles or ROLES for where in (name, EVERY_PORTFOLIO)}
        return self.grants is None or not self.grants.isdisjoint(wanted)

    def readable(self, names: Iterable[str]) -> list[str]:
        """Those of the names that the person may know of."""
        return [name for name in names if self.has(name)]

    def require(self, name: str, *roles: str) -> None:
        """Raise AccessError unless the person `has` one of the roles. It says nothing of what the store holds."""
        if self.has(name, *roles):
            return
        if roles == ("reviewer",):
            raise AccessError("Only a reviewer of “{name}” can set its limits and sign it off.", name=name)
        if roles == ("analyst",):
            raise AccessError(
                "Only an analyst of “{name}” can load its data and store its reviews.", name=name
            )
        if roles:
            raise AccessError("Only an analyst or a reviewer of “{name}” can do that.", name=name)
        raise AccessError("You have no role in “{name}”. Ask whoever runs this server for one.", name=name)


OWNER = Access()


def roles_for(part: str) -> tuple[str, ...]:
    """The roles that may change a part of a workspace: one of its fields or of its settings."""
    if part in LIMIT_PARTS:
        return ("reviewer",)
    return ("analyst", "reviewer") if part in (*SETTINGS, "method", "stress_scenarios") else ("analyst",)


@cache
def _account() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""
