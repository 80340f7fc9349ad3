"""The market that a convention or the name of a curve plainly belongs to. It serves warnings, and never a price."""

import re
from dataclasses import dataclass
from functools import lru_cache

from riskcore.curves.curve import index_named
from riskcore.curves.discounting import Yields


@dataclass(frozen=True)
class RateMarket:
    """A `currency`, and whether its rates are real ones, as in UDI or UVR; None where they may be either."""

    currency: str
    is_real: bool | None = False


_PESOS, _UDIS, _TES = RateMarket("MXN"), RateMarket("MXN", True), RateMarket("COP", None)
CONVENTION_MARKETS = {
    "sofr": RateMarket("USD"),
    "estr": RateMarket("EUR"),
    "ibr": RateMarket("COP"),
    "tes": _TES,
    "tiie-f": _PESOS,
    "bonde": _PESOS,
    # Other debt in UDIS pays every 182 days too.
    "bono-m": RateMarket("MXN", None),
    "udibono": _UDIS,
}
# Real ones come first, since “TES UVR” and “UDI TIIE” are real rates.
_WORDS = [
    (re.compile(rf"(?<![^\W_])({words})(?![^\W\d_])", re.IGNORECASE), market)
    for words, market in {
        "udibonos?|udis?": _UDIS,
        "uvr": RateMarket("COP", True),
        "cetes?|bonos? m|mbonos?": _PESOS,
        "tes": _TES,
    }.items()
]


def market_of(yields: Yields) -> RateMarket | None:
    """The market that a curve's name, or else its first series', mentions."""
    return _named(yields.curve or "") or _named(yields.nodes[0].series)


@lru_cache(maxsize=1024)
def _named(text: str) -> RateMarket | None:
    found = next((market for words, market in _WORDS if words.search(text)), None)
    return found or CONVENTION_MARKETS.get(index_named(text) or "")
