"""A team server's file: how people sign in, and each one's roles by portfolio."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from riskcore.errors import InputError
from riskcore.review.access import ROLES, Access, AccessError
from riskcore.review.storage.location import is_loopback
from riskcore.text import Message, message

TEAM_VARIABLE = "RISKCORE_TEAM"
MIN_SECRET_LENGTH = 32
MAX_SESSION_HOURS = 720
_SIGN_IN_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
_SWITCHES = ("sign_own_runs", "trust_unverified_email")
_EMAIL = re.compile(r"[^@\s*]+@[^@\s*]+")
# Microsoft's addresses for every organisation at once, whose administrators can give a user any e-mail address.
_ANY_TENANT = re.compile("/(common|organizations|consumers)/")


@dataclass(frozen=True)
class Team:
    """A checked team file. `grants` has each e-mail address's (role, portfolio) pairs.

    Without `session_hours`, a sign-in lasts until the provider's token expires.
    """

    redirect_uri: str
    metadata_url: str
    grants: Mapping[str, frozenset[tuple[str, str]]]
    session_hours: float | None = None
    sign_own_runs: bool = False
    trust_unverified_email: bool = False

    @property
    def origin(self) -> str:
        """The scheme, host and port that people must use, since the sign-in's cookie is for those alone."""
        return origin_of(self.redirect_uri)

    def has_expired(self, claims: Mapping[str, Any], now: float) -> bool:
        """Whether a sign-in with these ID token claims is over at `now`, in seconds since 1970."""
        start, length = ("iat", 3600 * self.session_hours) if self.session_hours else ("exp", 0)
        return not (isinstance(claims.get(start), int | float) and now < claims[start] + length)

    def admit(self, claims: Mapping[str, Any]) -> Access:
        """The access of whoever these ID token claims are of. Raises AccessError for anyone who has none."""
        email, verified = claims.get("email"), claims.get("email_verified")
        is_verified = verified in (True, "true") or (verified is None and self.trust_unverified_email)
        if not (isinstance(email, str) and is_verified):
            raise AccessError(
                "Your sign-in provider did not confirm your e-mail address. Confirm it there, or tell whoever runs "
                "this server."
            )
        # Lower-casing turns some other letters into ASCII ones, and so one person into another.
        if not (email.isascii() and (grants := self.grants.get(email.lower()))):
            raise AccessError("{email} has no role on this server. Ask whoever runs it for one.", email=email)
        return Access(email.lower(), grants, self.sign_own_runs)


def origin_of(url: str) -> str:
    """An address without its path."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc}".lower().removesuffix(
        ":443" if parts.scheme == "https" else ":80"
    )


def is_team_server() -> bool:
    """Whether this process serves the store to a team."""
    return bool(os.environ.get(TEAM_VARIABLE))


def current_team() -> Team:
    """The team that this process serves, as its file is now, so that a change of roles needs no restart."""
    return read_team(Path(os.environ[TEAM_VARIABLE]))


def read_team(path: Path) -> Team:
    """The team in a TOML file. Raises InputError with everything that is wrong, and never quotes a secret."""
    try:
        return _parsed(str(path), path.read_bytes())
    except OSError as error:
        raise InputError(
            "{path} cannot be read: {reason}.", path=str(path), reason=error.strerror or str(error)
        ) from None


@lru_cache(1)
def _parsed(file: str, content: bytes) -> Team:
    try:
        document = tomllib.loads(content.decode())
    except ValueError as error:
        line = re.search(r"line (\d+)", str(error))
        raise InputError(
            "{file}, line {line}, is not valid TOML. Put text in straight quotes, and save it as UTF-8 without BOM.",
            file=file,
            line=int(line[1]) if line else 1,
        ) from None
    auth, options, portfolios = (_table(document.get(name)) for name in ("auth", "team", "portfolios"))
    problems = [
        *_unknown(document, ("auth", "team", "portfolios")),
        *_sign_in_problems(auth),
        *_option_problems(options, auth),
        *_role_problems(portfolios),
    ]
    if problems:
        raise InputError(message("{file}: {problem}", file=file, problem=one) for one in problems)
    grants: dict[str, frozenset[tuple[str, str]]] = {}
    for name, roles in portfolios.items():
        for role in ROLES:
            for email in map(str.lower, roles.get(f"{role}s", ())):
                grants[email] = grants.get(email, frozenset()) | {(role, " ".join(name.split()))}
    return Team(auth["redirect_uri"], auth["server_metadata_url"], grants, **options)


def _table(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _unknown(table: Mapping[str, object], known: tuple[str, ...]) -> Iterator[Message]:
    for key in sorted(table.keys() - known):
        yield message("“{key}” is not known there. Use one of: {known}.", key=key, known=known)


def _sign_in_problems(auth: Mapping[str, Any]) -> Iterator[Message]:
    if missing := [
        key for key in _SIGN_IN_KEYS if not (isinstance(auth.get(key), str) and auth[key].strip())
    ]:
        yield message("Sign-in needs these under [auth]: {keys}.", keys=missing)
        return
    if len(auth["cookie_secret"]) < MIN_SECRET_LENGTH or len(set(auth["cookie_secret"])) < 8:
        yield message(
            "cookie_secret must be at least {count} random characters, since it signs everyone's identity.",
            count=MIN_SECRET_LENGTH,
        )
    for key in ("redirect_uri", "server_metadata_url"):
        if not _is_protected(auth[key]):
            yield message("{key} must start with https://, unless it is on this computer.", key=key)
    if _is_protected(auth["redirect_uri"]) and urlsplit(auth["redirect_uri"]).path != "/oauth2callback":
        yield message("redirect_uri must be this server's address followed by /oauth2callback.")


def _is_protected(url: str) -> bool:
    try:
        parts = urlsplit(url)
        is_secure = parts.scheme == "https" or (parts.scheme == "http" and is_loopback(parts.hostname))
        return is_secure and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _option_problems(options: Mapping[str, Any], auth: Mapping[str, Any]) -> Iterator[Message]:
    yield from _unknown(options, ("session_hours", *_SWITCHES))
    for key in _SWITCHES:
        if not isinstance(options.get(key, False), bool):
            yield message("{key} must be true or false, without quotes.", key=key)
    hours = options.get("session_hours", 1)
    if type(hours) not in (int, float) or not 0 < hours <= MAX_SESSION_HOURS:
        yield message("session_hours must be a number above 0 and at most {most}.", most=MAX_SESSION_HOURS)
    if options.get("trust_unverified_email") and _ANY_TENANT.search(
        str(auth.get("server_metadata_url")).lower()
    ):
        yield message(
            "With trust_unverified_email, server_metadata_url must name your own tenant. Otherwise any "
            "organisation could sign in under your addresses."
        )


def _role_problems(portfolios: Mapping[str, Any]) -> Iterator[Message]:
    if not any(_table(roles).get(f"{role}s") for roles in portfolios.values() for role in ROLES):
        yield message(
            'Nobody has a role. Add a table such as [portfolios."*"], with lists of e-mail addresses.'
        )
    for name, roles in portfolios.items():
        yield from _unknown(_table(roles), tuple(f"{role}s" for role in ROLES))
        lists = roles.values() if isinstance(roles, dict) else [None]
        if not all(isinstance(one, list) and all(map(_is_email, one)) for one in lists):
            yield message(
                "Each role of “{name}” must be a list of whole e-mail addresses, in brackets.", name=name
            )


def _is_email(text: object) -> bool:
    return isinstance(text, str) and text.isascii() and bool(_EMAIL.fullmatch(text))


def check_provider(team: Team) -> None:
    """Raise InputError unless the provider answers with what a sign-in needs."""
    import requests

    try:
        answer = requests.get(team.metadata_url, timeout=20)
        answer.raise_for_status()
        content = _table(answer.json())
    except requests.RequestException as error:
        reason = f"HTTP {error.response.status_code}" if error.response is not None else type(error).__name__
        raise InputError(
            "The sign-in provider gave no settings at {url} ({reason}). Check server_metadata_url and the network.",
            url=team.metadata_url,
            reason=reason,
        ) from None
    if not all(
        content.get(key) for key in ("issuer", "authorization_endpoint", "token_endpoint", "jwks_uri")
    ):
        raise InputError(
            "{url} is not an OpenID Connect discovery document. Its address usually ends in "
            "/.well-known/openid-configuration.",
            url=team.metadata_url,
        )
