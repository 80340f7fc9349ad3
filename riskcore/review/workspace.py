"""Everything that a user has entered."""

from dataclasses import dataclass, field, replace
from typing import Any

from riskcore.market.data import MarketData
from riskcore.market.remedies import Remedy
from riskcore.portfolio.portfolio import Portfolio, equal_weights
from riskcore.readers import Upload
from riskcore.samples import find_sample
from riskcore.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Workspace:
    """The files as they were uploaded, and the choices made about them.

    `sample` names the sample that the files came from, if any. `currency` labels every amount.
    """

    name: str = ""
    uploads: tuple[Upload, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    portfolio: Portfolio | None = None
    total: float | None = None
    currency: str = ""
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Any, ...] = ()
    sample: str | None = None

    @classmethod
    def from_sample(cls, name: str) -> "Workspace":
        sample = find_sample(name)
        return cls(
            uploads=sample.uploads(), portfolio=sample.portfolio(), currency=sample.currency, sample=name
        )

    def held(self, market: MarketData) -> Portfolio:
        """The positions, or equal weights where there are none, with the workspace's total and currency."""
        if self.portfolio is None:
            return equal_weights(market, self.total, self.currency)
        return replace(self.portfolio, total=self.total, currency=self.currency)
