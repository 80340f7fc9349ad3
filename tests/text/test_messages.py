from datetime import date

import pytest

from riskcore import InputError, Settings, speaking
from riskcore.text import _, formats, message
from riskcore.text.language import closest_locale
from scripts import translations


def test_every_string_has_its_spanish():
    assert translations.faults() == []


def test_the_check_finds_a_missing_translation_and_a_missing_value(tmp_path):
    source = tmp_path / "page.py"
    source.write_text('_("Never translated {name}")')
    assert translations.faults((source,)) == [
        "page.py:1: no value for ['name']",
        'missing: "Never translated {name}"',
    ]


@pytest.mark.parametrize(
    ("tag", "locale"),
    [
        ("es", "es_MX"),
        ("es-MX", "es_MX"),
        ("es-419", "es_MX"),
        ("es-CO", "es_CO"),
        ("es-ES", "es_CO"),
        ("pt-BR", "en"),
        (None, "en"),
    ],
)
def test_the_browsers_language_picks_the_locale(tag, locale):
    assert closest_locale(tag) == locale


@pytest.mark.parametrize(
    ("locale", "written"),
    [
        ("en", "−1,234.56 97.5% 30 Apr 2003"),
        ("es-MX", "−1,234.56 97.5% 30 abr 2003"),
        ("es-CO", "−1.234,56 97,5% 30 abr 2003"),
    ],
)
def test_numbers_and_dates_follow_the_locale(locale, written):
    with speaking(locale):
        assert _("{a:money} {b:level} {c}", a=-1234.56, b=0.975, c=date(2003, 4, 30)) == written


def test_no_negative_zero_and_no_nan():
    assert (formats.money(0.3 - 0.1 - 0.2), formats.money(0.0012)) == ("0.00", "0.0012")
    assert (formats.percent(-1e-9), formats.money(-0.0), formats.money(float("nan"))) == (
        "0.00%",
        "0.00",
        "–",
    )


def test_an_error_is_translated_when_it_is_shown():
    with pytest.raises(InputError) as refusal:
        Settings(confidence=99)
    with speaking("es"):
        assert str(refusal.value).startswith("La confianza es una fracción")


def test_a_value_is_never_read_as_a_template():
    assert str(message("{name} was left out.", name="{name.__class__}")) == "{name.__class__} was left out."


def test_a_decimal_in_a_template_follows_the_locale():
    with speaking("es-CO"):
        assert (
            _("0.94, 1.65. Not 127.0.0.1, 1,234.56 or 1.234,56")
            == "0,94, 1,65. Not 127.0.0.1, 1,234.56 or 1.234,56"
        )
