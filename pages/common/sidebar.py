"""The one set of settings that drives every page."""

import html
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.common import record, results, state
from pages.common.inputs import (
    bound,
    bound_choice,
    callback,
    confidence_box,
    date_box,
    fold,
    kept_input,
    number_box,
)
from pages.common.sliders import show_slider
from pages.common.text import escape, explaining_errors, say
from riskcore.errors import InputError
from riskcore.estimators.decay import decay_from_tolerance, fit_decay
from riskcore.learn.glossary import define
from riskcore.market.frequency import Frequency
from riskcore.present.backtest.rules import PRESET_CAVEATS, preset_warning
from riskcore.present.common.controls import idle_controls
from riskcore.settings import DEFAULT_WINDOW, MAIN_SETTINGS, PRESETS, SETTINGS
from riskcore.text import LOCALES, _, formats
from riskcore.text.messages import written
from riskcore.typed_numbers import write_number

_STYLE = "".join(
    (Path(__file__).parent / name).read_text(encoding="utf-8") for name in ("controls.css", "figures.css")
)
# The place under the sliders, which the page fills once it knows what it shows.
_idle_slot = ContextVar[DeltaGenerator | None]("idle_slot", default=None)


def show(*, uses_settings: bool) -> None:
    """Draw the sidebar: the link and the language, below the settings on a page that uses them."""
    st.html(f"<style>{_STYLE}</style>")
    _idle_slot.set(None)
    with st.sidebar:
        record.show_switcher()
        if uses_settings:
            _main_settings()
            fold(_("More settings"), "more-settings", _more_settings, ":material/tune:")
        bound_choice("Language · Idioma", LOCALES, state.locale(), state.set_locale, "language")
        fold(_("Link to this view"), "link", _link, ":material/link:")


def say_what_moves(methods: Sequence[str] = (), unused: Sequence[str] = ()) -> None:
    """Under the sliders, say which controls have no effect on this page, and what they do move.

    `methods` are those whose figures the page shows. `unused` are settings that it does not read at all.
    A later call, as from an open tab, takes the place of an earlier one.
    """
    if (slot := _idle_slot.get()) is None:
        return
    text = " ".join(map(str, idle_controls(state.settings(), methods, unused)))
    said = f'<p class="idle-controls" role="status">{html.escape(text)}</p>'
    # Writing gives the element, which a later call then replaces.
    _idle_slot.set(slot.html(said))


def _setter(name: str) -> Callable[[object], None]:
    return lambda new: state.change_settings(**{name: new})


def _setting(name: str, widget: Callable[..., object] = number_box, **options: Any) -> None:
    """The widget that a setting's declaration calls for."""
    setting, value = SETTINGS[name], getattr(state.settings(), name)
    label, key, store = str(setting.label), f"setting-{name}", _setter(name)
    if setting.choices:
        bound_choice(label, setting.choices, value, store, key, **options)
        return
    if isinstance(value, bool):
        widget = st.toggle
    elif setting.blank:
        options |= {"optional": True, "placeholder": written(setting.blank)}
    bound(widget, label, value, store, key, **options)


def _main_settings() -> None:
    settings, frequency = state.settings(), _frequency()
    with st.container(key="slider-confidence"):
        hint = f"{define('confidence')} {_('Type 99, 99% or 0.99.')}"
        confidence_box(settings.confidence, _setter("confidence"), "setting-confidence", hint)
        show_slider("confidence", formats.level, formats.level)
    with st.container(key="slider-horizon"):
        _setting(
            "horizon", help=f"{define('horizon')} {_('One period is {period}.', period=frequency.span(1))}"
        )
        show_slider("horizon", write_number, lambda periods: frequency.span(int(periods)))
    with st.container(key="slider-decay"):
        _setting("decay", help=define("decay"))
        show_slider("decay", write_number, write_number)
    _idle_slot.set(st.container(key="idle-controls"))
    _setting("covariance", help=define("weighting"))
    left, right = st.columns([2, 3], gap="xsmall")
    with left:
        bound(
            number_box,
            _("Window"),
            settings.window or DEFAULT_WINDOW,
            lambda new: state.change_settings(window=None if new == DEFAULT_WINDOW else new),
            "setting-window",
            help=define("window"),
        )
    with right:
        hint = _("Leave it blank for the latest date. Nothing after this date is used.")
        _setting("as_of", date_box, help=hint)
    _presets()


def _frequency() -> Frequency:
    try:
        return results.frequency()
    except InputError:
        return Frequency.DAILY


def _presets() -> None:
    settings = state.settings()
    matching = (key for key, preset in PRESETS.items() if settings.change(**preset.changes) == settings)
    chosen = next(matching, None)
    bound_choice(
        _("Preset"),
        {key: preset.label for key, preset in PRESETS.items()},
        chosen,
        lambda key: state.change_settings(**PRESETS[key].changes if key else {}),
        "preset",
        index=None,
        placeholder=_("Your own settings"),
    )
    # One slot whatever it holds, so that the boxes below keep their place.
    with st.container(key="preset-caveats"):
        if chosen in PRESET_CAVEATS:
            st.caption(say(PRESET_CAVEATS[chosen]))
            _departures(chosen)


def _departures(preset: str) -> None:
    try:
        window = results.inputs().window
    except InputError:
        return
    if found := preset_warning(preset, state.settings(), len(window.changes), window.frequency):
        summary, reasons = found
        st.caption(f":material/warning: {say(summary)}")
        with st.expander(_("Departures from the rule"), type="compact"):
            for methods, text in reasons:
                st.caption(f"**{escape(methods)}:** {say(text)}")


def _more_settings() -> None:
    for name in SETTINGS:
        # Carrying values forward is chosen on the Data page, beside the gaps that it fills.
        if name not in (*MAIN_SETTINGS, "carry_forward"):
            _setting(name)
    st.markdown(f"**{_('Other ways to choose λ')}**")
    with explaining_errors():
        _decay_helpers()


def _decay_helpers() -> None:
    tolerance = kept_input(number_box, _("Weight left out (%)"), "tolerance", 1.0)
    periods = kept_input(number_box, _("Beyond how many periods"), "tolerance-window", 74)
    decay = round(decay_from_tolerance(tolerance / 100, periods), 4)
    st.button(
        _("Use λ = {decay}", decay=decay), on_click=callback(lambda: state.change_settings(decay=decay))
    )
    st.button(
        _("Fit λ to this portfolio"),
        on_click=callback(_fit_decay),
        help=_(
            "The λ whose variance forecasts came closest to the squared P&L that followed, over the window."
        ),
    )


def _fit_decay() -> None:
    inputs = results.inputs()
    state.change_settings(decay=fit_decay(inputs.changes @ inputs.exposures).decay)


def _link() -> None:
    query = urlencode(state.link_parameters())
    st.code(f"{st.context.url or ''}?{query}", language=None)
    if not state.workspace().sample:
        st.caption(_("The link carries your settings, not your files."))
