"""Where the store is, and whether a dashboard may use it."""

import ipaddress
import os
from pathlib import Path

HOME_VARIABLE, SHARED_VARIABLE = "RISKCORE_HOME", "RISKCORE_SHARED"
DOWNLOADS_VARIABLE = "RISKCORE_DOWNLOADS"


def store_path() -> Path:
    """The store's file: in $RISKCORE_HOME, or else in the user's data folder."""
    if home := os.environ.get(HOME_VARIABLE):
        return Path(home).expanduser() / "riskcore.sqlite"
    from platformdirs import user_data_path

    return user_data_path("riskcore", appauthor=False) / "riskcore.sqlite"


def is_loopback(address: str | None) -> bool:
    """Whether only this computer can reach a server at `address`. With none, it listens on them all."""
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def is_shared(address: str | None) -> bool:
    """Whether a dashboard that listens on `address` may have other visitors than the store's owner."""
    return os.environ.get(SHARED_VARIABLE, "") not in ("", "0") or not is_loopback(address)
