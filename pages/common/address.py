"""The page's address, which names the portfolio, the draft, the settings being tried and the language."""

from collections.abc import Mapping

import streamlit as st

from riskcore.review.draft import Draft, differences
from riskcore.settings import SETTINGS, Settings, parse_confidence

# Any other parameter is a page's own.
NAMES = ("portfolio", "sample", "draft", "undo", "lang", *SETTINGS)


def parameters(draft: Draft) -> dict[str, str]:
    """The query that opens this portfolio or sample, with the settings that are not its own."""
    changed = differences(draft.base, draft.workspace)
    tried = {name: "" if value is None else str(value) for name, value in changed.items() if name in SETTINGS}
    if draft.stamp:
        return {"portfolio": draft.base.name} | tried
    return ({"sample": sample} if (sample := draft.workspace.sample) else {}) | tried


def linked_settings(asked: Mapping[str, str]) -> dict[str, object]:
    """The settings in a query. The program wrote it, so its numbers are in no locale."""
    texts = {name: asked[name] for name in SETTINGS if name in asked}
    chosen = dict[str, object](texts)
    for name, text in texts.items():
        if not text and getattr(Settings, name) is None:
            chosen[name] = None
        elif name == "confidence":
            chosen[name] = parse_confidence(text)
        elif SETTINGS[name].bounds and text.replace(".", "", 1).isdecimal():
            chosen[name] = float(text)
        elif isinstance(getattr(Settings, name), bool):
            chosen[name] = text.lower() == "true"
    return chosen


def write(query: Mapping[str, str]) -> None:
    """Put the query in the browser's address, beside the page's own parameters."""
    shown = st.query_params.to_dict()
    wanted = {name: value for name, value in shown.items() if name not in NAMES} | dict(query)
    if wanted != shown:
        st.query_params.from_dict(wanted)
