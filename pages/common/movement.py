"""What a page's figures were before the last change of settings, so that it can show how far they moved."""

from collections.abc import Mapping
from dataclasses import dataclass

from pages.common import results, state
from riskcore.settings import Settings


@dataclass(frozen=True)
class Shown:
    """The VaR and ES of each method, as a page showed them under some settings."""

    settings: Settings
    figures: Mapping[str, tuple[float, float]]


def shown_before(page: str, now: Shown) -> Shown | None:
    """Remember `now`, and give what the page showed under other settings. Another date or other inputs reset it."""
    key, subject = f"shown-{page}", (results.inputs_key(), now.settings.as_of)
    known, last, before = state.kept(key, (None, None, None))
    if known != subject:
        before = None
    elif last.settings != now.settings:
        before = last
    state.keep(key, (subject, now, before))
    return before
