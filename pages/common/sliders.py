"""The sliders for confidence, horizon and λ. Streamlit's own tells nobody where it is until it is let go."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from pages.common import state
from pages.common.inputs import callback
from riskcore.settings import SETTINGS

STOPS: dict[str, tuple[float, ...]] = {
    "confidence": (0.8, 0.85, *(step / 200 for step in range(180, 200)), 0.999),
    "horizon": (*range(1, 11), 15, 20, 30, 60),
    "decay": (*(step / 100 for step in range(80, 100)), 0.995),
}

_slider = st.components.v2.component(
    "slider", js=(Path(__file__).parent / "sliders.js").read_text(encoding="utf-8"), isolate_styles=False
)


def stops(name: str) -> list[float]:
    """Where a setting's slider can rest: the usual values, and the present one if that was typed."""
    return sorted({*STOPS[name], getattr(state.settings(), name)})


def show_slider(name: str, typed: Callable[[float], str], spoken: Callable[[float], object]) -> None:
    """A setting's slider. `typed` writes a value as its box has it, and `spoken` with its unit."""
    key, values = f"slide-{name}", stops(name)

    def rest() -> None:
        move = st.session_state[key]["rest"]
        state.keep(key, move["sent"])
        state.change_settings(**{name: move["value"]})

    data = {
        "name": name,
        "label": str(SETTINGS[name].label),
        "stops": [{"value": one, "typed": typed(one), "spoken": str(spoken(one))} for one in values],
        "place": values.index(getattr(state.settings(), name)),
        "received": state.kept(key, 0),
    }
    _slider(key=key, data=data, on_rest_change=callback(rest))
