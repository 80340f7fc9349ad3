"""The one set of settings that drives every page."""

from collections.abc import Callable
from urllib.parse import urlencode

import streamlit as st

from pages.common import navigation, results, state
from pages.common.inputs import bound, callback, fold, kept_input, number_box
from pages.common.text import escape, explaining_errors
from riskcore.errors import InputError
from riskcore.estimators.decay import decay_from_tolerance, fit_decay
from riskcore.learn.glossary import define
from riskcore.market.frequency import Frequency
from riskcore.samples import SAMPLES
from riskcore.settings import DEFAULT_WINDOW, MAIN_SETTINGS, PRESETS, SETTINGS, parse_confidence
from riskcore.text import LOCALES, _, formats
from riskcore.text.messages import written


def show(*, uses_settings: bool) -> None:
    with st.sidebar:
        if uses_settings:
            _portfolio()
            _main_settings()
            fold(_("More settings"), "more-settings", _more_settings, ":material/tune:")
        fold(_("Link to this view"), "link", _link, ":material/link:")
        bound(
            st.selectbox,
            "Language · Idioma",
            state.locale(),
            state.set_locale,
            "language",
            options=list(LOCALES),
            format_func=LOCALES.__getitem__,
        )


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


def _setting(name: str, widget: Callable[..., object] = number_box, **options: object) -> None:
    """The widget that a setting's declaration calls for."""
    setting, value = SETTINGS[name], getattr(state.settings(), name)
    if setting.choices:
        labels = {choice: str(text) for choice, text in setting.choices.items()}
        widget, options = st.selectbox, options | {"options": list(labels), "format_func": labels.get}
    elif isinstance(value, bool):
        widget = st.toggle
    elif setting.blank:
        options |= {"optional": True, "placeholder": written(setting.blank)}
    bound(
        widget,
        str(setting.label),
        value,
        lambda new: state.change_settings(**{name: new}),
        f"setting-{name}",
        **options,
    )


def _main_settings() -> None:
    settings = state.settings()
    _presets()
    left, right = st.columns(2)
    with left:
        bound(
            st.text_input,
            _("Confidence"),
            formats.level(settings.confidence),
            lambda text: state.change_settings(confidence=parse_confidence(text)),
            "setting-confidence",
            help=f"{define('confidence')} {_('Type 99, 99% or 0.99.')}",
        )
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
    _setting(
        "as_of",
        st.date_input,
        min_value="1900-01-01",
        max_value="2100-12-31",
        format="YYYY-MM-DD",
        help=_("Leave it blank for the latest date. Nothing after this date is used."),
    )


def _period() -> str:
    try:
        frequency = results.inputs().window.frequency
    except InputError:
        frequency = Frequency.DAILY
    return str(frequency.span(1))


def _presets() -> None:
    settings = state.settings()
    matching = (key for key, preset in PRESETS.items() if settings.change(**preset.changes) == settings)
    labels = {key: str(preset.label) for key, preset in PRESETS.items()}
    bound(
        st.selectbox,
        _("Preset"),
        next(matching, None),
        lambda key: state.change_settings(**PRESETS[key].changes if key else {}),
        "preset",
        options=list(labels),
        format_func=labels.__getitem__,
        index=None,
        placeholder=_("Your own settings"),
    )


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
