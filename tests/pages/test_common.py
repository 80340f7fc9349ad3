import numpy as np

from pages.common.cache import Cache
from riskcore import MarketData
from tests.markets import simulated_prices


def test_the_cache_is_bounded_in_bytes_and_keeps_what_is_in_use():
    cache, computed = Cache(most_bytes=2500), []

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
