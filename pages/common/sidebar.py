"""The one set of settings that drives every page."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from pages.common import navigation, results, state
from pages.common.inputs import (
    ANY_DATE,
    bound,
    bound_choice,
    callback,
    confidence_box,
    fold,
    kept_input,
    number_box,
)
from pages.common.text import escape, explaining_errors, say
from riskcore.errors import InputError
from riskcore.estimators.decay import decay_from_tolerance, fit_decay
from riskcore.learn.glossary import define
from riskcore.market.frequency import Frequency
from riskcore.present.backtest.rules import PRESET_CAVEATS, preset_warning
from riskcore.samples import SAMPLES
from riskcore.settings import DEFAULT_WINDOW, MAIN_SETTINGS, PRESETS, SETTINGS
from riskcore.text import LOCALES, _
from riskcore.text.messages import written


def show(*, uses_settings: bool) -> None:
    """Draw the sidebar: the link and the language, below the settings on a page that uses them."""
    with st.sidebar:
        if uses_settings:
            _portfolio()
            _main_settings()
            fold(_("More settings"), "more-settings", _more_settings, ":material/tune:")
        fold(_("Link to this view"), "link", _link, ":material/link:")
        bound_choice("Language · Idioma", LOCALES, state.locale(), state.set_locale, "language")


def _portfolio() -> None:
    workspace = state.workspace()
    if workspace.sample:
        sample = SAMPLES[workspace.sample]
        title = workspace.name or _("Sample: {name}", name=sample.label)
        st.markdown(f"**{escape(title)}**", help=escape(sample.origin))
        navigation.link("data", _("Use your own files"))
    else:
        st.markdown(f"**{escape(workspace.name or _('Your portfolio'))}**")
        navigation.link("data", _("Prices and positions"))
        if not state.is_saved():
            navigation.link("workspaces", _("Not saved yet"))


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
    settings = state.settings()
    _presets()
    left, right = st.columns(2)
    with left:
        hint = f"{define('confidence')} {_('Type 99, 99% or 0.99.')}"
        confidence_box(settings.confidence, _setter("confidence"), "setting-confidence", hint)
    with right:
        _setting("horizon", help=f"{define('horizon')} {_('One period is {period}.', period=_period())}")
    _setting("covariance", help=define("weighting"))
    left, right = st.columns(2)
    with left:
        _setting("decay", help=define("decay"))
    with right:
        bound(
            number_box,
            _("Window"),
            settings.window or DEFAULT_WINDOW,
            lambda new: state.change_settings(window=None if new == DEFAULT_WINDOW else new),
            "setting-window",
            help=define("window"),
        )
    hint = _("Leave it blank for the latest date. Nothing after this date is used.")
    _setting("as_of", st.date_input, help=hint, **ANY_DATE)


def _period() -> str:
    try:
        frequency = results.inputs().window.frequency
    except InputError:
        frequency = Frequency.DAILY
    return str(frequency.span(1))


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
    with st.container():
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
    query = urlencode(st.query_params.to_dict() | state.link_parameters() | {"lang": state.locale()})
    st.code(f"{st.context.url or ''}?{query}", language=None)
    if not state.workspace().sample:
        st.caption(_("The link carries your settings, not your files."))
