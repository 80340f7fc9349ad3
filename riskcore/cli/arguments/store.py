"""The flag that says which store a command uses."""

from collections.abc import Callable
from pathlib import Path

from riskcore.text import _


def add_store_path(add: Callable[..., object]) -> None:
    """Add --store, with the `add_argument` of a parser or of one of its groups."""
    add("--store", metavar="FILE", type=Path, help=_("the store; by default the one in your data folder"))
