import numpy as np
import pytest

from pages.common.cache import Cache
from pages.common.text import escape
from riskcore import MarketData
from tests.markets import simulated_prices
from tests.pages.app import open_page


def test_the_cache_is_bounded_in_bytes_and_keeps_what_is_in_use():
    cache, computed = Cache(max_bytes=2500), []

    def get(key):
        return cache.get(key, lambda: computed.append(key) or np.zeros(125))

    for key in "abacab":
        get(key)
    assert computed == ["a", "b", "c", "b"]


def test_one_changed_cell_changes_the_key():
    prices = simulated_prices(3000, 50)
    edited = prices.copy()
    edited.iloc[1234, 17] += 1e-9
    digests = [MarketData.from_frame(frame).digest for frame in (prices, prices.copy(), edited)]
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.parametrize(
    ("locale", "setting", "typed", "meant"),
    [
        ("es_CO", "decay", "0,97", 0.97),
        ("es_CO", "decay", "0.97", 0.97),
        ("es_CO", "window", "1.000", 1000),
        ("es_MX", "window", "1,000", 1000),
        ("en", "horizon", "2.5", 1),
        ("en", "horizon", "ten", 1),
    ],
)
def test_a_number_is_read_in_the_pages_locale_or_refused(locale, setting, typed, meant):
    app = open_page("matrices", locale=locale)
    app.text_input(key=f"setting-{setting}:{locale}").set_value(typed).run()
    assert getattr(app.session_state["workspace"].settings, setting) == meant
    assert bool(app.error) == (setting == "horizon")


def test_only_what_markdown_would_act_on_is_escaped():
    for plain in ("Weight (%)", "ALFA-A", "P&L, 99.5%", "MXN_1Y", "Book: FX/Spot"):
        assert escape(plain) == plain
    assert escape("![a](b) **c** _d_ $e$ <f> &lt;") == r"!\[a\](b) \*\*c\*\* \_d\_ \$e\$ \<f\> \&lt;"
    assert [escape(one)[0] for one in ("- a", "1. a", "---", "    a", "# a")] == [*"\u2060" * 4, "\\"]
