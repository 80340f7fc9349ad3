"""The records of the history: runs, their inputs, their realised P&L and reviewers' remarks."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from riskcore.engine.inputs import ForecastInputs
from riskcore.market.data import MarketData
from riskcore.market.frequency import Frequency
from riskcore.portfolio.portfolio import Portfolio
from riskcore.review.limits import LimitUse
from riskcore.review.reconstruction import Reconstruction
from riskcore.risk.prepare import prepare
from riskcore.risk.result import RiskResult, assess
from riskcore.settings import Settings
from riskcore.text import message

REMARK_LABELS = {
    "sign-off": message("Sign-off"),
    "carried-sign-off": message("Sign-off, carried over"),
    "breach": message("On the breach"),
    "exception": message("On the exception"),
    "comment": message("Comment"),
}


def agree(stored: float, recomputed: float) -> bool:
    """Whether two figures differ by rounding at most."""
    return abs(recomputed - stored) <= 1e-9 * abs(stored)


@dataclass(frozen=True, eq=False)
class RunInputs:
    """All that a day's VaR depends on."""

    market: MarketData
    portfolio: Portfolio
    settings: Settings
    method: str

    @cached_property
    def prepared(self) -> ForecastInputs:
        """The holdings and the window of changes that the method works on."""
        return prepare(self.market, self.portfolio, self.settings)

    @cached_property
    def result(self) -> RiskResult:
        """The VaR and ES, computed on first use."""
        return assess(self.prepared, self.method)


@dataclass(frozen=True)
class RealisedPnl:
    """The P&L, over a VaR's own horizon, of the positions held when that VaR was made."""

    ends: date
    pnl: float


@dataclass(frozen=True, kw_only=True)
class Run:
    """One stored review in brief. `limit` is the one on this very VaR, and `status` the worst of all limits."""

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
    outcome: RealisedPnl | None = None

    @property
    def is_exception(self) -> bool | None:
        """Whether the loss that followed exceeded the VaR; None until that loss is known."""
        return None if self.outcome is None else -self.outcome.pnl > self.var

    def agrees_with(self, recomputed: float) -> bool:
        """Whether a recomputed VaR is the stored one, but for another processor's or library's rounding."""
        return agree(self.var, recomputed)


@dataclass(frozen=True)
class Remark:
    """A reviewer's sign-off or comment on a run. `kind` is a key of REMARK_LABELS."""

    run: int
    kind: str
    author: str
    text: str
    made_at: datetime

    @property
    def is_sign_off(self) -> bool:
        """Whether it approves the run, directly or carried over from an identical revision."""
        return self.kind in ("sign-off", "carried-sign-off")


@dataclass(frozen=True)
class Standing:
    """Where a review stands in the history: whether it is stored, and signed off.

    `revisions` are the runs of its date, with their `remarks`. `run` is the last, if it is this review.
    If it is not, `is_of_another_model` says that an earlier release's model is a cause.
    """

    run: Run | None = None
    revisions: tuple[Run, ...] = ()
    remarks: tuple[Remark, ...] = ()
    is_of_another_model: bool = False


@dataclass(frozen=True, eq=False)
class StoredRuns:
    """One portfolio's stored runs, by date and revision, and the way to each one's inputs."""

    runs: tuple[Run, ...]
    inputs: Callable[[Run], RunInputs]
    portfolio: Callable[[Run], Portfolio]
    limits: Callable[[Run], tuple[LimitUse, ...]]
    reconstruction: Callable[[Run], Reconstruction | None]


def latest_revisions(runs: Iterable[Run]) -> list[Run]:
    """Of runs in order of date and revision, the last for each portfolio and date."""
    return list({(run.name, run.as_of): run for run in runs}.values())


def earlier_breaches(runs: Sequence[Run]) -> list[date]:
    """The dates on which a revision was in breach, although the latest is not."""
    breached = {(run.name, run.as_of) for run in runs if run.status == "breach"}
    cleared = (run for run in latest_revisions(runs) if run.status != "breach")
    return [run.as_of for run in cleared if (run.name, run.as_of) in breached]
