"""The user's config.toml, which has the settings for downloads and for mail."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from riskcore.errors import InputError
from riskcore.review.storage.location import HOME_VARIABLE


def configuration_path() -> Path:
    """The file config.toml: in $RISKCORE_HOME, or else in the user's configuration folder."""
    if home := os.environ.get(HOME_VARIABLE):
        return Path(home).expanduser() / "config.toml"
    from platformdirs import user_config_path

    return user_config_path("riskcore", appauthor=False) / "config.toml"


def read_configuration() -> dict[str, Any]:
    """The file's keys and values; none if there is no file."""
    path = configuration_path()
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError) as error:
        # The parser's own complaint could quote a token or a password.
        if place := re.search(r"\(at line (\d+), column \d+\)$", str(error)):
            raise InputError(
                "{path} cannot be read at line {line}. Put text in quotes, and in single ones if it has a backslash.",
                path=str(path),
                line=place[1],
            ) from None
        raise InputError(
            '{path} cannot be read. Its lines must be like banxico_token = "…" or downloads = false.',
            path=str(path),
        ) from None
