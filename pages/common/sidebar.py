"""The one set of settings that drives every page."""

from collections.abc import Callable
from typing import Any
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
from riskcore.settings import CHOICES, DEFAULT_SCENARIOS, DEFAULT_WINDOW, PRESETS, RANGES, parse_confidence
from riskcore.text import LOCALES, _, formats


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


def _setting(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    value = getattr(state.settings(), name)
    bound(
        widget, label, value, lambda new: state.change_settings(**{name: new}), f"setting-{name}", **options
    )


def _choice(label: str, name: str, **options: Any) -> None:
    labels = {value: str(text) for value, text in CHOICES[name].items()}
    _setting(st.selectbox, label, name, options=list(labels), format_func=labels.__getitem__, **options)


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
        _setting(
            number_box,
            _("Horizon"),
            "horizon",
            help=f"{define('horizon')} {_('One period is {period}.', period=_period())}",
        )
    _choice(_("Weighting"), "covariance", help=define("weighting"))
    left, right = st.columns(2)
    with left:
        _setting(number_box, _("Decay λ"), "decay", help=define("decay"))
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
        st.date_input,
        _("Valuation date"),
        "as_of",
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
    _choice(_("Quantile"), "quantile")
    _choice(_("Revaluation"), "revaluation")
    _choice(_("Changes in prices"), "price_changes")
    _choice(_("Changes in interest rates"), "rate_changes")
    _choice(_("Longer horizons in historical methods"), "horizon_rule")
    _setting(st.toggle, _("Include the mean change"), "include_mean")
    _setting(number_box, _("Normal factor F"), "normal_factor", optional=True, placeholder=_("Exact"))
    _setting(
        number_box, _("Scenarios"), "scenarios", optional=True, placeholder=formats.number(DEFAULT_SCENARIOS)
    )
    _choice(_("Random draws"), "sampling")
    _setting(number_box, _("Seed"), "seed")
    for name in ("degrees_of_freedom", "age_decay"):
        _setting(number_box, str(RANGES[name].label), name)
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
