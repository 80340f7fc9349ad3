"""The user's tokens, and the switch for downloads: from the environment, or else the configuration file."""

import os
import tomllib
from pathlib import Path
from typing import Any

from riskcore.errors import InputError
from riskcore.review.storage.location import DOWNLOADS_VARIABLE, HOME_VARIABLE, is_shared
from riskcore.sources import SOURCES
from riskcore.sources.client import SourceClient

_ON = ("1", "on", "true", "yes")


def configuration_path() -> Path:
    """The file config.toml: in $RISKCORE_HOME, or else in the user's configuration folder."""
    if home := os.environ.get(HOME_VARIABLE):
        return Path(home).expanduser() / "config.toml"
    from platformdirs import user_config_path

    return user_config_path("riskcore", appauthor=False) / "config.toml"


def downloads_allowed(address: str | None = "localhost") -> bool:
    """Whether downloads are on. A dashboard that others can reach at `address` has them only if told so itself."""
    if switch := os.environ.get(DOWNLOADS_VARIABLE, "").strip():
        return switch.lower() in _ON
    return not is_shared(address) and str(_configuration().get("downloads", True)).lower() in _ON


def open_client(address: str | None = "localhost") -> SourceClient:
    """A client with the user's tokens, which has sent nothing yet. Raises InputError if downloads are off."""
    if not downloads_allowed(address):
        raise InputError(
            "Downloads are switched off. To switch them on, set the environment variable {variable} to on.",
            variable=DOWNLOADS_VARIABLE,
        )
    stored = _configuration()
    return SourceClient(
        {
            key: str(os.environ.get(name) or stored.get(name.lower(), "")).strip()
            for key, source in SOURCES.items()
            if (name := source.token_variable)
        }
    )


def _configuration() -> dict[str, Any]:
    path = configuration_path()
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError):
        # The parser's own complaint could quote the token.
        raise InputError(
            '{path} cannot be read. Its lines must be like banxico_token = "…" or downloads = false.',
            path=str(path),
        ) from None
