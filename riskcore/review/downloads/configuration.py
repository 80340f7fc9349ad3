"""The user's tokens, and the switch for downloads: from the environment, or else the configuration file."""

import os

from riskcore.errors import InputError
from riskcore.review.configuration import read_configuration
from riskcore.review.storage.location import DOWNLOADS_VARIABLE, is_shared
from riskcore.sources import SOURCES
from riskcore.sources.client import SourceClient

_ON = ("1", "on", "true", "yes")


def downloads_allowed(address: str | None = "localhost") -> bool:
    """Whether downloads are on. A dashboard that others can reach at `address` has them only if told so itself."""
    if switch := os.environ.get(DOWNLOADS_VARIABLE, "").strip():
        return switch.lower() in _ON
    return not is_shared(address) and str(read_configuration().get("downloads", True)).lower() in _ON


def open_client(address: str | None = "localhost") -> SourceClient:
    """A client with the user's tokens, which has sent nothing yet. Raises InputError if downloads are off."""
    if not downloads_allowed(address):
        raise InputError(
            "Downloads are switched off. To switch them on, set the environment variable {variable} to on.",
            variable=DOWNLOADS_VARIABLE,
        )
    stored = read_configuration()
    return SourceClient(
        {
            key: str(os.environ.get(name) or stored.get(name.lower(), "")).strip()
            for key, source in SOURCES.items()
            if (name := source.token_variable)
        }
    )
