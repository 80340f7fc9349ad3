"""What the store remembers of earlier days."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.methods.situation import Situation
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.prepare import prepare
from riskcore.risk.result import RiskResult, assess
from riskcore.settings import Settings
from riskcore.text import message

REMARK_LABELS = {
    "sign-off": message("Sign-off"),
    "breach": message("On the breach"),
    "exception": message("On the exception"),
    "comment": message("Comment"),
}


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a day's VaR depends on."""

    market: MarketData
    portfolio: Portfolio
    settings: Settings
    method: str

    @cached_property
    def situation(self) -> Situation:
        return prepare(self.market, self.portfolio, self.settings)

    @cached_property
    def result(self) -> RiskResult:
        return assess(self.situation, self.method)


@dataclass(frozen=True)
class Outcome:
    """The P&L, over a VaR's own horizon, of the positions held when that VaR was made."""

    ends: date
    pnl: float


@dataclass(frozen=True, kw_only=True)
class Run:
    """One line of the history. `limit` is the one on this very VaR, and `status` the worst of all limits."""

    id: int
    name: str
    as_of: date
    revision: int
    stored_at: datetime
    version: str
    method: str
    confidence: float
    horizon: int
    frequency: Frequency
    currency: str
    value: float
    var: float
    es: float
    limit: float | None
    status: str | None
    outcome: Outcome | None = None

    @property
    def is_exception(self) -> bool | None:
        return None if self.outcome is None else -self.outcome.pnl > self.var

    def agrees_with(self, recomputed: float) -> bool:
        """But for what another processor or maths library may round differently."""
        return abs(recomputed - self.var) <= 1e-9 * abs(self.var)


@dataclass(frozen=True)
class Remark:
    """A reviewer's sign-off or comment on a run. `kind` is a key of REMARK_LABELS."""

    run: int
    kind: str
    author: str
    text: str
    made_at: datetime


@dataclass(frozen=True, eq=False)
class Past:
    """One portfolio's stored runs, by date and revision, and the way to each one's inputs."""

    runs: tuple[Run, ...]
    inputs: Callable[[Run], Inputs]
    portfolio: Callable[[Run], Portfolio]


def latest_revisions(runs: Iterable[Run]) -> list[Run]:
    """Of runs in order of date and revision, the last for each portfolio and date."""
    return list({(run.name, run.as_of): run for run in runs}.values())
