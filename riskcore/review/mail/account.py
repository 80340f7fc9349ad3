"""The mail server, the sender and the recipients, from the `mail_` lines of config.toml."""

import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from riskcore.errors import InputError, nearest_names
from riskcore.review.configuration import configuration_path, read_configuration

PASSWORD_VARIABLE = "RISKCORE_MAIL_PASSWORD"
# The ports for submitting mail, by RFC 8314.
PORTS = {"starttls": 587, "tls": 465}

_ADDRESS = re.compile(r"(?!.*=\?)[\w.!#$%&'*+/=?^`{|}~-]+@[\w.-]+", re.ASCII)
_EXAMPLES = {
    "mail_server": '"smtp.example.com"',
    "mail_port": "587",
    "mail_security": '"starttls" | "tls"',
    "mail_sender": '"risk@example.com"',
    "mail_recipients": '["a@example.com", "b@example.com"]',
    "mail_user": '"risk@example.com"',
    "mail_password": '"…"',
    "mail_ca_file": '"company-ca.pem"',
}


@dataclass(frozen=True, kw_only=True)
class MailAccount:
    """Where mail goes, and how. `security` is a key of PORTS, and `context` verifies the server's certificate."""

    server: str
    port: int
    security: str
    context: ssl.SSLContext
    sender: str
    recipients: tuple[str, ...]
    user: str
    password: str = field(repr=False)


def read_account() -> MailAccount:
    """The configured account. Raises InputError for a line that is missing or wrong, and never quotes a value."""
    lines = {key: value for key, value in read_configuration().items() if key.startswith("mail")}
    if unknown := sorted(lines.keys() - _EXAMPLES.keys()):
        raise InputError(
            "{path} has no setting named {key}. Nearest names: {nearest}.",
            path=str(configuration_path()),
            key=unknown[0],
            nearest=nearest_names(unknown[0], _EXAMPLES),
        )

    def text(key: str, pattern: str | re.Pattern[str] = ".*", default: str = "") -> str:
        value = lines.get(key, default)
        _require(key, isinstance(value, str) and re.fullmatch(pattern, value))
        return value

    server, sender = text("mail_server", r"[\w.:-]+"), text("mail_sender", _ADDRESS)
    security = text(
        "mail_security", "|".join(PORTS), "tls" if lines.get("mail_port") == PORTS["tls"] else "starttls"
    )
    port = lines.get("mail_port", PORTS[security])
    _require("mail_port", type(port) is int and 0 < port < 2**16)
    password = os.environ.get(PASSWORD_VARIABLE) or text("mail_password")
    if (user := text("mail_user")) and not password:
        raise InputError(
            "{path} has a mail_user, and no password. Set the environment variable {variable}, or add mail_password.",
            path=str(configuration_path()),
            variable=PASSWORD_VARIABLE,
        )
    return MailAccount(
        server=server,
        port=port,
        security=security,
        context=_context(text("mail_ca_file")),
        sender=sender,
        recipients=_recipients(lines.get("mail_recipients")),
        user=user or (sender if password else ""),
        password=password,
    )


def _recipients(given: Any) -> tuple[str, ...]:
    listed = given if isinstance(given, list) else [given]
    _require(
        "mail_recipients", listed and all(isinstance(one, str) and _ADDRESS.fullmatch(one) for one in listed)
    )
    return tuple(dict.fromkeys(listed))


def _context(ca_file: str) -> ssl.SSLContext:
    """TLS that checks the certificate and the host's name: against a private CA if one is named, else the system's."""
    if not ca_file:
        return ssl.create_default_context()
    # A scheduler may start in any folder.
    path = configuration_path().parent / ca_file
    try:
        return ssl.create_default_context(cafile=Path(ca_file).expanduser() if ca_file[0] == "~" else path)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            "The mail_ca_file {path} cannot be read as certificates. Name a file in PEM format.",
            path=str(path),
        ) from None


def _require(key: str, is_right: object) -> None:
    if not is_right:
        raise InputError(
            "{path} needs a line like {example}.",
            path=str(configuration_path()),
            example=f"{key} = {_EXAMPLES[key]}",
        )
