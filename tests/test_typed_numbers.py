import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskcore import InputError, Shock, speaking
from riskcore.cli.arguments.parser import number as flag_number
from riskcore.text import LOCALES
from riskcore.typed_numbers import read_number, write_number


@pytest.mark.parametrize(
    ("locale", "text", "number"),
    [
        ("en", "1,500", 1500),
        ("en", "1.500", 1.5),
        ("en", "−1,500,000.25", -1_500_000.25),
        ("en", "0,450", 0.45),
        ("en", "8.9e-5", 0.000089),
        ("es_CO", "10.000", 10_000),
        ("es_CO", "1,500", 1.5),
        ("es_CO", "0.380", 0.38),
        ("es_CO", "24.2", 24.2),
        ("es_CO", "2.389,75", 2389.75),
        ("es_MX", " ", None),
    ],
)
def test_numbers_are_read_in_the_pages_locale(locale, text, number):
    with speaking(locale):
        assert read_number(text) == number


@pytest.mark.parametrize("text", ["abc", "1.500.000", "1.234,56", "nan", "1e999", "30%", "1_0"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="is not a number"):
        read_number(text)


def test_a_column_of_percentages_takes_the_sign():
    assert read_number("20 %", is_percent=True) == 20


@given(st.floats(-1e15, 1e15).map(lambda value: round(value, 20)), st.sampled_from(list(LOCALES)))
def test_what_is_written_reads_back(number, locale):
    with speaking(locale):
        assert read_number(write_number(number)) == number


@pytest.mark.parametrize(("locale", "number"), [("en", 1250), ("es_MX", 1250), ("es_CO", 1.25)])
def test_a_box_a_flag_and_a_shock_read_the_same_number(locale, number):
    with speaking(locale):
        assert read_number("1,250") == flag_number("1,250") == Shock.parse("rates=1,250bp").size == number
